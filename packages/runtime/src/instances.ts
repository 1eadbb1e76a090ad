import {
  type Class,
  classOf,
  lifecycleMethodsOf,
  lineage,
  type ManagedBinding,
  prototypesOf,
} from '../../context/index.js';
import { isThenable } from '../../support/index.js';

/** The name of a method. */
export type MethodKey = string | symbol;

/** An instance, for calling its methods by name. */
export type Methods = Record<MethodKey, (...args: unknown[]) => unknown>;

/** What a class has under `method` now. Never through a getter, which might bind the method to the prototype for good. */
export function methodOf(type: Class, method: MethodKey): unknown {
  return descriptorOf(type, method)?.value;
}

/** How a class, or the nearest base that has it, defines `member`. */
export function descriptorOf(type: Class, member: MethodKey): PropertyDescriptor | undefined {
  const owner = prototypesOf(type).findLast((link) => Object.hasOwn(link, member));
  return owner && Object.getOwnPropertyDescriptor(owner, member);
}

/** The methods of an object, without those that the container calls. No getter is run. */
export function methodNamesOf(instance: object): string[] {
  const hooks = lineage(classOf(instance) ?? Object).flatMap((link) => lifecycleMethodsOf(link as Class));
  return lineage(instance)
    .slice(1)
    .flatMap((link) => Object.entries(Object.getOwnPropertyDescriptors(link)))
    .flatMap(([name, { value }]) =>
      typeof value === 'function' && name !== 'constructor' && !hooks.includes(name) ? name : [],
    );
}

/** Resolves `binding` and hands the instance to `use`: in the same tick, unless it is built asynchronously. */
export function withInstance(binding: ManagedBinding, use: (instance: unknown) => unknown): unknown {
  const instance = binding.resolve();
  return isThenable(instance) ? instance.then(use) : use(instance);
}
