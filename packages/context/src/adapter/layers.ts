// Two copies of this library may wrap the same part of a binding, so each has to see through the other's wrappers.
const KEY = Symbol.for('inversify-scheduling.wrapped');

/** What each wrapper of a constraint, an activation handler or a class has taken the place of. */
export const wrapped = ((globalThis as { [KEY]?: WeakMap<object, unknown> })[KEY] ??= new WeakMap());

/** A part of a binding and all that it wraps, the outermost first. */
export function layersOf<Part extends object | undefined>(part: Part): Part[] {
  return wrapped.has(part!) ? [part, ...layersOf(wrapped.get(part!) as Part)] : [part];
}

/** The part as the user gave it. */
export function originalOf<Part extends object | undefined>(part: Part): Part {
  return layersOf(part).at(-1) as Part;
}
