import type { ServiceIdentifier } from 'inversify';
import { printable, SchedulingError } from '../../../support/index.js';
import type { Class, ManagedBinding } from '../common/extension-points.js';
import { injectionsOf } from './class-metadata.js';
import { accepts, constraintName } from './constraint-name.js';
import type { RawBinding } from './internals.js';
import { originalsOf } from './service-tap.js';

/** The container that a binding is seen through. */
export interface BindingHost {
  bindings(id: ServiceIdentifier): TrackedBinding[];
  build(raw: RawBinding): unknown;
}

/** A service identifier as text. */
export function nameOf(id: ServiceIdentifier): string {
  if (typeof id === 'function') return id.name;
  return typeof id === 'symbol' ? (id.description ?? '') : String(id);
}

/** The view of one inversify binding that extensions get. */
export class TrackedBinding implements ManagedBinding {
  readonly id: ServiceIdentifier;
  /** Replaced by its copy when a snapshot is restored. */
  raw: RawBinding;
  /** Whether the container still resolves it. */
  current = true;
  /** False if it belongs to another application, on a parent container. */
  readonly managed: boolean;
  bean: { name: string; label: string } | undefined;
  /** Set if a post-processor replaced its instance. */
  replaced: { original: object; replacement: object } | undefined;
  /** Set if building it has failed the start, so that those who look for further faults do not build it again. */
  failure: { error: unknown } | undefined;

  readonly #host: BindingHost;
  #named: { constraint: unknown; name: string | undefined } | undefined;

  constructor(raw: RawBinding, host: BindingHost, managed: boolean) {
    this.id = raw.serviceIdentifier;
    this.raw = raw;
    this.managed = managed;
    this.#host = host;
  }

  get alias(): boolean {
    return this.raw.targetServiceIdentifier !== undefined;
  }

  /** What to call it in a message. */
  get label(): string {
    return printable(this.bean?.label ?? (this.#className() || nameOf(this.id)));
  }

  get names(): readonly string[] {
    return [...new Set([this.requestName(), ...this.#plainNames()])].filter((name): name is string => Boolean(name));
  }

  /** Its `whenNamed` name, which the constraints of its dependencies may look for. */
  requestName(): string | undefined {
    const constraint = originalsOf(this.raw).isSatisfiedBy;
    if (this.#named?.constraint !== constraint) this.#named = { constraint, name: constraintName(constraint, this.id) };
    return this.#named!.name;
  }

  hasName(name: string): boolean {
    const constraint = originalsOf(this.raw).isSatisfiedBy;
    return this.#plainNames().includes(name) || (!accepts(constraint, this.id) && accepts(constraint, this.id, name));
  }

  get type(): Class | undefined {
    const { raw } = this;
    if (this.alias) return this.#target()?.type;
    if (raw.implementationType) return originalsOf(raw).implementationType;
    if (raw.type === 'ConstantValue' && typeof raw.value === 'object' && raw.value !== null) {
      const type: unknown = (Object.getPrototypeOf(raw.value) as object | null)?.constructor;
      if (typeof type === 'function') return type as Class;
    }
    return typeof this.id === 'function' ? (this.id as Class) : undefined;
  }

  get typeIsCertain(): boolean {
    if (this.alias) return this.#target()?.typeIsCertain ?? false;
    return Boolean(this.raw.implementationType) || this.raw.type === 'ConstantValue';
  }

  get singleton(): boolean {
    return this.alias ? (this.#target()?.singleton ?? false) : this.raw.scope === 'Singleton';
  }

  resolve(): unknown {
    const { raw } = this;
    if (!this.current) {
      return Promise.reject(new SchedulingError('ERR_UNBOUND', `${this.label} is no longer bound in the container.`));
    }
    if (this.failure) return Promise.reject(this.failure.error);
    if (raw.cache?.isRight) return raw.cache.value;
    const target = this.#target();
    return target ? target.resolve() : this.#host.build(raw);
  }

  /** Its value if that needs no building: a constant, or a singleton that is built or being built. */
  existing(): unknown {
    const { cache, type, value } = this.raw;
    return cache?.isRight ? cache.value : type === 'ConstantValue' ? value : undefined;
  }

  /** Has a singleton give `replacement` from now on. */
  replace(original: object, replacement: object): void {
    if (original === replacement || !this.singleton) return;
    this.replaced = { original, replacement };
    if (this.raw.cache?.value === original) this.raw.cache = { isRight: true, value: replacement };
  }

  /** The identifiers that it is declared to inject. */
  dependencies(): unknown[] {
    const type = originalsOf(this.raw).implementationType;
    return type ? injectionsOf(type) : (this.raw.metadata?.arguments.map(({ value }) => value) ?? []);
  }

  #className(): string | undefined {
    const name = this.type?.name;
    return name === 'Object' ? undefined : name;
  }

  #plainNames(): (string | undefined)[] {
    const own = [this.bean?.name, typeof this.id === 'function' ? undefined : nameOf(this.id)];
    return [...own, ...(this.#target()?.names ?? [this.#className()])];
  }

  /** Where an alias leads in the end, if that is one binding. */
  #target(passed: TrackedBinding[] = []): TrackedBinding | undefined {
    if (!this.alias || passed.includes(this)) return undefined;
    const [next, ...others] = this.#host
      .bindings(this.raw.targetServiceIdentifier!)
      .filter(({ raw, id }) => accepts(originalsOf(raw).isSatisfiedBy, id));
    if (!next || others.length > 0) return undefined;
    return next.alias ? next.#target([...passed, this]) : next;
  }
}
