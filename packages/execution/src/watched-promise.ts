import { Activity } from './activity.js';

/** What a {@link WatchedPromise} tells of the use that is made of it. */
export interface Watcher {
  /** It is awaited, or a promise that was derived from it. */
  awaited(): void;
  /** Where a promise's `resolve` or `reject` also shows that. Default: only as the handler of a success. */
  readonly settlers?: 'nowhere' | 'anywhere';
  /** It got a handler of any kind. */
  observed?(): void;
  /** Keeps the failures that it `owns` from being unhandled rejections, and is told of those that nobody asks for. */
  readonly uncaught?: { owns(error: unknown): boolean; report(error: unknown): void };
}

/** A promise's `resolve` and `reject` are built-in functions without a name, and whoever hands one on is waiting. */
const isSettler = (handler: unknown): boolean =>
  typeof handler === 'function' && !handler.name && /^function\s*\(\)\s*\{\s*\[native code\]/.test(String(handler));

/**
 * A promise that knows whether it is awaited. `await`, `return`, `Promise.all` and every compiler's stand-in for
 * `await` call `then` with both handlers. With one handler, as for `catch`, the question passes to the new promise.
 */
export class WatchedPromise<Value> extends Promise<Value> {
  #watcher: Watcher | undefined;
  #observed = false;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  static follow<Value>(source: PromiseLike<Value>, watcher: Watcher): Promise<Value> {
    const promise: WatchedPromise<Value> = new WatchedPromise<Value>((resolve, reject) => {
      source.then(resolve, (error: unknown) => {
        reject(error);
        if (!watcher.uncaught?.owns(error)) return;
        void Promise.prototype.then.call(promise, undefined, () => {});
        // As Node does for its own promises, it leaves the caller until the end of this turn to ask.
        process.nextTick(() => promise.#observed || watcher.uncaught!.report(error));
      });
    });
    promise.#watcher = watcher;
    return promise;
  }

  /** Follows the result of `activity`, which is then awaited by whoever awaits this. */
  static of<Value>(result: PromiseLike<Value>, activity: Activity, watcher?: Partial<Watcher>): Promise<Value> {
    return WatchedPromise.follow(result, { awaited: () => Activity.current?.awaits(activity), ...watcher });
  }

  override then<Fulfilled = Value, Rejected = never>(
    onFulfilled?: ((value: Value) => Fulfilled | PromiseLike<Fulfilled>) | null,
    onRejected?: ((reason: unknown) => Rejected | PromiseLike<Rejected>) | null,
  ): Promise<Fulfilled | Rejected> {
    const watcher = this.#observe();
    const derived = super.then(onFulfilled, onRejected);
    if (!watcher) return derived;
    if (onFulfilled && onRejected) return (watcher.awaited(), derived);
    // `call().catch(reject)` is how work is left to itself, but `call().then(…).catch(reject)` is how it is waited for.
    const settlers = watcher.settlers ?? (onFulfilled ? 'anywhere' : undefined);
    if (settlers === 'anywhere' && isSettler(onFulfilled ?? onRejected)) watcher.awaited();
    return WatchedPromise.follow(derived, {
      ...watcher,
      settlers,
      uncaught: onRejected ? undefined : watcher.uncaught,
    });
  }

  // The built-in one would pass both handlers to `then`.
  override finally(onFinally?: (() => void) | null): Promise<Value> {
    const watcher = this.#observe();
    if (watcher?.settlers !== 'nowhere' && isSettler(onFinally)) watcher?.awaited();
    const derived = super.then().finally(onFinally);
    return watcher ? WatchedPromise.follow(derived, watcher) : derived;
  }

  #observe(): Watcher | undefined {
    this.#observed = true;
    this.#watcher?.observed?.();
    return this.#watcher;
  }
}
