import type { Container } from 'inversify';
import type { ContainerAdapter } from './container-adapter.js';
import type { BindingService, RawBinding } from './internals.js';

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
  owner: ContainerAdapter | undefined;
  /** The applications on its descendants, in the order of their starts. */
  readonly heirs = new Set<ContainerAdapter>();
  /** The means to resolve in it. Without an application of its own, it has those from its first activation on. */
  resolver: Pick<Container, 'getAsync'> | undefined;
  #adopter: ContainerAdapter | undefined;

  static of(service: BindingService): ContainerNode {
    return nodes.get(service) ?? new ContainerNode(service);
  }

  private constructor(public service: BindingService) {
    nodes.set(service, this);
  }

  /** The one application that processes its bindings, so that nothing is scheduled twice. */
  get manager(): ContainerAdapter | undefined {
    const user = this.owner ?? this.heirs.values().next().value;
    if (user) return user;
    const owners = this.#owners();
    return (this.#adopter = owners.find((owner) => owner === this.#adopter) ?? owners[0]);
  }

  /** The applications on this container, above it and below it. */
  get listeners(): ContainerAdapter[] {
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

  #owners(): ContainerAdapter[] {
    const owners = chainOf(this.service).map((link) => nodes.get(link)?.owner);
    return owners.filter((owner) => owner !== undefined);
  }
}
