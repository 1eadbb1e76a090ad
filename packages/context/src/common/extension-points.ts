import type { ServiceIdentifier } from 'inversify';

/** Any class, abstract ones included. */
export type Class<Instance = object> = abstract new (...args: never[]) => Instance;

/** One binding of the container, as extensions see it. The same binding is always the same object. */
export interface ManagedBinding<Service = unknown> {
  /** What it is bound under. */
  readonly id: ServiceIdentifier;
  /** What it can be called by: its `whenNamed` name, its `@Bean` name, its string or symbol id, its class's name. */
  readonly names: readonly string[];
  /** As `names`, but never through the inspector. The library itself reads only this. @internal */
  readonly knownNames: readonly string[];
  /** Whether it can be called `name`. Unlike `names`, this also works where the runtime hides a `whenNamed` name. */
  hasName(name: string): boolean;
  /** The class behind it, where that is known without resolving it. */
  readonly type: Class | undefined;
  /** Whether `type` is the very class of its instances. For a factory it is only a guess from the id. */
  readonly typeIsCertain: boolean;
  /** Whether it only leads to another binding (`toService`). @internal */
  readonly alias: boolean;
  /** Whether every resolution gives the same instance. */
  readonly singleton: boolean;
  /** Why `resolve()` cannot build it yet, if that is so. @internal */
  readonly obstacle: string | undefined;
  /**
   * Resolves this very binding, whatever its constraints. Gives a promise only if building it is asynchronous or fails.
   * It fails with `ERR_UNKNOWN_REQUEST` rather than guess at a request that decides which dependencies it gets.
   */
  resolve(): Service | Promise<Service>;
}

/** Sees every binding and every instance of the container. Bind one under this class, or list it in `components`. */
export abstract class BeanPostProcessor {
  /** Lower goes first. Default 0. */
  declare readonly order?: number;

  /** A binding exists: at start, or since later. At start a returned promise is awaited. */
  bindingAdded?(binding: ManagedBinding): void | Promise<void>;

  /**
   * Whether `postProcess` needs the transient and request-scoped instances of a class. inversify resolves a class that
   * no processor needs at full speed. The answer for a class must not change. Default: it needs all.
   */
  processesTransient?(type: Class): boolean;

  /** An instance was built, or already existed at start. Called once for it; a returned object replaces it. */
  postProcess?(instance: object, binding: ManagedBinding): object | void;

  /** A binding is being unbound; its instance is not destroyed yet. */
  bindingRemoved?(binding: ManagedBinding): void;
}

/** Something started and stopped with the application. Bind one under this class, or list it in `components`. */
export abstract class Lifecycle {
  /** Lower starts first and stops last. Default 0. */
  declare readonly phase?: number;

  /** Every singleton is ready and nothing has started: the last chance to throw, or to report faults. */
  prepare?(): void | Promise<void>;

  /** Called only if the whole application is valid. */
  abstract start(): void | Promise<void>;

  /** Called before any service is destroyed, if `start` was. */
  abstract stop(): void | Promise<void>;

  /** Called instead of `start` and `stop` if the start fails or is closed before its turn. */
  startFailed?(): void | Promise<void>;
}
