import { type Class, prototypesOf } from '../../../context/index.js';
import { printable } from '../../../support/index.js';
import { scheduledMethods } from './scheduled.js';

const MOST_NAMES = 20;

/** Over all applications of the process: a class that one of them has used is not forgotten, but meant for that one. */
const accountedFor = new WeakSet<object>();

/** A sentence that names the classes with `@Scheduled` that are not among `provided`, or a base of any, if there are some. */
export function describeUnbound(provided: Iterable<Class | undefined>): string | undefined {
  const decorated = scheduledMethods.classes();
  const bases = new Set(decorated.flatMap((type) => prototypesOf(type).slice(0, -1)));
  for (const prototype of [...provided].flatMap(prototypesOf)) accountedFor.add(prototype);
  const unbound = decorated.filter(({ prototype }) => !bases.has(prototype) && !accountedFor.has(prototype));
  if (unbound.length === 0) return undefined;
  const names = [...new Set(unbound.map(({ name }) => printable(name || 'Anonymous')))];
  const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : '';
  return (
    `Not scheduled, because no binding is known to provide them: the @Scheduled methods of ${names.slice(0, MOST_NAMES).join(', ')}${more}. ` +
    'List the class in components or bind it; one behind a dynamic value is scheduled once that is resolved.'
  );
}
