// A parent cannot list its children, so the hooks go on inversify's prototypes. They act when bindings change and when
// a plan is made, and change nothing in a container that no application uses.
import { Container, type ContainerModule, type ServiceIdentifier } from 'inversify';
import { isThenable, unlessThrows } from '../../../support/index.js';
import { isHooked, prepare, traced } from './activation-hook.js';
import { recordQualifiers } from './constraint.js';
import { ANCESTRY, ContainerNode, leaving } from './container-node.js';
import { type BindingService, heldBy, ownBindings, type PlanCache, type RawBinding, servicesOf } from './internals.js';
import { recordParents, replanAll } from './plans.js';

type Method = (...args: unknown[]) => unknown;
type Methods = Record<string, Method>;
type Finder = (service: BindingService, ...args: never[]) => Iterable<RawBinding> | undefined;

const instrumented = new WeakSet<object>();
/** The bindings that came or went in a container that an application uses. */
const changed = new WeakSet<RawBinding>();
/** The id of the binding that was made last, until a look-up may have put it in a plan. */
let unplanned: number | undefined;

const byId: Finder = (service, id: number) => service.getById(id);
const byModuleId: Finder = (service, id: number) => service.getByModuleId(id);
const byIdentifier: Finder = (service, given: ServiceIdentifier | { id: number }) =>
  typeof given === 'object' ? service.getById(given?.id) : service.getNonParentBindings(given, true);
const byModules: Finder = (service, ...modules: ContainerModule[]) =>
  modules.flatMap(({ id }) => [...(service.getByModuleId(id) ?? [])]);

// On import, which comes before the binding of any class that uses this library, and so also before any start.
// If it fails, the first start says that this inversify is not supported.
for (const record of [recordQualifiers, recordParents]) unlessThrows(() => record(new Container()));

/** Hooks the copy of inversify that `sample`, a container made for this purpose, belongs to. */
export function instrument(sample: Container): void {
  const { activationService, bindingService, planResultCacheService } = servicesOf(sample);
  if (instrumented.has(sample.constructor)) return;
  instrumented.add(sample.constructor);
  recordQualifiers(sample);
  recordParents(sample);
  instrumentBindings(Object.getPrototypeOf(bindingService));
  instrumentPlans(Object.getPrototypeOf(planResultCacheService), sample);
  instrumentContainer(Object.getPrototypeOf(sample));
  const activations: typeof activationService = Object.getPrototypeOf(activationService);
  const { get } = activations;
  activations.get = function (id) {
    const handlers = get.call(this, id);
    return handlers && isHooked(id) ? Array.from(handlers, traced) : handlers;
  };
}

function instrumentPlans(prototype: PlanCache, sample: Container): void {
  const { invalidateServiceBinding: patch } = prototype;
  // inversify would patch a new binding in before the calls that follow `to(…)` have given it its scope.
  prototype.invalidateServiceBinding = function (change) {
    if (changed.has(change.binding)) this.clearCache();
    else patch?.call(this, change);
  };
  // Called on a binding that is in a plan, the one needs a hook and the other overwrites it.
  const syntax = sample.bind('sample').toDynamicValue(() => 0);
  for (const [name, owner] of Object.entries({ inSingletonScope: syntax, onActivation: syntax.whenDefault() })) {
    around<typeof syntax>(Object.getPrototypeOf(owner), name, (self, proceed, ...args) => {
      if (self.getIdentifier().id !== unplanned) replanAll();
      return proceed(...args);
    });
  }
}

function instrumentBindings(prototype: BindingService & Methods): void {
  const { clone, getNonParentBindings, set } = prototype;
  prototype.getNonParentBindings = function (id, listing) {
    if (listing) return getNonParentBindings.call(this, id, listing);
    if (id === ANCESTRY.id) return void ANCESTRY.passed.push(this);
    const raws = getNonParentBindings.call(this, id);
    if (!raws) return ContainerNode.of(this).owner?.supply(id);
    unplanned = undefined;
    prepare(ContainerNode.of(this), raws);
    return getNonParentBindings.call(this, id);
  };
  prototype.set = function (raw) {
    set.call(this, raw);
    const node = ContainerNode.of(this);
    unplanned = raw.id;
    if (!node.manager) return;
    changed.add(raw);
    // A plan takes an autobound class in with no further look-up.
    prepare(node, [raw]);
    node.changed([raw]);
  };
  prototype.clone = function () {
    const snapshot = clone.call(this);
    ContainerNode.of(this).owner?.snapshotTaken(snapshot);
    return snapshot;
  };
  const removals = { removeById: byId, removeAllByModuleId: byModuleId, removeAllByServiceId: byIdentifier };
  for (const [name, find] of Object.entries(removals)) {
    around<BindingService>(prototype, name, (service, remove, key) => {
      const raws = heldBy(service, find(service, key as never));
      remove(key);
      const node = ContainerNode.of(service);
      if (node.manager) for (const raw of raws) changed.add(raw);
      for (const listener of node.listeners) listener.unbound(raws);
      node.changed(raws);
    });
  }
}

function instrumentContainer(prototype: Methods): void {
  const nodeOf = (container: Container): ContainerNode => ContainerNode.of(servicesOf(container).bindingService);
  const removals = { unbind: byIdentifier, rebind: byIdentifier, unload: byModules, unbindAll: ownBindings };
  for (const [name, find] of Object.entries(removals)) {
    around<Container>(prototype, name, (container, ...call) => unbinding(nodeOf(container), find, ...call));
  }
  around<Container>(prototype, 'load', (container, load, ...modules) => {
    const node = nodeOf(container);
    // A module gets its own `unbind` and `rebind`, which bypass the container's.
    const watched = (module: ContainerModule): object => ({
      id: module.id,
      load: (options: Methods) => {
        for (const name of ['unbind', 'rebind'])
          around(options, name, (_, ...call) => unbinding(node, byIdentifier, ...call));
        return module.load(options as never);
      },
    });
    return load(...(node.manager ? (modules as ContainerModule[]).map(watched) : modules));
  });
  around<Container>(prototype, 'restore', (container, restore) => {
    const node = nodeOf(container);
    restore();
    node.restored(servicesOf(container).bindingService);
  });
}

// inversify destroys an instance before it removes the binding, and keeps the binding if that fails.
function unbinding(node: ContainerNode, find: Finder, unbind: Method, ...args: unknown[]): unknown {
  if (!node.manager) return unbind(...args);
  const raws = heldBy(node.service, find(node.service, ...(args as never[])));
  for (const raw of raws) leaving.add(raw);
  node.changed(raws);
  const end = (): void => {
    for (const raw of raws) leaving.delete(raw);
    node.changed(raws);
  };
  let result: unknown;
  try {
    result = unbind(...args);
    return isThenable(result) ? (result as Promise<unknown>).finally(end) : result;
  } finally {
    if (!isThenable(result)) end();
  }
}

/** Wraps a method in each of its forms: both majors have some methods in two of these three. */
function around<Self>(
  target: Methods,
  name: string,
  advice: (self: Self, proceed: Method, ...args: unknown[]) => unknown,
): void {
  const forms = [name, `${name}Sync`, `${name}Async`].filter((form) => target[form]);
  if (forms.length === 0) throw new Error(`it has no ${name}()`);
  for (const form of forms) {
    const original = target[form]!;
    target[form] = function (...args) {
      return advice(this as Self, original.bind(this), ...args);
    };
  }
}
