import type { Class } from '../../context/index.js';
import { type MethodKey, methodOf } from '../../runtime/index.js';

/** Why `method` cannot be scheduled, if it cannot. `declared` is the number of parameters that a decorator saw. */
export function problemOf(
  type: Class | undefined,
  instance: object | undefined,
  method: MethodKey,
  declared: number,
): string | undefined {
  const inherited = type && methodOf(type, method);
  const body: unknown = instance && (instance as Record<MethodKey, unknown>)[method];
  if (instance && typeof body !== 'function') return 'it is not a method.';
  const count = Math.max(declared, parametersOf(inherited), parametersOf(body));
  return count > 1 ? `it takes ${count} parameters. A scheduled method takes none, or one TaskContext.` : undefined;
}

function parametersOf(method: unknown): number {
  return typeof method === 'function' ? method.length : 0;
}
