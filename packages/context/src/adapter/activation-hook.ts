import { isThenable } from '../../../support/index.js';
import type { Class } from '../common/extension-points.js';
import { beforePostConstruct } from './class-metadata.js';
import { Constraint } from './constraint.js';
import type { ContainerNode } from './container-node.js';
import { type Activation, isObject, type RawBinding } from './internals.js';

/** What each hook and stand-in class has replaced, and in which binding: a snapshot copies them to another. */
const replaced = new WeakMap<object, { original: unknown; raw: RawBinding }>();
const sources = new WeakMap<object, object>();
let capture: { raw: RawBinding; result?: { value: unknown } } | undefined;

function originalOf<Part extends object | undefined>(part: Part): Part {
  return replaced.has(part!) ? (replaced.get(part!)!.original as Part) : part;
}

/** The class that a binding instantiates. */
export function implementationOf(raw: RawBinding): Class | undefined {
  return originalOf(raw.implementationType);
}

/** The instance that a user's activation handlers have wrapped in `wrapper`. */
export function sourceOf(wrapper: object): object | undefined {
  return sources.get(wrapper);
}

/**
 * Readies bindings for a plan: by then their scope is set, and inversify builds the hooks into the plan. A hooked
 * binding leaves inversify's fastest path, so only those that someone has asked for are hooked.
 */
export function prepare(node: ContainerNode, raws: Iterable<RawBinding>): void {
  const { manager } = node;
  for (const raw of raws) {
    if (manager) Constraint.of(raw);
    const wanted = capture?.raw === raw || manager?.watches(node, raw);
    if (!raw.cache || (wanted && replaced.get(raw.onActivation!)?.raw === raw)) continue;
    raw.onActivation = originalOf(raw.onActivation);
    raw.implementationType &&= implementationOf(raw);
    if (wanted) hook(node, raw);
  }
}

// By assignment: an accessor would slow every read of the binding.
function hook(node: ContainerNode, raw: RawBinding): void {
  const { onActivation: handler, implementationType: type } = raw;
  raw.onActivation = (resolver, built) => {
    const { manager } = node;
    const value = manager ? manager.activated(built, raw, { node, resolver }) : built;
    if (capture?.raw === raw) capture.result = { value };
    return handler ? traced(handler)(resolver, value) : value;
  };
  replaced.set(raw.onActivation, { original: handler, raw });
  const standIn = type && beforePostConstruct(type, (made) => node.manager?.constructed(raw, made));
  if (standIn) replaced.set((raw.implementationType = standIn), { original: type, raw });
}

/** A user's activation handler, with a note of what it makes of a value. */
export function traced(handler: Activation): Activation {
  return (resolver, value) => {
    const result = handler(resolver, value);
    if (capture?.result && capture.result.value === value) capture.result.value = result;
    const note = (wrapper: unknown): void => {
      if (isObject(wrapper) && isObject(value) && wrapper !== value) sources.set(wrapper, sourceOf(value) ?? value);
    };
    if (result instanceof Promise) result.then(note, () => {});
    else note(result);
    return result;
  };
}

/**
 * The value of `raw` if `getAsync` builds it synchronously, and otherwise its promise. inversify's `get` discards an
 * asynchronous result and `getAsync` wraps a synchronous one, so this watches whether the activation ends in the call.
 */
export function captureValue(raw: RawBinding, getAsync: () => Promise<unknown>): unknown {
  const outer = capture;
  capture = { raw };
  try {
    const promise = getAsync();
    return capture.result && !isThenable(capture.result.value) ? capture.result.value : promise;
  } finally {
    capture = outer;
  }
}
