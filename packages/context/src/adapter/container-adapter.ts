import type { BindToFluentSyntax, Container, ContainerModule, ServiceIdentifier } from 'inversify';
import { type Logger, printable } from '../../../support/index.js';
import type { Class } from '../common/extension-points.js';
import { implementationOf } from './activation-hook.js';
import { BindingIndex, type BindingListener } from './binding-index.js';
import { classOf } from './class-metadata.js';
import { chainOf, ContainerNode, leaving } from './container-node.js';
import { type BindingService, isObject, ownBindings, type RawBinding, servicesOf } from './internals.js';
import { inUse, replan } from './plans.js';
import { Singletons } from './singletons.js';
import { type BeanName, nameOf, type TrackedBinding } from './tracked-binding.js';

/** Hears, synchronously, of the bindings that an application manages, and of their instances. */
export interface BindingObserver extends BindingListener {
  /** Whether it needs every binding of a child container, which only an instance reveals. */
  readonly wantsEveryBinding: boolean;
  /** Whether it needs the transient instances of a class, or for `undefined` those of a factory. */
  wantsTransient(type: Class | undefined): boolean;
  /** May come more than once for an instance. Gives the object to use. */
  activated(instance: object, binding: TrackedBinding): object;
}

/** The container of a binding, and the one that is resolving it. */
type Origin = { node: ContainerNode; resolver: ContainerNode['resolver'] };

export interface AdapterOptions {
  container: Container;
  ownsContainer: boolean;
  observer: BindingObserver;
  /** For an identifier that is answered without a binding, the function that gives its value. */
  supply: (id: ServiceIdentifier) => (() => unknown) | undefined;
  logger: Logger;
}

/** An application's hold on a container, from construction to `detach()`. */
export class ContainerAdapter {
  readonly #options: AdapterOptions;
  readonly #node: ContainerNode;
  readonly #ancestors: ContainerNode[];
  readonly #index: BindingIndex;
  /** For each child container, the bindings that have given an instance. */
  readonly #children = new WeakMap<ContainerNode, BindingIndex>();
  readonly #singletons: Singletons;
  readonly #madeBindings = new Map<number, BeanName | undefined>();
  readonly #loadedModules: number[] = [];
  readonly #snapshots: WeakRef<BindingService>[] = [];
  readonly #valuesAtStart = new Set<unknown>();
  readonly #hidden = new WeakSet<RawBinding>();
  readonly #use: WeakRef<Container>;

  constructor(options: AdapterOptions) {
    const { container, observer, logger } = (this.#options = options);
    const services = servicesOf(container);
    const node = (this.#node = ContainerNode.of(services.bindingService));
    this.#ancestors = chainOf(node.service).slice(1).map(ContainerNode.of);
    this.#singletons = new Singletons(services, logger);
    const beans = this.#madeBindings;
    this.#index = new BindingIndex({ application: this, listener: observer, node, beans });
    node.owner = this;
    node.resolver = container;
    inUse.add((this.#use = new WeakRef(container)));
    for (const ancestor of this.#ancestors) ancestor.heirs.add(this);
    this.#managersChanged();
    for (const binding of this.bindings()) {
      this.#valuesAtStart.add(binding.raw.cache?.value);
      this.#singletons.spare(binding.existing());
    }
  }

  bindings(id?: ServiceIdentifier): TrackedBinding[] {
    return this.#index.list(id);
  }

  /** Makes a binding that `detach()` removes. */
  bind(id: ServiceIdentifier, define: (to: BindToFluentSyntax<unknown>) => unknown, bean?: BeanName): TrackedBinding {
    define(this.#options.container.bind(id));
    const binding = this.bindings(id).at(-1)!;
    this.#madeBindings.set(binding.raw.id, bean);
    return binding;
  }

  /** Has inversify plan anew, because the observer wants other instances from now on. */
  replan(): void {
    replan(this.#options.container);
  }

  /** Loads a module until `detach()`, unless the user has loaded it. */
  async load(module: ContainerModule): Promise<void> {
    if (this.#node.service.getByModuleId(module.id)) return;
    this.#loadedModules.push(module.id);
    const { container } = this.#options;
    await (typeof container.loadAsync === 'function' ? container.loadAsync(module) : container.load(module));
  }

  /** Destroys the singletons that were built in this container since the start. */
  destroySingletons(): Promise<void> {
    const own = ownBindings(this.#node.service).flatMap((raw) => this.#index.find(raw) ?? []);
    return this.#singletons.destroyAll(
      own.filter((binding) => this.#destroys(binding) && !this.#valuesAtStart.has(binding.raw.cache?.value)),
    );
  }

  /** Takes out of the container, and of its snapshots, all that the application put in. */
  detach(): void {
    const services = servicesOf(this.#options.container);
    for (const { raw, replaced } of this.bindings()) {
      if (replaced && raw.cache?.value === replaced.replacement)
        raw.cache = { isRight: true, value: replaced.original };
    }
    this.#index.close();
    this.#node.owner = undefined;
    inUse.delete(this.#use);
    for (const ancestor of this.#ancestors) ancestor.heirs.delete(this);
    for (const service of [services.bindingService, ...this.#snapshots.flatMap((snapshot) => snapshot.deref() ?? [])]) {
      for (const id of this.#madeBindings.keys()) service.removeById(id);
      for (const id of this.#loadedModules) service.removeAllByModuleId(id);
      for (const raw of ownBindings(service)) this.#singletons.purge(raw);
    }
    for (const id of this.#loadedModules) {
      services.activationService.removeAllByModuleId(id);
      services.deactivationService.removeAllByModuleId(id);
    }
    this.#managersChanged();
  }

  /** The bindings of these ids, or of any, may have changed, and so may their manager. */
  changed(node: ContainerNode, ids?: ServiceIdentifier[]): void {
    if (!ids && node === this.#node) for (const raw of ownBindings(node.service)) this.#singletons.purge(raw);
    (this.#isChild(node) ? this.#children.get(node) : this.#index)?.update(ids);
  }

  /** inversify has destroyed and removed these bindings. */
  unbound(raws: RawBinding[]): void {
    for (const raw of raws) this.#singletons.unbound(raw);
  }

  snapshotTaken(snapshot: BindingService): void {
    this.#snapshots.push(new WeakRef(snapshot));
  }

  /** The bindings of an id that nobody binds. */
  supply(serviceIdentifier: ServiceIdentifier): RawBinding[] | undefined {
    const value = this.#options.supply(serviceIdentifier);
    if (!value) return undefined;
    const cache = { isRight: false, value: undefined };
    return [
      { id: -1, serviceIdentifier, type: 'DynamicValue', scope: 'Transient', isSatisfiedBy: () => true, cache, value },
    ];
  }

  /** Whether it wants to hear of the values. A singleton is activated once, so its hook costs a later `get` nothing. */
  watches(node: ContainerNode, raw: RawBinding): boolean {
    return raw.scope === 'Singleton' || this.#wantsTransient(node, implementationOf(raw));
  }

  /** A plan takes in a singleton that is built. In a child, it has no activation left to be found by. */
  reused(node: ContainerNode, raw: RawBinding): void {
    if (this.#isChild(node)) this.#singletons.spare(this.#indexOf(node).find(raw)?.existing());
  }

  /** Injection is done, and `@postConstruct` comes next. */
  constructed(raw: RawBinding, instance: object): void {
    const binding = this.#index.find(raw);
    if (binding) this.#options.observer.activated(instance, binding);
  }

  /** The user's activation handlers come next. Gives the value to use. */
  activated(value: unknown, raw: RawBinding, { node, resolver }: Origin): unknown {
    if (raw.scope !== 'Singleton' && !(isObject(value) && this.#wantsTransient(node, classOf(value)))) return value;
    if (this.#isChild(node)) node.resolver ??= resolver;
    const binding = this.#indexOf(node).find(raw);
    if (binding?.singleton && node === this.#node && this.#destroys(binding)) this.#singletons.built(binding, value);
    else if (binding?.singleton) this.#singletons.spare(value);
    if (!binding && isObject(value)) this.#warnOfHidden(node, raw, classOf(value));
    if (!binding || !isObject(value)) return value;
    const result = this.#options.observer.activated(value, binding);
    binding.replace(value, result);
    return result;
  }

  #warnOfHidden(node: ContainerNode, raw: RawBinding, type: Class | undefined): void {
    const { observer, logger } = this.#options;
    const bound = !leaving.has(raw) && ownBindings(node.service, raw.serviceIdentifier).includes(raw);
    if (!bound || !type || this.#hidden.has(raw) || !observer.wantsTransient(type)) return;
    this.#hidden.add(raw);
    logger.warn(
      `${printable(type.name)} is not post-processed, so @Scheduled and @Async do nothing on it: a child container hides ` +
        `its binding of ${printable(nameOf(raw.serviceIdentifier))}. Bind it in the application's container, or under another id.`,
    );
  }

  #managersChanged(): void {
    for (const node of [this.#node, ...this.#ancestors]) node.changed();
    this.replan();
  }

  #isChild(node: ContainerNode): boolean {
    return node !== this.#node && !this.#ancestors.includes(node);
  }

  #wantsTransient(node: ContainerNode, type: Class | undefined): boolean {
    const { observer } = this.#options;
    return observer.wantsTransient(type) || (observer.wantsEveryBinding && this.#isChild(node));
  }

  // Only an activation hands out something that resolves in a child, so its bindings are found by their first instance.
  #indexOf(node: ContainerNode): BindingIndex {
    if (!this.#isChild(node)) return this.#index;
    const options = { application: this, listener: this.#options.observer, node };
    if (!this.#children.has(node)) this.#children.set(node, new BindingIndex({ ...options, only: new Set() }));
    return this.#children.get(node)!;
  }

  // A constant cannot be built anew, so a container that lives on must keep it intact.
  #destroys({ raw }: TrackedBinding): boolean {
    if (raw.type !== 'ConstantValue' || this.#options.ownsContainer) return true;
    return raw.moduleId !== undefined && this.#loadedModules.includes(raw.moduleId);
  }
}
