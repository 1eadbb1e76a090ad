import { SchedulingError } from '../../../support/index.js';
import type { Class } from '../common/extension-points.js';
import { lineage, prototypesOf } from '../common/lineage.js';

// Every decorator of the library passes through here, also those of packages that this one does not know.
const decorated = new WeakSet<object>();

/** Whether a class or a base of it has a decorator of this library, on itself or on a member. */
export function isDecorated(type: Class): boolean {
  return [...lineage(type), ...prototypesOf(type)].some((link) => decorated.has(link));
}

/** Throws if a decorator got the arguments of a TC39 decorator, which inversify cannot use. */
export function assertLegacyDecorator(decoratorName: string, args: unknown[]): void {
  const [target, context] = args;
  if (Object(target) === target) decorated.add(target as object);
  if (typeof context !== 'object' || context === null || !('kind' in context)) return;
  throw new SchedulingError(
    'ERR_DECORATOR_MODE',
    `@${decoratorName.replace(/^@/, '')} was called as a TC39 decorator, which inversify cannot use. Turn on ` +
      '"experimentalDecorators" in tsconfig.json, and check that its "include" covers this file.',
  );
}
