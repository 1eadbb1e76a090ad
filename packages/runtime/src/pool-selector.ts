import type { ServiceIdentifier } from 'inversify';
import { canonicalKey } from '../../config/index.js';
import type { ApplicationContext, Class, ManagedBinding } from '../../context/index.js';
import { didYouMean, quote, SchedulingError, unlessThrows } from '../../support/index.js';
import { Beans, bindingsNamed, theOneNamed } from './beans.js';

/** The schedulers or the executors of an application, as a {@link PoolSelector} chooses among them. */
export interface PoolKind<Pool> {
  readonly base: Class<Pool> & ServiceIdentifier<Pool>;
  readonly method: keyof Pool & string;
  /** The name that wins among several. */
  readonly primaryName: string;
  /** The name of the bean that is built from settings. */
  readonly fallbackName: string;
  /** The decorator that provides that bean. */
  readonly enabledBy: string;
  /** The name that the settings give for the default. */
  readonly chosenName?: string;
  /** The names that come from config keys, and so have every spelling that a key has. */
  readonly declaredNames: readonly string[];
}

/** Chooses a scheduler or an executor: by name, by a configurer, by a setting, the only one, the primary one, the default. */
export class PoolSelector<Pool extends object> {
  /** What a configurer has set. */
  configured: Pool | undefined;
  readonly #beans: Beans<Pool>;
  readonly #chosen = new Map<string | undefined, ManagedBinding>();
  /** Every current binding that has been chosen. */
  readonly #used = new Set<ManagedBinding>();
  readonly #resolvedNames = new Map<string, string>();

  constructor(
    private readonly context: ApplicationContext,
    readonly kind: PoolKind<Pool>,
  ) {
    this.#beans = new Beans(context, kind);
  }

  /** As `select`, if that has nothing to build. */
  ready(name: string | undefined): Pool | undefined {
    if (name === undefined && this.configured) return this.configured;
    const pool = this.#beans.built(this.#choose(name));
    return (pool as Pool | undefined)?.[this.kind.method] ? (pool as Pool) : undefined;
  }

  /** Gives a promise only while the pool is being built. */
  select(name: string | undefined): Pool | Promise<Pool> {
    if (name === undefined && this.configured) return this.configured;
    const binding = this.#choose(name);
    const check = (pool: Pool): Pool => {
      if (typeof pool?.[this.kind.method] === 'function') return pool;
      throw new SchedulingError('ERR_INVALID_BEAN', `${quote(binding.knownNames[0])} is not a ${this.kind.base.name}.`);
    };
    const pool = this.#beans.build(binding);
    return pool instanceof Promise ? pool.then(check) : check(pool);
  }

  /** As `select`, for a caller that cannot wait. */
  selectNow(name: string | undefined): Pool {
    const pool = this.select(name);
    if (!(pool instanceof Promise)) return pool;
    pool.catch(() => {});
    const message = `The ${this.kind.base.name} is still being built. Try again once it is.`;
    throw new SchedulingError('ERR_BEAN_NOT_READY', message);
  }

  /** Builds those that are made asynchronously, so that `selectNow` finds them. A failure shows when one is selected. */
  async buildAll(): Promise<void> {
    await Promise.allSettled(this.context.bindings(this.kind.base).map(async (binding) => this.#beans.build(binding)));
  }

  /** A name with its placeholders resolved. It then stays as it is, whatever a reload changes. */
  resolveName(written: string): string {
    let name = this.#resolvedNames.get(written);
    if (name !== undefined) return name;
    name = this.context.config.resolve(written);
    if (name === written) return name;
    this.#resolvedNames.set(written, name);
    this.context.decisions.note(`the ${this.kind.base.name} ${quote(written)}`, (config) => config.resolve(written));
    return name;
  }

  /** The binding of the pool that is built from the settings, unless another has taken its place. */
  get fallback(): ManagedBinding | undefined {
    return this.context.bindings(this.kind.base).find((binding) => binding.hasName(this.kind.fallbackName));
  }

  /** The binding for what names none, if there is one and no configurer has overruled it. */
  get byDefault(): ManagedBinding | undefined {
    return this.configured ? undefined : unlessThrows(() => this.#byDefault());
  }

  /** Whether anything has asked for the pool of `binding`. */
  uses(binding: ManagedBinding): boolean {
    return this.#used.has(binding);
  }

  /** Whether work is handed to `pool`. */
  serves(pool: object): boolean {
    return pool === this.configured || [...this.#used].some((binding) => this.#beans.built(binding) === pool);
  }

  /** The bindings have changed. */
  forget(removed?: ManagedBinding): void {
    this.#chosen.clear();
    if (removed) this.#used.delete(removed);
  }

  #choose(name: string | undefined): ManagedBinding {
    let binding = this.#chosen.get(name);
    if (binding) return binding;
    binding = name === undefined ? this.#byDefault() : this.#byName(this.resolveName(name));
    this.#used.add(binding);
    this.#chosen.set(name, binding);
    return binding;
  }

  #named(name: string): ManagedBinding[] {
    const candidates = this.context.bindings(this.kind.base);
    const declared = this.kind.declaredNames.find((known) => canonicalKey(known) === canonicalKey(name));
    for (const spelling of [name, declared ?? name]) {
      const ofKind = bindingsNamed(candidates, spelling);
      if (ofKind.length > 0) return ofKind;
    }
    return bindingsNamed(this.context.bindings(), name);
  }

  #byName(name: string): ManagedBinding {
    const { base, primaryName, fallbackName } = this.kind;
    const named = this.#named(name);
    return theOneNamed(named.length === 0 && name === primaryName ? this.#named(fallbackName) : named, name, () => {
      const names = this.context.bindings(base).flatMap(({ knownNames: [known] }) => known ?? []);
      const hint = didYouMean(name, names) || ` Declare it with @Bean(${base.name}, { name: ${quote(name)} }).`;
      return `There is no ${base.name} named ${quote(name)}.${hint}`;
    });
  }

  #byDefault(): ManagedBinding {
    const { base, primaryName, fallbackName, enabledBy, chosenName } = this.kind;
    if (chosenName !== undefined) return this.#byName(chosenName);
    const all = this.context.bindings(base);
    const own = all.filter((binding) => !binding.hasName(fallbackName));
    const primary = own.length === 1 ? own : this.#named(primaryName);
    if (primary.length === 1) return primary[0]!;
    if (own.length === 0 && all[0]) return all[0];
    const missing = `There is no ${base.name}. Add ${enabledBy} to a configuration class.`;
    if (own.length === 0) throw new SchedulingError('ERR_BEAN_NOT_FOUND', missing);
    throw new SchedulingError(
      'ERR_AMBIGUOUS_BEAN',
      `There are several bindings of ${base.name} (${own.map(({ knownNames: [name] }) => quote(name ?? base.name)).join(', ')}). ` +
        `Say which one to use by its name, or name one of them ${quote(primaryName)}.`,
    );
  }
}
