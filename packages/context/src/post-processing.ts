import { isThenable } from '../../support/index.js';
import type { BindingObserver } from './adapter/container-adapter.js';
import { isObject } from './adapter/internals.js';
import type { TrackedBinding } from './adapter/tracked-binding.js';
import type { BeanPostProcessor } from './common/extension-points.js';
import type { Faults } from './common/faults.js';

interface Announcement {
  /** How many processors have heard of the binding. */
  told: number;
  readonly addedAt: number;
  removedAt?: number;
}

/** Tells the post-processors of each binding and each instance, once and in that order. */
export class PostProcessing implements BindingObserver {
  readonly #faults: Faults;
  readonly #announcements = new WeakMap<TrackedBinding, Announcement>();
  readonly #unannounced = new Set<TrackedBinding>();
  readonly #seen = new WeakMap<object, { result: object; under: Announcement | undefined }>();
  readonly #running = new Set<Promise<void>>();
  #processors: readonly BeanPostProcessor[] | undefined;
  #early: [object, TrackedBinding][] = [];
  #moment = 0;

  constructor(faults: Faults) {
    this.#faults = faults;
  }

  /** Starts the telling, and catches up on what the processors themselves needed. */
  open(processors: readonly BeanPostProcessor[]): void {
    this.#processors = processors;
    for (const binding of this.#unannounced) this.#announce(binding);
    for (const [instance, binding] of this.#early.splice(0))
      binding.replace(instance, this.#process(instance, binding));
    this.#flush();
  }

  /** Ends the telling. */
  close(): void {
    this.#processors = [];
    this.#early = [];
  }

  /** Resolves once every binding is announced and every hook has ended. */
  async settle(): Promise<void> {
    for (this.#flush(); this.#running.size > 0; this.#flush()) await Promise.all(this.#running);
  }

  added(binding: TrackedBinding): void {
    this.#announcements.set(binding, { told: 0, addedAt: this.#moment++ });
    // Scope and constraints are set by the calls that follow `bind(…).to(…)`.
    if (this.#unannounced.size === 0) queueMicrotask(() => this.#flush());
    this.#unannounced.add(binding);
  }

  removed(binding: TrackedBinding): void {
    this.#unannounced.delete(binding);
    this.#early = this.#early.filter(([, source]) => source !== binding);
    const announcement = this.#announcements.get(binding)!;
    announcement.removedAt = this.#moment++;
    for (const processor of this.#processors?.slice(0, announcement.told) ?? []) {
      this.#call(processor, 'bindingRemoved', binding, () => processor.bindingRemoved?.(binding));
    }
  }

  activated(instance: object, binding: TrackedBinding): object {
    const under = this.#announcements.get(binding);
    const seen = this.#seen.get(instance);
    // An object that was unbound and is bound anew starts over; otherwise it would be left without its tasks.
    if (seen && !((seen.under?.removedAt ?? Infinity) < (under?.addedAt ?? 0))) return seen.result;
    this.#seen.set(instance, { result: instance, under });
    if (this.#processors) return this.#process(instance, binding);
    this.#early.push([instance, binding]);
    return instance;
  }

  delivered(instance: object): void {
    if (!this.#seen.has(instance)) this.#seen.set(instance, { result: instance, under: undefined });
  }

  #flush(): void {
    if (!this.#processors) return;
    for (const binding of this.#unannounced) {
      this.#announce(binding);
      if (!this.#unannounced.delete(binding)) continue;
      const adopt = (value: unknown): void => {
        if (isObject(value)) binding.replace(value, this.activated(value, binding));
      };
      const existing = binding.existing();
      // Whoever asked for it is told if it fails.
      if (isThenable(existing)) existing.then(adopt, () => {});
      else adopt(existing);
    }
  }

  // Re-entrant: if one processor resolves the binding, the others hear of it before they see the instance.
  #announce(binding: TrackedBinding): void {
    const announcement = this.#announcements.get(binding)!;
    while (announcement.removedAt === undefined && announcement.told < this.#processors!.length) {
      const processor = this.#processors![announcement.told++]!;
      this.#call(processor, 'bindingAdded', binding, () => processor.bindingAdded?.(binding));
    }
  }

  #process(instance: object, binding: TrackedBinding): object {
    this.#announce(binding);
    const seen = this.#seen.get(instance)!;
    for (const processor of this.#processors!) {
      if (!processor.postProcess) continue;
      const current = seen.result;
      const result = this.#call(processor, 'postProcess', binding, () => processor.postProcess!(current, binding));
      if (isObject(result) && !isThenable(result)) this.#seen.set((seen.result = result), seen);
    }
    return seen.result;
  }

  #call(processor: BeanPostProcessor, hook: string, binding: TrackedBinding, call: () => unknown): unknown {
    const fail = (error: unknown): void =>
      this.#faults.failed(`${processor.constructor.name}.${hook} for ${binding.label}`, error);
    try {
      const result = call();
      if (!isThenable(result)) return result;
      const running: Promise<void> = Promise.resolve(result)
        .then(undefined, fail)
        .then(() => void this.#running.delete(running));
      this.#running.add(running);
    } catch (error) {
      fail(error);
    }
    return undefined;
  }
}
