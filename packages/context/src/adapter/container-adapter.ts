import type { BindToFluentSyntax, Container, ContainerModule, ServiceIdentifier } from 'inversify';
import { type Logger, printable } from '../../../support/index.js';
import type { Class } from '../common/extension-points.js';
import { implementationOf } from './activation-hook.js';
import { BindingIndex, type BindingListener } from './binding-index.js';
import { classOf } from './class-metadata.js';
import { chainOf, type ContainerListener, ContainerNode, leaving, type Origin } from './container-node.js';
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

export interface AdapterOptions {
  container: Container;
  ownsContainer: boolean;
  observer: BindingObserver;
  /** For an identifier that is answered without a binding, the function that gives its value. */
  supply: (id: ServiceIdentifier) => (() => unknown) | undefined;
  logger: Logger;
}

/** An application's hold on a container, from construction to `detach()`. */
export class ContainerAdapter implements ContainerListener {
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
    this.#index = new BindingIndex({ application: this, listener: observer, node, resolver: container, beans });
    node.owner = this;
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

  changed(node: ContainerNode, ids?: ServiceIdentifier[]): void {
    if (!ids && node === this.#node) for (const raw of ownBindings(node.service)) this.#singletons.purge(raw);
    (this.#isChild(node) ? this.#children.get(node) : this.#index)?.update(ids);
  }

  unbound(raws: RawBinding[]): void {
    for (const raw of raws) this.#singletons.unbound(raw);
  }

  snapshotTaken(snapshot: BindingService): void {
    this.#snapshots.push(new WeakRef(snapshot));
  }

  supply(serviceIdentifier: ServiceIdentifier): RawBinding[] | undefined {
    const value = this.#options.supply(serviceIdentifier);
    if (!value) return undefined;
    const cache = { isRight: false, value: undefined };
    return [
      { id: -1, serviceIdentifier, type: 'DynamicValue', scope: 'Transient', isSatisfiedBy: () => true, cache, value },
    ];
  }

  // A singleton is activated once, so its hook costs a later `get` nothing.
  watches(node: ContainerNode, raw: RawBinding): boolean {
    return raw.scope === 'Singleton' || this.#wantsTransient(node, implementationOf(raw));
  }

  // A child's singleton that was built before the start has no activation left to be found by.
  chosen(node: ContainerNode, raw: RawBinding): void {
    if (!raw.cache?.isRight || !this.#isChild(node)) return;
    this.#singletons.spare(this.#indexOf({ node }).find(raw)?.existing());
  }

  constructed(raw: RawBinding, instance: object): void {
    const binding = this.#index.find(raw);
    if (binding) this.#options.observer.activated(instance, binding);
  }

  activated(value: unknown, raw: RawBinding, origin: Origin): unknown {
    const { node } = origin;
    if (raw.scope !== 'Singleton' && !(isObject(value) && this.#wantsTransient(node, classOf(value)))) return value;
    const binding = this.#indexOf(origin).find(raw);
    if (binding?.singleton && node === this.#node && this.#destroys(binding)) this.#singletons.built(binding, value);
    else if (binding?.singleton) this.#singletons.spare(value);
    if (!binding && isObject(value)) this.#warnOfHidden(raw, classOf(value));
    if (!binding || !isObject(value)) return value;
    const result = this.#options.observer.activated(value, binding);
    binding.replace(value, result);
    return result;
  }

  #warnOfHidden(raw: RawBinding, type: Class | undefined): void {
    const { observer, logger } = this.#options;
    const rival = this.bindings(raw.serviceIdentifier).find((other) => other.raw.id !== raw.id);
    if (!rival || !type || leaving.has(raw) || this.#hidden.has(raw) || !observer.wantsTransient(type)) return;
    this.#hidden.add(raw);
    logger.warn(
      `${printable(type.name)} is not post-processed, so @Scheduled and @Async do nothing on it: a child container hides ` +
        `its binding of ${printable(nameOf(rival.id))}. Bind it in the application's container, or under another id.`,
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
  #indexOf({ node, resolver }: Origin): BindingIndex {
    if (!this.#isChild(node)) return this.#index;
    const listener = this.#options.observer;
    const index = this.#children.get(node) ?? new BindingIndex({ application: this, listener, node, only: new Set() });
    this.#children.set(node, index);
    index.useResolver(resolver);
    return index;
  }

  // A constant cannot be built anew, so a container that lives on must keep it intact.
  #destroys({ raw }: TrackedBinding): boolean {
    if (raw.type !== 'ConstantValue' || this.#options.ownsContainer) return true;
    return raw.moduleId !== undefined && this.#loadedModules.includes(raw.moduleId);
  }
}
