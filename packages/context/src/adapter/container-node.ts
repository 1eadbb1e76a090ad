import type { Container, ServiceIdentifier } from 'inversify';
import type { BindingService, RawBinding } from './internals.js';

/** A container, and the means to resolve in it. A child container has those from its first activation on. */
export interface Origin {
  readonly node: ContainerNode;
  resolver?: Pick<Container, 'getAsync'>;
}

/** An application, as the containers that it uses see it. */
export interface ContainerListener {
  /** The bindings of these ids, or of any, may have changed, and so may their manager. */
  changed(node: ContainerNode, ids?: ServiceIdentifier[]): void;
  /** inversify has destroyed and removed these bindings. */
  unbound(raws: RawBinding[]): void;
  /** For the owner only. */
  snapshotTaken(snapshot: BindingService): void;
  /** For the owner only: the bindings of an id that nobody binds. */
  supply(id: ServiceIdentifier): RawBinding[] | undefined;
  /** For the manager only: whether it wants to hear of the binding's values. */
  watches(node: ContainerNode, raw: RawBinding): boolean;
  /** For the manager only: the binding has accepted a request. */
  chosen(node: ContainerNode, raw: RawBinding): void;
  /** For the manager only: injection is done, and `@postConstruct` comes next. */
  constructed(raw: RawBinding, instance: object): void;
  /** For the manager only: the user's activation handlers come next. Gives the value to use. */
  activated(value: unknown, raw: RawBinding, origin: Origin): unknown;
}

/** Bindings whose unbinding is under way, which takes a while if their deactivation is asynchronous. */
export const leaving = new WeakSet<RawBinding>();

/** The links between containers are private. A look-up of this id, which nobody binds, notes each that it passes. */
export const ANCESTRY = { id: Symbol('ancestry'), passed: [] as BindingService[] };

/** A service and those that it falls back on, nearest first. */
export function chainOf(service: BindingService): BindingService[] {
  service.get(ANCESTRY.id);
  return ANCESTRY.passed.splice(0);
}

const nodes = new WeakMap<BindingService, ContainerNode>();

/** One container, and the applications that use it. Only the container keeps it alive. */
export class ContainerNode {
  /** The application on this very container. */
  owner: ContainerListener | undefined;
  /** The applications on its descendants, in the order of their starts. */
  readonly heirs = new Set<ContainerListener>();
  #adopter: ContainerListener | undefined;

  static of(service: BindingService): ContainerNode {
    return nodes.get(service) ?? new ContainerNode(service);
  }

  private constructor(public service: BindingService) {
    nodes.set(service, this);
  }

  /** The one application that processes its bindings, so that nothing is scheduled twice. */
  get manager(): ContainerListener | undefined {
    const user = this.owner ?? this.heirs.values().next().value;
    if (user) return user;
    const owners = this.#owners();
    return (this.#adopter = owners.find((owner) => owner === this.#adopter) ?? owners[0]);
  }

  /** The applications on this container, above it and below it. */
  get listeners(): ContainerListener[] {
    return [...this.#owners(), ...this.heirs];
  }

  changed(raws?: RawBinding[]): void {
    const ids = raws && [...new Set(raws.map((raw) => raw.serviceIdentifier))];
    for (const listener of this.listeners) listener.changed(this, ids);
  }

  /** A snapshot's service has taken the place of its own. */
  restored(service: BindingService): void {
    nodes.set((this.service = service), this);
    this.changed();
  }

  #owners(): ContainerListener[] {
    const owners = chainOf(this.service).map((link) => nodes.get(link)?.owner);
    return owners.filter((owner) => owner !== undefined);
  }
}
