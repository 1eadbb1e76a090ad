import { type Class, type ManagedBinding, prototypesOf } from '../../context/index.js';
import { isThenable } from '../../support/index.js';

/** The name of a method. */
export type MethodKey = string | symbol;

/** An instance, for calling its methods by name. */
export type Methods = Record<MethodKey, (...args: unknown[]) => unknown>;

/** What a class has under `method` now. Never through a getter, which might bind the method to the prototype for good. */
export function methodOf(type: Class, method: MethodKey): unknown {
  const owner = prototypesOf(type).findLast((link) => Object.hasOwn(link, method));
  return owner && Object.getOwnPropertyDescriptor(owner, method)!.value;
}

/** Resolves `binding` and hands the instance to `use`: in the same tick, unless it is built asynchronously. */
export function withInstance(binding: ManagedBinding, use: (instance: unknown) => unknown): unknown {
  const instance = binding.resolve();
  return isThenable(instance) ? instance.then(use) : use(instance);
}
