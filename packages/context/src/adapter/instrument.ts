// A parent cannot list its children, so the hooks go on inversify's prototypes. They act when bindings change and when
// a plan is made, and change nothing in a container that no application uses.
import type { Container, ContainerModule, ServiceIdentifier } from 'inversify';
import { isThenable } from '../../../support/index.js';
import { prepare, traced } from './activation-hook.js';
import { recordQualifiers } from './constraint.js';
import { ANCESTRY, ContainerNode, leaving } from './container-node.js';
import { type BindingService, heldBy, ownBindings, type RawBinding, type Services, servicesOf } from './internals.js';

type Method = (...args: unknown[]) => unknown;
type Methods = Record<string, Method>;
type Finder = (service: BindingService, ...args: never[]) => Iterable<RawBinding> | undefined;

const instrumented = new WeakSet<object>();

const byId: Finder = (service, id: number) => service.getById(id);
const byModuleId: Finder = (service, id: number) => service.getByModuleId(id);
const byServiceId: Finder = (service, id: ServiceIdentifier) => service.getNonParentBindings(id);
const byIdentifier: Finder = (service, given: ServiceIdentifier | { id: number }) =>
  typeof given === 'object' ? service.getById(given?.id) : service.getNonParentBindings(given);
const byModules: Finder = (service, ...modules: ContainerModule[]) =>
  modules.flatMap(({ id }) => [...(service.getByModuleId(id) ?? [])]);

/** Hooks the copy of inversify that `sample`, a container made for this purpose, belongs to. */
export function instrument(sample: Container): void {
  const { activationService, bindingService } = servicesOf(sample);
  if (instrumented.has(sample.constructor)) return;
  instrumented.add(sample.constructor);
  recordQualifiers(sample);
  instrumentBindings(Object.getPrototypeOf(bindingService), sample.bind('sample').toConstantValue(0).whenDefault());
  instrumentContainer(Object.getPrototypeOf(sample));
  const activations: Services['activationService'] = Object.getPrototypeOf(activationService);
  const { get } = activations;
  activations.get = function (id) {
    const handlers = get.call(this, id);
    return handlers && Array.from(handlers, traced);
  };
}

function instrumentBindings(prototype: BindingService & Methods, onSyntax: object): void {
  let latest: [ContainerNode, RawBinding[]] | undefined;
  const { clone, getNonParentBindings, set } = prototype;
  prototype.getNonParentBindings = function (id) {
    if (id === ANCESTRY.id) return void ANCESTRY.passed.push(this);
    const raws = getNonParentBindings.call(this, id);
    if (!raws) return ContainerNode.of(this).owner?.supply(id);
    prepare(ContainerNode.of(this), raws);
    return getNonParentBindings.call(this, id);
  };
  prototype.set = function (raw) {
    set.call(this, raw);
    const node = ContainerNode.of(this);
    if (!node.manager) return;
    if (!latest) queueMicrotask(() => (latest = undefined));
    // A plan that inversify has cached takes the new binding in at once, with no look-up.
    prepare(...(latest = [node, [raw]]));
    node.changed([raw]);
  };
  around(Object.getPrototypeOf(onSyntax), 'onActivation', (_, onActivation, handler) => {
    const next = onActivation(handler);
    // The user's handler has taken the place of the hook.
    if (latest) prepare(...latest);
    return next;
  });
  prototype.clone = function () {
    const snapshot = clone.call(this);
    ContainerNode.of(this).owner?.snapshotTaken(snapshot);
    return snapshot;
  };
  const removals = { removeById: byId, removeAllByModuleId: byModuleId, removeAllByServiceId: byServiceId };
  for (const [name, find] of Object.entries(removals)) {
    around<BindingService>(prototype, name, (service, remove, key) => {
      const raws = heldBy(service, find(service, key as never));
      remove(key);
      for (const listener of ContainerNode.of(service).listeners) listener.unbound(raws);
      ContainerNode.of(service).changed(raws);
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
