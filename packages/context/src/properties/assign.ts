import { hasNoClass, isRecord } from '../../../support/index.js';

type Members = Record<string, unknown>;

/** Sets the members of `target` to `values`. What those leave out keeps its default, at any depth. */
export function assign(target: object, values: Members): void {
  const members = target as Members;
  for (const [name, value] of Object.entries(values)) {
    // A schema may let any key through, also the name of a method.
    const isMethod = typeof members[name] === 'function' && !Object.hasOwn(target, name) && !isPlain(target);
    if (value !== undefined && name !== '__proto__' && !isMethod) members[name] = merged(members[name], value);
  }
}

function merged(current: unknown, value: unknown): unknown {
  const model: unknown = Array.isArray(current) ? current[0] : undefined;
  const Item = isRecord(model) && (model.constructor as new () => object);
  if (Array.isArray(value) && Item && !isPlain(model)) {
    return value.map((item) => (isPlain(item) ? merged(new Item(), item) : item));
  }
  if (!isPlain(value) || !isRecord(current)) return value;
  // A plain default may be shared, or frozen.
  const result = isPlain(current) ? { ...current } : current;
  assign(result, value);
  return result;
}

function isPlain(value: unknown): value is Members {
  return isRecord(value) && hasNoClass(value);
}
