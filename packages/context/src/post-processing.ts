import { isThenable } from '../../support/index.js';
import { sourceOf } from './adapter/activation-hook.js';
import { classOf } from './adapter/class-metadata.js';
import type { BindingObserver } from './adapter/container-adapter.js';
import { isObject } from './adapter/internals.js';
import type { TrackedBinding } from './adapter/tracked-binding.js';
import type { BeanPostProcessor, Class } from './common/extension-points.js';
import type { Faults } from './common/faults.js';
import { propertiesOf } from './properties/configuration-properties.js';
import type { PropertiesBinder } from './properties/properties-binder.js';

interface Announcement {
  /** How many processors have heard of the binding. */
  told: number;
  readonly addedAt: number;
  removedAt?: number;
}

/** Tells the post-processors of each binding and each instance, once and in that order. */
export class PostProcessing implements BindingObserver {
  readonly #announcements = new WeakMap<TrackedBinding, Announcement>();
  readonly #unannounced = new Set<TrackedBinding>();
  readonly #seen = new WeakMap<object, { original: object; result: object; under: Announcement }>();
  readonly #transientProcessors = new WeakMap<Class, BeanPostProcessor[]>();
  readonly #running = new Set<Promise<void>>();
  #processors: readonly BeanPostProcessor[] | undefined;
  #early: [object, TrackedBinding][] = [];
  #moment = 0;
  wantsEveryBinding = false;

  constructor(
    private readonly faults: Faults,
    private readonly properties: PropertiesBinder,
  ) {}

  /** Starts the telling, and catches up on what the processors themselves needed. */
  open(processors: readonly BeanPostProcessor[]): void {
    this.#processors = processors;
    this.wantsEveryBinding = processors.some((one) => one.bindingAdded && !one.processesTransient);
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

  wantsTransient(type: Class | undefined): boolean {
    // Until the processors are built, any of them may want what another one injects.
    if (!this.#processors || propertiesOf(type)) return true;
    return type ? this.#processorsOf(type).length > 0 : this.#processors.some((one) => one.postProcess);
  }

  activated(instance: object, binding: TrackedBinding): object {
    const source = sourceOf(instance);
    if (!source || !this.#seen.has(source)) return this.#see(instance, binding);
    // A user's activation handler has wrapped what was processed.
    this.#see(source, binding);
    return instance;
  }

  #see(instance: object, binding: TrackedBinding): object {
    const under = this.#announcements.get(binding)!;
    const seen = this.#seen.get(instance);
    // An object that was unbound and is bound anew starts over; otherwise it would be left without its tasks.
    if (seen && !((seen.under.removedAt ?? Infinity) < under.addedAt)) return seen.result;
    const original = seen?.original ?? instance;
    // At once, and not as a post-processor: those may inject settings too.
    this.properties.fill(original, this.#seen);
    this.#seen.set(original, { original, result: original, under });
    if (this.#processors) return this.#process(original, binding);
    this.#early.push([original, binding]);
    return original;
  }

  #processorsOf(type: Class): BeanPostProcessor[] {
    let processors = this.#transientProcessors.get(type);
    if (processors) return processors;
    const wants = (one: BeanPostProcessor): boolean =>
      this.#call(one, 'processesTransient', { label: type.name }, () => one.processesTransient?.(type)) !== false;
    processors = this.#processors!.filter((one) => one.postProcess && wants(one));
    this.#transientProcessors.set(type, processors);
    return processors;
  }

  #flush(): void {
    if (!this.#processors) return;
    for (const binding of this.#unannounced) {
      this.#announce(binding);
      if (!this.#unannounced.delete(binding)) continue;
      const adopt = (value: unknown): void => {
        try {
          if (isObject(value)) binding.replace(value, this.activated(value, binding));
        } catch (error) {
          this.faults.unbuilt(binding.label, error);
        }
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
    this.#unannounced.delete(binding);
    const seen = this.#seen.get(instance)!;
    const type = binding.singleton ? undefined : classOf(instance);
    for (const processor of type ? this.#processorsOf(type) : this.#processors!) {
      if (!processor.postProcess) continue;
      const current = seen.result;
      const result = this.#call(processor, 'postProcess', binding, () => processor.postProcess!(current, binding));
      if (isObject(result) && !isThenable(result)) this.#seen.set((seen.result = result), seen);
    }
    return seen.result;
  }

  #call(processor: BeanPostProcessor, hook: string, subject: { label: string }, call: () => unknown): unknown {
    const fail = (error: unknown): void =>
      this.faults.failed(`${processor.constructor.name}.${hook} for ${subject.label}`, error);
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
