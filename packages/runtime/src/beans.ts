import type { ServiceIdentifier } from 'inversify';
import { type ApplicationContext, type Class, type ManagedBinding, nameOf } from '../../context/index.js';
import { isThenable, messageOf, printable, quote, readCallback, SchedulingError } from '../../support/index.js';

/** A kind of service that an application may provide. */
export interface BeanKind<Service> {
  /** What they are bound under, or extend. */
  readonly base: Class<Service>;
  /** The method that each must have. A bare function stands for it. */
  readonly method?: keyof Service & string;
  /** A service with one of these methods is of the kind, whatever its class. */
  readonly signature?: readonly (keyof Service & string)[];
}

/** Finds and builds the services of one kind. */
export class Beans<Service extends object> {
  readonly #constructed = new WeakMap<ManagedBinding, Service>();
  /** One instance for each binding, whatever its scope. */
  readonly #built = new WeakMap<ManagedBinding, Service | Promise<Service>>();

  constructor(
    private readonly context: ApplicationContext,
    private readonly kind: BeanKind<Service>,
  ) {}

  /** An instance was constructed. Only this tells what is behind a factory. */
  note(instance: object, binding: ManagedBinding): void {
    if (binding.singleton && this.#matches(instance)) this.#constructed.set(binding, instance as Service);
  }

  provides(binding: ManagedBinding): boolean {
    return binding.id === this.kind.base || this.#constructed.has(binding) || this.#matches(binding.type?.prototype);
  }

  /**
   * Each service once, lowest `order` first. `duringStart` is for a caller in a `@postConstruct` method: a service
   * that is constructed already is not waited for, because it may be that very caller.
   */
  async all({ duringStart = false } = {}): Promise<Service[]> {
    const bindings = this.context.bindings().filter((binding) => this.provides(binding));
    const atHand = bindings.map((binding) => (duringStart ? this.#constructed.get(binding) : undefined));
    // The caller may be in the middle of a resolution.
    if (duringStart) await undefined;
    const found = new Set<Service>();
    for (const [index, binding] of bindings.entries()) {
      // As with scheduled methods, a transient binding stands for its class only where nothing else does.
      const stands = (other: ManagedBinding, at: number): boolean =>
        other.type === binding.type && (other.singleton || at < index);
      if (!binding.singleton && binding.typeIsCertain && bindings.some(stands)) continue;
      found.add(atHand[index] ?? (await this.build(binding)));
    }
    const orderOf = (service: Service): number => (service as { order?: number } | undefined)?.order ?? 0;
    return [...found].sort((a, b) => orderOf(a) - orderOf(b) || 0).map((service) => this.#read(service));
  }

  /** As `all`, for a kind of which an application has at most one. */
  async single(options?: { duringStart: boolean }): Promise<Service | undefined> {
    const all = await this.all(options);
    if (all.length <= 1) return all[0];
    throw severalBindings(`${this.kind.base.name} (${all.map((service) => service?.constructor?.name).join(', ')})`);
  }

  /** What `build` has given for `binding` before. */
  built(binding: ManagedBinding): Service | Promise<Service> | undefined {
    return this.#built.get(binding);
  }

  /** Gives a promise only while the service is being built. One that fails is tried again by the next call. */
  build(binding: ManagedBinding): Service | Promise<Service> {
    const keep = <Value extends Service | Promise<Service>>(value: Value): Value =>
      this.#built.set(binding, value).get(binding) as Value;
    const known = this.#built.get(binding);
    if (known) return known;
    const value = binding.resolve() as Service | PromiseLike<Service>;
    if (!isThenable(value)) return keep(value as Service);
    const building = Promise.resolve(value as PromiseLike<Service>).then(keep);
    building.catch(() => this.#built.delete(binding));
    return keep(building);
  }

  #read(service: Service): Service {
    const { base, method } = this.kind;
    try {
      return method ? readCallback<Service>(method)(service) : service;
    } catch (cause) {
      throw new SchedulingError('ERR_INVALID_BEAN', `The binding of ${base.name}: ${messageOf(cause)}`, { cause });
    }
  }

  // `in` first: a proxy, such as a remote client, may answer to any name.
  #matches(value: unknown): boolean {
    if (typeof value !== 'object' || value === null) return false;
    const { base, signature = [] } = this.kind;
    return (
      value instanceof base || signature.some((key) => key in value && typeof (value as Service)[key] === 'function')
    );
  }
}

/** The binding of a service that may be bound only once. */
export function onlyBinding(context: ApplicationContext, id: ServiceIdentifier): ManagedBinding | undefined {
  const [binding, ...others] = context.bindings(id);
  if (others.length > 0) throw severalBindings(printable(nameOf(id)));
  return binding;
}

/** Those of `bindings` that can be called `name`. An alias has its target's names too, and counts only alone. */
export function bindingsNamed(bindings: readonly ManagedBinding[], name: string): ManagedBinding[] {
  const named = bindings.filter((binding) => binding.hasName(name));
  return named.some(({ alias }) => !alias) ? named.filter(({ alias }) => !alias) : named;
}

/** The one of `found`, which are all called `name`. If there is none, `missing` words the error. */
export function theOneNamed<Found>(found: readonly Found[], name: string, missing: () => string): Found {
  if (found.length === 1) return found[0]!;
  throw found.length === 0
    ? new SchedulingError('ERR_BEAN_NOT_FOUND', missing())
    : new SchedulingError('ERR_AMBIGUOUS_BEAN', `Several bindings are named ${quote(name)}. Rename all but one.`);
}

function severalBindings(service: string): SchedulingError {
  return new SchedulingError('ERR_AMBIGUOUS_BEAN', `There are several bindings of ${service}. Keep one.`);
}
