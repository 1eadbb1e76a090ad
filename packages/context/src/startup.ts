import type { ServiceIdentifier } from 'inversify';
import { describeError, messageOf, quote } from '../../support/index.js';
import { dependenciesOf } from './adapter/dependencies.js';
import type { TrackedBinding } from './adapter/tracked-binding.js';
import { unreferenced } from './adapter/unreferenced.js';
import { BeanPostProcessor, type Class, Lifecycle, type ManagedBinding } from './common/extension-points.js';
import { valueSupplier } from './decorators/value.js';
import { type LoaderParts, ModuleLoader } from './module-loader.js';
import type { PostProcessing } from './post-processing.js';
import { propertiesOf } from './properties/configuration-properties.js';
import type { PropertiesBinder } from './properties/properties-binder.js';

/** Takes an application from its root module to started lifecycles, and stops those again. */
export class Startup {
  leftOut: ReadonlySet<Class> = new Set();
  listed: ReadonlySet<unknown> = new Set();
  readonly #built = new Map<TrackedBinding, unknown>();
  readonly #entered = new Set<TrackedBinding>();
  readonly #started: Lifecycle[] = [];
  #unstarted: Lifecycle[] = [];
  #declared = new Set<TrackedBinding>();
  #cancelled = false;

  constructor(private readonly parts: LoaderParts & { processing: PostProcessing; properties: PropertiesBinder }) {}

  /** Tells whether every step was taken. Faults are reported, not thrown. If `passive`, only post-processors are built. */
  async run(roots: readonly Class[], { passive }: { passive: boolean }): Promise<boolean> {
    const { adapter, conditions, faults, logger, processing } = this.parts;
    const loader = new ModuleLoader(this.parts);
    this.#declared = new Set(await loader.load(roots));
    this.leftOut = loader.leftOut();
    this.listed = loader.listed();
    conditions.log(logger);
    this.#checkValues();
    const processors = await this.#extensions(BeanPostProcessor, 'order');
    if (this.#cancelled) return false;
    processing.open(processors);
    adapter.replan();
    await processing.settle();
    if (passive) return true;

    for (const binding of this.#declared) {
      if (binding.singleton && binding.obstacle) logger.warn(`${binding.obstacle} It is not built at start.`);
      if (!binding.singleton || binding.obstacle) continue;
      const instance = await this.#build(binding);
      if (instance instanceof BeanPostProcessor && !processors.includes(instance)) {
        faults.report(`${binding.label} gives a post-processor too late to be used. Write @Bean(BeanPostProcessor).`);
      }
    }
    await processing.settle();
    const lifecycles = await this.#extensions(Lifecycle, 'phase');
    this.#unstarted = [...lifecycles];
    await processing.settle();

    for (const lifecycle of lifecycles) {
      if (this.#cancelled) return false;
      await faults.during(`${lifecycle.constructor.name}.prepare`, () => lifecycle.prepare?.());
    }
    await processing.settle();
    this.tryProperties();
    for (const lifecycle of lifecycles) {
      if (this.#cancelled || faults.any) return false;
      this.#unstarted.shift();
      await faults.during(`${lifecycle.constructor.name}.start`, () => lifecycle.start());
      this.#started.push(lifecycle);
    }
    return lifecycles.length > 0 || !this.#cancelled;
  }

  /** The components and beans that no other binding injects or provides, each with its instance if that is built. */
  unreferenced(): Map<ManagedBinding, unknown> {
    const declared = [...this.#declared].filter(({ current }) => current);
    return new Map(unreferenced(declared, this.parts.adapter.bindings()).map((one) => [one, one.existing()]));
  }

  /** Reports the faults of `@ConfigurationProperties` classes that are not built. Gives those that need building. */
  tryProperties(): Class[] {
    const { adapter, properties } = this.parts;
    const bindings = adapter.bindings().filter(({ managed, type }) => managed && propertiesOf(type));
    return properties.tryUnbuilt(bindings.filter(({ typeIsCertain }) => typeIsCertain).map(({ type }) => type!));
  }

  /** Takes no further step. */
  cancel(): void {
    this.#cancelled = true;
  }

  /** Stops what was started, the last first, and tells the rest that it never will be. */
  async stop(): Promise<void> {
    for (const lifecycle of this.#unstarted.splice(0).reverse()) await this.#end(lifecycle, 'startFailed');
    for (const lifecycle of this.#started.splice(0).reverse()) await this.#end(lifecycle, 'stop');
  }

  async #end(lifecycle: Lifecycle, hook: 'stop' | 'startFailed'): Promise<void> {
    try {
      await lifecycle[hook]?.();
    } catch (error) {
      this.parts.logger.error(`${lifecycle.constructor.name}.${hook} failed: ${describeError(error)}`);
    }
  }

  // Up front, so that every missing key is named, also those of services that are built later.
  #checkValues(): void {
    const { adapter, config, faults } = this.parts;
    for (const { value } of adapter.bindings().flatMap(({ managed, raw }) => (managed ? dependenciesOf(raw) : []))) {
      try {
        valueSupplier(value, config)?.();
      } catch (error) {
        faults.report(messageOf(error), error);
      }
    }
  }

  async #extensions<Extension extends object>(base: Class<Extension>, rank: keyof Extension): Promise<Extension[]> {
    const { adapter, faults } = this.parts;
    const found = new Set<Extension>();
    for (const binding of new Set([...this.#declared, ...adapter.bindings(base)])) {
      if (!binding.managed || !this.#provides(binding, base)) continue;
      const instance = await this.#build(binding);
      if (typeof instance === 'object' && instance !== null) found.add(instance as Extension);
      else if (instance !== undefined) faults.report(`${binding.label} gives ${quote(instance)}, not a ${base.name}.`);
    }
    const rankOf = (extension: Extension): number => (extension[rank] as number | undefined) ?? 0;
    for (const extension of found) {
      if (typeof rankOf(extension) === 'number' && !Number.isNaN(rankOf(extension))) continue;
      faults.report(
        `${extension.constructor.name}.${String(rank)} must be a number, but is ${quote(extension[rank])}.`,
      );
    }
    return [...found].sort((one, other) => rankOf(one) - rankOf(other) || 0);
  }

  #provides(binding: TrackedBinding, base: Class): boolean {
    if (binding.id === base || binding.type?.prototype instanceof base) return true;
    // The class of a bean shows once it is built, which is early enough for a lifecycle only.
    return base === Lifecycle && this.#built.get(binding) instanceof Lifecycle;
  }

  async #build(binding: TrackedBinding): Promise<unknown> {
    if (!binding.current) return undefined;
    await this.#buildDependencies(binding);
    // A cancelled start still finds the lifecycles it has built, to tell them.
    if (!this.#cancelled && !this.#built.has(binding)) {
      try {
        this.#built.set(binding, await binding.resolve());
      } catch (error) {
        this.#built.set(binding, undefined);
        binding.failure = { error };
        this.parts.faults.unbuilt(binding.label, error);
      }
    }
    return this.#built.get(binding);
  }

  // inversify keeps no failure, and would run a constructor that throws again for each dependent.
  async #buildDependencies(binding: TrackedBinding): Promise<void> {
    if (this.#entered.has(binding)) return;
    this.#entered.add(binding);
    for (const { value } of dependenciesOf(binding.raw)) {
      const [only, ...others] = this.parts.adapter.bindings(value as ServiceIdentifier);
      if (!only?.singleton || others.length > 0 || !this.#declared.has(only) || only.obstacle) continue;
      if (!this.#entered.has(only)) await this.#build(only);
      binding.failure ??= only.failure;
    }
  }
}
