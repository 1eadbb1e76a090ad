import type { ServiceIdentifier } from 'inversify';
import type { ContainerAdapter } from './container-adapter.js';
import { chainOf, ContainerNode, leaving } from './container-node.js';
import { type BindingService, ownBindings, type RawBinding } from './internals.js';
import { type BindingHost, TrackedBinding } from './tracked-binding.js';

/** Hears, synchronously, of the bindings that an application manages. Aliases are left out. */
export interface BindingListener {
  /** Its scope and constraints may not be set yet. */
  added(binding: TrackedBinding): void;
  removed(binding: TrackedBinding): void;
}

interface IndexOptions extends Omit<BindingHost, 'bindings'> {
  application: ContainerAdapter;
  listener: BindingListener;
  /** If given, it lists only these bindings, and those that `find` adds. */
  only?: Set<number>;
}

/** The bindings that a container resolves, its parents' included. An update reports the differences that it finds. */
export class BindingIndex {
  readonly #options: IndexOptions & BindingHost;
  readonly #byId = new Map<ServiceIdentifier, TrackedBinding[]>();

  constructor(options: IndexOptions) {
    this.#options = { ...options, bindings: (id) => this.list(id) };
  }

  list(id?: ServiceIdentifier): TrackedBinding[] {
    return id === undefined ? [...this.#byId.values()].flat() : [...(this.#byId.get(id) ?? [])];
  }

  find({ id, serviceIdentifier }: RawBinding): TrackedBinding | undefined {
    const { only } = this.#options;
    if (only && !only.has(id)) {
      only.add(id);
      this.update([serviceIdentifier]);
    }
    return this.#byId.get(serviceIdentifier)?.find(({ raw }) => raw.id === id);
  }

  update(ids?: ServiceIdentifier[]): void {
    const chain = chainOf(this.#options.node.service);
    ids ??= [...this.#byId.keys(), ...chain.toReversed().flatMap((link) => [...link.getNonParentBoundServices()])];
    // As in inversify, the nearest container that binds an id hides the bindings of those above it.
    for (const id of new Set(ids)) this.#read(id, chain.find((link) => ownBindings(link, id)[0]) ?? chain[0]!);
  }

  close(): void {
    for (const binding of this.list()) binding.current = false;
    this.#byId.clear();
  }

  #read(id: ServiceIdentifier, service: BindingService): void {
    const { application, listener, only } = this.#options;
    const managed = ContainerNode.of(service).manager === application;
    const raws = ownBindings(service, id).filter((raw) => !leaving.has(raw) && only?.has(raw.id) !== false);
    const before = new Map(this.#byId.get(id)?.map((binding) => [binding.raw.id, binding]));
    const added: TrackedBinding[] = [];
    const now = raws.map((raw) => {
      const known = before.get(raw.id);
      // A restored copy is the same binding only if it still holds the same instance.
      const same =
        known?.managed === managed && (raw.type === 'ConstantValue' || known.raw.cache?.value === raw.cache?.value);
      const binding = same ? known : new TrackedBinding(raw, { host: this.#options, managed });
      if (same) before.delete(raw.id);
      else added.push(binding);
      binding.raw = raw;
      return binding;
    });
    if (now.length > 0) this.#byId.set(id, now);
    else this.#byId.delete(id);
    for (const binding of added) if (binding.managed && !binding.alias) listener.added(binding);
    for (const binding of before.values()) {
      if (binding.managed && !binding.alias) listener.removed(binding);
      binding.current = false;
    }
  }
}
