// Bindings are hooked while inversify plans, so a plan must not outlive a change to what it was made from.
import type { Container } from 'inversify';
import { type PlanCache, servicesOf } from './internals.js';

const parents = new WeakMap<PlanCache, PlanCache>();
const recording = new WeakSet<object>();

/** The containers that have an application. Weakly, so that one that was never closed is not kept. */
export const inUse = new Set<WeakRef<Container>>();

/** A container does not tell its parent, so the links between plan caches are noted as they are made. */
export function recordParents(sample: Container): void {
  const prototype: PlanCache = Object.getPrototypeOf(servicesOf(sample).planResultCacheService);
  const { subscribe } = prototype;
  if (!subscribe) throw new Error('it has no subscribe()');
  if (recording.has(prototype)) return;
  recording.add(prototype);
  prototype.subscribe = function (child) {
    parents.set(child, this);
    subscribe.call(this, child);
  };
}

/** Has inversify plan anew in a container, and in all that are related to it. */
export function replan(container: Container): void {
  let cache = servicesOf(container).planResultCacheService;
  while (parents.has(cache)) cache = parents.get(cache)!;
  cache.clearCache();
}

/** For a change to a binding whose container is not known. */
export function replanAll(): void {
  for (const reference of inUse) {
    const container = reference.deref();
    if (container) replan(container);
    else inUse.delete(reference);
  }
}
