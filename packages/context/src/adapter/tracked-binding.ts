import type { ServiceIdentifier } from 'inversify';
import { printable, SchedulingError } from '../../../support/index.js';
import type { Class, ManagedBinding } from '../common/extension-points.js';
import { captureValue, implementationOf } from './activation-hook.js';
import { classOf } from './class-metadata.js';
import { Constraint } from './constraint.js';
import type { ContainerNode } from './container-node.js';
import { canBuild } from './dependencies.js';
import type { RawBinding } from './internals.js';

/** What a `@Bean` is called. */
export interface BeanName {
  readonly name: string;
  readonly label: string;
}

/** The container that a binding is seen through. */
export interface BindingHost {
  readonly node: ContainerNode;
  /** By the `id` of the raw binding. */
  readonly beans?: ReadonlyMap<number, BeanName | undefined>;
  bindings(id: ServiceIdentifier): TrackedBinding[];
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
  /** Set if a post-processor replaced its instance. */
  replaced: { original: object; replacement: object } | undefined;
  /** Set if building it has failed the start, so that those who look for further faults do not build it again. */
  failure: { error: unknown } | undefined;

  readonly #host: BindingHost;

  constructor(raw: RawBinding, { host, managed }: { host: BindingHost; managed: boolean }) {
    this.id = raw.serviceIdentifier;
    this.raw = raw;
    this.managed = managed;
    this.#host = host;
  }

  get bean(): BeanName | undefined {
    return this.#host.beans?.get(this.raw.id);
  }

  get alias(): boolean {
    return this.raw.targetServiceIdentifier !== undefined;
  }

  /** What to call it in a message. */
  get label(): string {
    return printable(this.bean?.label ?? (this.#className() || nameOf(this.id)));
  }

  get names(): readonly string[] {
    return this.#names(Constraint.of(this.raw).inspectName());
  }

  get knownNames(): readonly string[] {
    return this.#names(Constraint.of(this.raw).name);
  }

  hasName(name: string): boolean {
    return this.#names().includes(name) || Constraint.of(this.raw).isNamed(name);
  }

  get type(): Class | undefined {
    const { raw } = this;
    if (this.alias) return this.#target()?.type;
    if (raw.implementationType) return implementationOf(raw);
    const isInstance = raw.type === 'ConstantValue' && typeof raw.value === 'object' && raw.value !== null;
    return (
      (isInstance && classOf(raw.value as object)) || (typeof this.id === 'function' ? (this.id as Class) : undefined)
    );
  }

  get typeIsCertain(): boolean {
    if (this.alias) return this.#target()?.typeIsCertain ?? false;
    return Boolean(this.raw.implementationType) || this.raw.type === 'ConstantValue';
  }

  get singleton(): boolean {
    return this.alias ? (this.#target()?.singleton ?? false) : this.raw.scope === 'Singleton';
  }

  get obstacle(): string | undefined {
    if (this.alias) return this.#target()?.obstacle;
    if (this.raw.cache?.isRight || canBuild(this.raw, this.#host.node.service)) return undefined;
    const cause = `Which dependencies ${this.label} gets depends on the request for it, and its constraint does not tell that request.`;
    if (Constraint.of(this.raw).request) return cause;
    return `${cause} whenNamed and whenTagged do, if you import inversify-scheduling before you call them.`;
  }

  resolve(): unknown {
    const { raw } = this;
    if (!this.current) {
      return Promise.reject(new SchedulingError('ERR_UNBOUND', `${this.label} is no longer bound in the container.`));
    }
    if (this.failure) return Promise.reject(this.failure.error);
    if (raw.cache?.isRight) return raw.cache.value;
    const { obstacle } = this;
    const { resolver, service } = this.#host.node;
    if (obstacle) {
      const fix = 'Bind it with whenNamed or whenTagged, or resolve it before it is needed.';
      return Promise.reject(new SchedulingError('ERR_UNKNOWN_REQUEST', `${obstacle} ${fix}`));
    }
    const target = this.#target();
    if (this.alias) return target ? target.resolve() : resolver!.getAsync(raw.targetServiceIdentifier!);
    return captureValue(raw, () => {
      // The look-up hooks the binding, and has its rivals answer the pin.
      service.get(this.id);
      return resolver!.getAsync(this.id, Constraint.of(raw).pin());
    });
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

  #className(): string | undefined {
    const name = this.type?.name;
    return name === 'Object' ? undefined : name;
  }

  #names(constrained?: string): string[] {
    const own = [constrained, this.bean?.name, typeof this.id === 'function' ? undefined : nameOf(this.id)];
    const all = new Set([...own, ...(this.#target()?.knownNames ?? [this.#className()])]);
    return [...all].filter((name): name is string => Boolean(name));
  }

  /** Where an alias leads in the end, if that is one binding. */
  #target(passed: TrackedBinding[] = []): TrackedBinding | undefined {
    if (!this.alias || passed.includes(this)) return undefined;
    const [next, ...others] = this.#host
      .bindings(this.raw.targetServiceIdentifier!)
      .filter(({ raw }) => Constraint.of(raw).accepts());
    if (!next || others.length > 0) return undefined;
    return next.alias ? next.#target([...passed, this]) : next;
  }
}
