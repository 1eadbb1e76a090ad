// What this library assumes of inversify beyond its documented API. Nothing outside this folder relies on it.
import type { Container, ServiceIdentifier } from 'inversify';
import { SchedulingError } from '../../../support/index.js';
import type { Class } from '../common/extension-points.js';

/** A container, or the context that an activation handler gets from one. */
export interface Resolver {
  get(id: ServiceIdentifier, options?: object): unknown;
  getAsync(id: ServiceIdentifier, options?: object): Promise<unknown>;
}

export type Activation = (context: Resolver, value: unknown) => unknown;

export interface Constraints {
  name: unknown;
  serviceIdentifier: ServiceIdentifier;
  tags: Map<unknown, unknown>;
  getAncestor(): unknown;
}

/** inversify's record of a binding. A snapshot copies it, keeping its `id`. */
export interface RawBinding {
  id: number;
  serviceIdentifier: ServiceIdentifier;
  type: string;
  isSatisfiedBy: (constraints: Constraints) => boolean;
  moduleId?: number;
  scope?: string;
  cache?: { isRight: boolean; value: unknown };
  value?: unknown;
  implementationType?: Class;
  targetServiceIdentifier?: ServiceIdentifier;
  metadata?: { arguments: { value: unknown }[] };
  onActivation?: Activation;
  onDeactivation?: (value: unknown) => unknown;
}

/** The bindings of one container. */
export interface BindingService {
  clone(): BindingService;
  get(id: ServiceIdentifier): Iterable<RawBinding> | undefined;
  getById(id: number): Iterable<RawBinding> | undefined;
  getByModuleId(id: number): Iterable<RawBinding> | undefined;
  getNonParentBindings(id: ServiceIdentifier): Iterable<RawBinding> | undefined;
  getNonParentBoundServices(): Iterable<ServiceIdentifier>;
  removeAllByModuleId(id: number): void;
  removeAllByServiceId(id: ServiceIdentifier): void;
  removeById(id: number): void;
  set(binding: RawBinding): void;
}

interface HandlerService<Handler> {
  get(id: ServiceIdentifier): Iterable<Handler> | undefined;
  removeAllByModuleId(id: number): void;
}

/** What a plugin is handed. `restore()` replaces all but the plan cache. */
export interface Services {
  readonly activationService: HandlerService<Activation>;
  readonly bindingService: BindingService;
  readonly deactivationService: HandlerService<(value: unknown) => unknown>;
  readonly planResultCacheService: { clearCache(): void };
}

const METHODS: Record<keyof Services, string[]> = {
  activationService: ['get', 'removeAllByModuleId'],
  bindingService: [
    ...['clone', 'get', 'getById', 'getByModuleId', 'getNonParentBindings', 'getNonParentBoundServices'],
    ...['removeAllByModuleId', 'removeAllByServiceId', 'removeById', 'set'],
  ],
  deactivationService: ['get', 'removeAllByModuleId'],
  planResultCacheService: ['clearCache'],
};

/** The error for a container that does not work as assumed here. */
export function unsupported(detail: string): SchedulingError {
  return new SchedulingError(
    'ERR_UNSUPPORTED_CONTAINER',
    `This version of inversify is not supported: ${detail}. Install inversify 8.3, or 7.5.2.`,
  );
}

/** The inner services of a container. */
export function servicesOf(container: Container): Services {
  let services: Record<string, Record<string, unknown> | undefined> | undefined;
  class Plugin {
    constructor(_container: unknown, context: typeof services) {
      services = context;
      Object.assign(this, { [Symbol.for('@inversifyjs/plugin/isPlugin')]: true });
    }
    load(): void {}
  }
  container.register(Plugin as never);
  for (const [service, methods] of Object.entries(METHODS)) {
    const missing = methods.find((method) => typeof services?.[service]?.[method] !== 'function');
    if (missing) throw unsupported(`its plugins get no ${service}.${missing}`);
  }
  return services as unknown as Services;
}

/** Whether the container itself binds `id`, whatever the constraints. */
export function isBoundHere(container: Container, id: ServiceIdentifier): boolean {
  return servicesOf(container).bindingService.getNonParentBindings(id) !== undefined;
}

/** The bindings that a service holds itself: all, or those of one id. */
export function ownBindings(service: BindingService, id?: ServiceIdentifier): RawBinding[] {
  if (id !== undefined) return [...(service.getNonParentBindings(id) ?? [])];
  return [...service.getNonParentBoundServices()].flatMap((each) => ownBindings(service, each));
}

/**
 * The services that `lookUp` consults for an id that nobody binds: those of a container and of its ancestors, nearest
 * first. The links between them are private, so they are observed for the length of this one synchronous call.
 */
export function chainOf(sample: BindingService, lookUp: (id: symbol) => void): BindingService[] {
  const prototype = Object.getPrototypeOf(sample) as BindingService;
  const original = prototype.getNonParentBindings;
  const probe = Symbol('probe');
  const chain = new Set<BindingService>();
  prototype.getNonParentBindings = function (id) {
    if (id === probe) chain.add(this);
    return original.call(this, id);
  };
  try {
    lookUp(probe);
  } finally {
    prototype.getNonParentBindings = original;
  }
  return [...chain];
}

/** Shadows a method on one object; `replacement` gets what was there first. Gives the function that undoes it. */
export function override<Target extends object, Key extends keyof Target>(
  target: Target,
  key: Key,
  replacement: (original: Target[Key]) => Target[Key],
): () => void {
  type Method = (...args: unknown[]) => unknown;
  const own = Object.getOwnPropertyDescriptor(target, key);
  const original: Method = (...args) =>
    ((own?.value ?? (Object.getPrototypeOf(target) as Target)[key]) as Method).apply(target, args);
  Object.defineProperty(target, key, {
    value: replacement(original as Target[Key]),
    configurable: true,
    writable: true,
  });
  return () => void (own ? Object.defineProperty(target, key, own) : delete target[key]);
}

/** Makes a singleton binding forget its instance. */
export function emptyCache(raw: RawBinding): void {
  raw.cache = { isRight: false, value: undefined };
}

export function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}
