import type { Class, ManagedBinding } from '../../context/index.js';
import { isThenable } from '../../support/index.js';

/** The name of a method. */
export type MethodKey = string | symbol;

/** What a class has under `method` now. Never through a getter, which might bind the method to the prototype for good. */
export function methodOf(type: Class, method: MethodKey): unknown {
  for (let link: unknown = type.prototype; link; link = Object.getPrototypeOf(link)) {
    const descriptor = Object.getOwnPropertyDescriptor(link, method);
    if (descriptor) return descriptor.value;
  }
  return undefined;
}

/** Resolves `binding` and hands the instance to `use`: in the same tick, unless it is built asynchronously. */
export function withInstance(binding: ManagedBinding, use: (instance: unknown) => unknown): unknown {
  const instance = binding.resolve();
  return isThenable(instance) ? instance.then(use) : use(instance);
}
