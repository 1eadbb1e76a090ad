/** Whether `value` is an object whose members say all about it, unlike an array, a `Set` or a `Date`. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Whether an object is a literal, also of another realm, or has no prototype. */
export function hasNoClass(value: object): boolean {
  const prototype = Reflect.getPrototypeOf(value);
  return !prototype || !Reflect.getPrototypeOf(prototype);
}

/**
 * Options that an instance of a class has as getters or methods, as own members of a copy. Anything else is given back.
 * `known` is their names, or a table with those as its keys.
 */
export function plainOptions<Options>(options: Options, known: readonly string[] | object): Options {
  if (!options || Object.getPrototypeOf(options) === Object.prototype || !isRecord(options)) return options;
  const instance: Record<string, unknown> = options;
  const copy = { ...instance };
  for (const name of Array.isArray(known) ? (known as string[]) : Object.keys(known)) {
    if (Object.hasOwn(copy, name) || !(name in instance)) continue;
    const value = instance[name];
    // Unlike a class, a method has no prototype.
    copy[name] = typeof value === 'function' && !value.prototype ? value.bind(options) : value;
  }
  return copy as Options;
}
