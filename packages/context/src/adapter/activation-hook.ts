import type { ServiceIdentifier } from 'inversify';
import { isThenable } from '../../../support/index.js';
import type { Class } from '../common/extension-points.js';
import { beforePostConstruct } from './class-metadata.js';
import { Constraint } from './constraint.js';
import type { ContainerNode } from './container-node.js';
import { type Activation, isObject, type RawBinding } from './internals.js';
import { layersOf, originalOf, wrapped } from './layers.js';

/** The binding that each hook and stand-in class was made for: a snapshot copies them to another. */
const hosts = new WeakMap<object, RawBinding>();
const sources = new WeakMap<object, object>();
let capture: { raw: RawBinding; result?: { value: unknown } } | undefined;

/** How many hooks are alive for each id. A class counts by its name, so that it is not kept. */
const hookCounts = new Map<string | symbol, number>();
const keyOf = (id: ServiceIdentifier): string | symbol => (typeof id === 'function' ? id.name : id);
const whenCollected = new FinalizationRegistry<string | symbol>((key) => countHook(key, -1));

function countHook(key: string | symbol, change: number): void {
  hookCounts.set(key, (hookCounts.get(key) ?? 0) + change);
  if (hookCounts.get(key) === 0) hookCounts.delete(key);
}

/** Whether a binding of this id may be hooked, in any container. */
export function isHooked(id: ServiceIdentifier): boolean {
  return hookCounts.has(keyOf(id));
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
    if (raw.cache?.isRight) manager?.reused(node, raw);
    const wanted = capture?.raw === raw || manager?.watches(node, raw);
    if (!raw.cache) continue;
    const constructed = (instance: object): void => node.manager?.constructed(raw, instance);
    wrap(raw, 'onActivation', wanted ? (handler) => hook(node, raw, handler) : undefined);
    wrap(raw, 'implementationType', wanted ? (type) => type && beforePostConstruct(type, constructed) : undefined);
  }
}

// By assignment: an accessor would slow every read of the binding. Without `make`, it takes its wrapper off.
function wrap<Field extends 'onActivation' | 'implementationType'>(
  raw: RawBinding,
  field: Field,
  make?: (part: RawBinding[Field]) => RawBinding[Field],
): void {
  const own = layersOf(raw[field]).find((layer) => hosts.has(layer!));
  if (own && make && hosts.get(own) === raw) return;
  if (own) raw[field] = originalOf(raw[field]);
  if (own && whenCollected.unregister(own)) countHook(keyOf(raw.serviceIdentifier), -1);
  const wrapper = make?.(raw[field]);
  if (!wrapper) return;
  hosts.set(wrapper, raw);
  wrapped.set(wrapper, raw[field]);
  raw[field] = wrapper;
}

function hook(node: ContainerNode, raw: RawBinding, original: Activation | undefined): Activation {
  const handler = original && traced(original);
  const activation: Activation = (resolver, built) => {
    const { manager } = node;
    const value = manager ? manager.activated(built, raw, { node, resolver }) : built;
    if (capture?.raw === raw) capture.result = { value };
    return handler ? handler(resolver, value) : value;
  };
  countHook(keyOf(raw.serviceIdentifier), 1);
  whenCollected.register(activation, keyOf(raw.serviceIdentifier), activation);
  return activation;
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
