import { describeError, isThenable, type Logger, waitBriefly } from '../../../support/index.js';
import { implementationOf } from './activation-hook.js';
import { hookMethodsOf } from './class-metadata.js';
import { leaving } from './container-node.js';
import { emptyCache, isObject, type RawBinding, type Services } from './internals.js';
import type { TrackedBinding } from './tracked-binding.js';

/** A destructor may resolve services, which then need destroying too; two that resolve each other would never end. */
const MOST_ROUNDS = 3;

/** The singletons that an application built, and their destruction. inversify's own is concurrent and unordered. */
export class Singletons {
  // A service is finished after all that it injects, so the reverse of this order puts dependents first.
  readonly #built = new Map<TrackedBinding, unknown>();
  readonly #spared = new WeakSet<object>();
  readonly #destroyed = new WeakSet<object>();
  /** Values that their binding must not hand out again. */
  readonly #retired = new WeakSet<object>();

  constructor(
    private readonly services: Services,
    private readonly logger: Logger,
  ) {}

  built(binding: TrackedBinding, instance: unknown): void {
    // A bean that only passes on another binding's instance leaves its destruction to that one.
    if (!binding.bean) this.spare(instance);
    this.#built.set(binding, instance);
  }

  /** Notes that no bean made this value. */
  spare(value: unknown): void {
    if (isObject(value)) this.#spared.add(value);
  }

  /** Notes that inversify has destroyed this binding's instance itself. */
  unbound(raw: RawBinding): void {
    if (isObject(raw.cache?.value) && raw.type !== 'ConstantValue') this.#retired.add(raw.cache.value);
    for (const binding of this.#built.keys()) {
      if (binding.raw.id === raw.id && binding.raw.cache?.value === raw.cache?.value) this.#built.delete(binding);
    }
  }

  /** Keeps a snapshot's copy of a binding from handing out a destroyed instance. */
  purge(raw: RawBinding): void {
    if (isObject(raw.cache?.value) && this.#retired.has(raw.cache.value)) emptyCache(raw);
  }

  /** Destroys all, first giving those of `candidates` that are still being built a moment to finish. */
  async destroyAll(candidates: TrackedBinding[]): Promise<void> {
    const unfinished = (): TrackedBinding[] => candidates.filter(({ raw }) => isThenable(raw.cache?.value));
    const building = unfinished().map(({ raw }) => raw.cache!.value);
    if (building.length > 0) await waitBriefly(Promise.allSettled(building));
    for (const binding of unfinished()) {
      const late = binding.raw.cache!.value as PromiseLike<unknown>;
      this.#built.delete(binding);
      emptyCache(binding.raw);
      late.then(
        (value) => {
          emptyCache(binding.raw);
          return this.#destroy(binding, value, value);
        },
        () => {},
      );
    }
    for (let round = 0; round < MOST_ROUNDS; round++) {
      for (const [binding, instance] of [...this.#built].reverse()) {
        if (!this.#built.delete(binding) || leaving.has(binding.raw)) continue;
        await this.#destroy(binding, instance, binding.raw.cache?.isRight ? binding.raw.cache.value : instance);
      }
    }
    for (const { raw } of this.#built.keys()) emptyCache(raw);
    this.#built.clear();
  }

  /** `instance` is what was built; `value` is what the container hands out for it. */
  async #destroy(binding: TrackedBinding, instance: unknown, value: unknown): Promise<void> {
    const { raw } = binding;
    const handlers = [...(this.services.deactivationService.get(binding.id) ?? []), raw.onDeactivation];
    const steps = handlers.map((handler) => () => handler?.(value));
    if (isObject(instance) && !this.#destroyed.has(instance)) {
      const made = binding.bean && !this.#spared.has(instance);
      const type: unknown = made ? instance.constructor : implementationOf(raw);
      const methods = isObject(type) ? hookMethodsOf(type, 'preDestroy') : [];
      steps.push(...methods.map((method) => () => (instance as Record<typeof method, () => unknown>)[method]!()));
      if (type) this.#destroyed.add(instance);
    }
    for (const step of steps) {
      try {
        await step();
      } catch (error) {
        this.logger.error(`Destroying ${binding.label} failed: ${describeError(error)}`);
      }
    }
    if (isObject(value)) this.#retired.add(value);
    if (raw.cache?.value === value) emptyCache(raw);
  }
}
