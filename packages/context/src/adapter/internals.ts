// What this library assumes of inversify beyond its documented API. Nothing outside this folder relies on it.
import type { BindingConstraints as Request, Container, ServiceIdentifier } from 'inversify';
import type { Class } from '../common/extension-points.js';

export type Activation = (context: Pick<Container, 'getAsync'>, value: unknown) => unknown;

/** A constructor parameter, a property, or an argument of a resolved value. `value` is its id, unless it is unmanaged. */
export interface Injection extends Pick<Request, 'name' | 'tags'> {
  value?: ServiceIdentifier | { unwrap(): ServiceIdentifier };
  chained?: boolean;
  optional?: boolean;
  /** 1 if it takes a single value. */
  kind?: number;
}

/** inversify's record of a binding. A snapshot copies it, keeping its `id`. */
export interface RawBinding {
  id: number;
  serviceIdentifier: ServiceIdentifier;
  type: string;
  isSatisfiedBy: (request: Request) => boolean;
  moduleId?: number;
  scope?: string;
  cache?: { isRight: boolean; value: unknown };
  value?: unknown;
  implementationType?: Class;
  targetServiceIdentifier?: ServiceIdentifier;
  metadata?: { arguments: Injection[] };
  onActivation?: Activation;
  onDeactivation?: (value: unknown) => unknown;
}

/** The bindings of one container. */
export interface BindingService {
  clone(): BindingService;
  get(id: ServiceIdentifier): Iterable<RawBinding> | undefined;
  getById(id: number): Iterable<RawBinding> | undefined;
  getByModuleId(id: number): Iterable<RawBinding> | undefined;
  /** `listing` is this library's own: it marks a look-up that is not for a plan. */
  getNonParentBindings(id: ServiceIdentifier, listing?: true): Iterable<RawBinding> | undefined;
  getNonParentBoundServices(): Iterable<ServiceIdentifier>;
  removeAllByModuleId(id: number): void;
  removeById(id: number): void;
  set(binding: RawBinding): void;
}

interface HandlerService<Handler> {
  get(id: ServiceIdentifier): Iterable<Handler> | undefined;
  removeAllByModuleId(id: number): void;
}

/** The plans of one container. A child's cache subscribes to its parent's, and is cleared with it. */
export interface PlanCache {
  clearCache(): void;
  subscribe(child: PlanCache): void;
  /** Patches the plans for a binding that came or went. Early versions of inversify 7 clear them instead. */
  invalidateServiceBinding?(change: { binding: RawBinding }): void;
}

/** What a plugin is handed. `restore()` replaces all but the plan cache. */
export interface Services {
  readonly activationService: HandlerService<Activation>;
  readonly bindingService: BindingService;
  readonly deactivationService: HandlerService<(value: unknown) => unknown>;
  readonly planResultCacheService: PlanCache;
}

const known = new WeakMap<Container, Services>();

class ServicesPlugin {
  constructor(container: Container, services: Services) {
    known.set(container, services);
    Object.assign(this, { [Symbol.for('@inversifyjs/plugin/isPlugin')]: true });
  }

  load(): void {}
}

/** The inner services of a container. */
export function servicesOf(container: Container): Services {
  if (!known.has(container)) container.register?.(ServicesPlugin as never);
  if (!known.has(container)) throw new Error('it takes no plugins, which came with inversify 7');
  return known.get(container)!;
}

/** Whether the container itself binds `id`, whatever the constraints. */
export function isBoundHere(container: Container, id: ServiceIdentifier): boolean {
  return ownBindings(servicesOf(container).bindingService, id).length > 0;
}

/** The bindings that a service holds itself: all, or those of one id. */
export function ownBindings(service: BindingService, id?: ServiceIdentifier): RawBinding[] {
  if (id !== undefined) return [...(service.getNonParentBindings(id, true) ?? [])];
  return [...service.getNonParentBoundServices()].flatMap((each) => ownBindings(service, each));
}

/** Those of `raws` that the service holds itself; its look-ups fall back to its parent's. */
export function heldBy(service: BindingService, raws: Iterable<RawBinding> | undefined): RawBinding[] {
  return [...(raws ?? [])].filter((raw) => ownBindings(service, raw.serviceIdentifier).includes(raw));
}

/** Makes a singleton binding forget its instance. */
export function emptyCache(raw: RawBinding): void {
  raw.cache = { isRight: false, value: undefined };
}

export function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}
