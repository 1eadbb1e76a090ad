import { assertLegacyDecorator, type Class, lineage, prototypesOf } from '../../context/index.js';
import type { MethodKey } from '../../runtime/index.js';
import { SchedulingError } from '../../support/index.js';

/** `Class.method`, as tasks are named and faults are labelled. */
export function labelOf(type: Class, method: MethodKey): string {
  // A class decorator may have put a nameless subclass in its place.
  const named = (lineage(type) as Class[]).findLast((link) => link.name);
  return `${named?.name ?? 'Anonymous'}.${typeof method === 'symbol' ? (method.description ?? 'symbol') : method}`;
}

/** What one decorator has recorded on the methods of classes. */
export class MethodMetadata<Value> {
  readonly #own = new WeakMap<object, Map<MethodKey, Value[]>>();
  readonly #prototypes = new Set<WeakRef<object>>();

  constructor(readonly decorator: string) {}

  /** Records `value` for the method that a decorator called with `args` stands on. */
  record(args: unknown[], value: Value): void {
    assertLegacyDecorator(this.decorator, args);
    const [prototype, method, descriptor] = args as [object, MethodKey?, PropertyDescriptor?];
    if (typeof prototype === 'function' || method === undefined || typeof descriptor === 'number') {
      throw new SchedulingError('ERR_INVALID_DECORATOR', `@${this.decorator} belongs on a method that is not static.`);
    }
    if (!this.#own.has(prototype)) this.#prototypes.add(new WeakRef(prototype));
    const methods = this.#own.get(prototype) ?? new Map<MethodKey, Value[]>();
    // Decorators are applied bottom up; prepending keeps the order in which they are written.
    this.#own.set(prototype, methods.set(method, [value, ...(methods.get(method) ?? [])]));
  }

  /** The classes of this process that have a decorated method of their own, the latest first. */
  classes(): Class[] {
    for (const reference of this.#prototypes) if (!reference.deref()) this.#prototypes.delete(reference);
    return [...this.#prototypes].map((reference) => reference.deref()!.constructor as Class).reverse();
  }

  /** The decorated methods of a class, inherited ones included. An override that is decorated again replaces its base's. */
  of(type: Class | undefined): Map<MethodKey, Value[]> | undefined {
    let all: Map<MethodKey, Value[]> | undefined;
    for (const prototype of prototypesOf(type)) {
      const own = this.#own.get(prototype);
      if (own) all = all ? new Map([...all, ...own]) : own;
    }
    return all;
  }
}
