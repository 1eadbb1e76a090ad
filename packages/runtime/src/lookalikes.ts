import { type Class, classOf, type ManagedBinding } from '../../context/index.js';
import type { TaskRegistry } from '../../scheduling/index.js';
import { printable } from '../../support/index.js';
import { methodNamesOf } from './instances.js';

/** A class that the application finds by `extends` or by a binding, which `implements` leaves no trace of. */
export interface ExtensionPoint {
  readonly base: Class;
  readonly required: readonly string[];
  readonly optional?: readonly string[];
}

/**
 * Finds the components and beans that seem meant as an extension point, and are not one. As its methods have common
 * names, that takes one which nothing uses, and which has no other method or is named after the extension point.
 */
export class Lookalikes {
  readonly #unreferenced: [Class, object][] = [];

  constructor(
    unreferenced: ReadonlyMap<ManagedBinding, unknown>,
    private readonly tasks: TaskRegistry,
  ) {
    for (const [binding, built] of unreferenced) {
      // A check builds nothing.
      const instance: unknown = built ?? Object.create(binding.type?.prototype ?? null);
      if (typeof instance !== 'object' || instance === null) continue;
      const type = classOf(instance);
      // Under any other class, it was bound as something else on purpose.
      if (type && type !== Object && (typeof binding.id !== 'function' || binding.id === type)) {
        this.#unreferenced.push([type, instance]);
      }
    }
  }

  /** A sentence for each lookalike of `point`. */
  describe(point: ExtensionPoint): string[] {
    const { name } = point.base;
    const methods = point.required.map((method) => `${method}()`).join(' and ');
    return this.#unreferenced
      .filter(([type, instance]) => resembles(type, instance, point) && this.tasks.of(type).list().length === 0)
      .map(
        ([type]) =>
          `${printable(type.name)} has ${methods}, but is not used as the application's ${name}. ` +
          `If it is meant to be, write "extends ${name}": "implements" leaves no trace at run time.`,
      );
  }
}

function resembles(type: Class, instance: object, { base, required, optional = [] }: ExtensionPoint): boolean {
  if (instance instanceof base || !required.every((method) => method in instance)) return false;
  const methods = methodNamesOf(instance);
  if (!required.every((method) => methods.includes(method))) return false;
  return type.name.endsWith(base.name) || methods.every((method) => [...required, ...optional].includes(method));
}
