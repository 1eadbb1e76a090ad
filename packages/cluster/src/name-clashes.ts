import { printable, quote } from '../../support/index.js';
import type { NodeIdentity } from './node-identity.js';
import type { TaskList } from './node-record.js';

const MOST_NAMES = 5;

/** A warning, if two nodes seem to mean different work by one task name. */
export function describeClash(own: NodeIdentity & TaskList, other: NodeIdentity & TaskList): string | undefined {
  const theirs = new Set(other.following);
  const [ownClasses, otherClasses] = [new Map(own.classes), new Map(other.classes)];
  const apart = own.application !== other.application;
  const differ = (task: string): boolean =>
    ownClasses.has(task) && otherClasses.has(task) && ownClasses.get(task) !== otherClasses.get(task);
  const shared = own.following.filter((task) => theirs.has(task) && (apart || differ(task)));
  const [first] = shared;
  if (first === undefined) return undefined;
  const names = shared.slice(0, MOST_NAMES).map(quote).join(', ') + (shared.length > MOST_NAMES ? ', …' : '');
  const who = apart ? `The application ${quote(other.application)}` : `The class ${quote(otherClasses.get(first))}`;
  const same = apart ? ' If both are one application, give them the same spring.application.name.' : '';
  return (
    `${who} on ${printable(other.name)} also declares the cluster task ${names} in this store's namespace, so each slot ` +
    `runs either there or here. Give each application its own namespace, or rename the task.${same}`
  );
}
