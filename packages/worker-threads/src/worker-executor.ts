import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { clearTimeout } from 'node:timers';
import { fileURLToPath } from 'node:url';
import type { Config } from '../../config/index.js';
import {
  type Environment,
  type EnvironmentOptions,
  environmentReaders,
  type MethodCall,
  onExecutorThread,
  PooledTaskExecutor,
  poolReaders,
  type Runnable,
  type SubmitOptions,
} from '../../execution/index.js';
import { checkCloneable, describeCall, type LiveArgument, liveArgumentOf } from '../../remote/index.js';
import {
  InvalidOptionsError,
  printable,
  readChoice,
  readInteger,
  type ReadOptions,
  readOptions,
  readText,
  refuse,
  SchedulingError,
} from '../../support/index.js';
import { type Duration, readDuration } from '../../time/index.js';
import { settingsOf } from './worker-settings.js';
import { after, type WorkerPlatform, WorkerThread } from './worker-thread.js';

/** Options of a `WorkerThreadTaskExecutor`. */
export interface WorkerThreadTaskExecutorOptions extends EnvironmentOptions {
  /** The file that exports the `@Configuration` class which each thread builds: a path, or a `file:` URL. */
  module: string | URL;
  /** The name of that export. Default: the default export, or else the only exported class. */
  export?: string;
  /** The most threads, each running one call at a time. Default: one less than the processors, at least 1. */
  threads?: number;
  /** Default 100,000. */
  queueCapacity?: number;
  /** Default `'ABORT'`. */
  rejectionPolicy?: 'ABORT' | 'DISCARD' | 'DISCARD_OLDEST';
  /** How long an idle thread is kept. Default 60 s. */
  keepAlive?: Duration;
  /** How long a body may go on after an abort before its thread is terminated. Default 1 s. */
  abortTimeout?: Duration;
  /** How long a full pool may finish nothing before it warns. Default 30 s. */
  stallWarningAfter?: Duration;
  /** The heap that a thread may use, in megabytes. Default: Node's. */
  maxHeapMb?: number;
}

function readModule(input: unknown): string {
  const text = input instanceof URL ? input.href : readText(input);
  const file = text.startsWith('file:') ? fileURLToPath(text) : path.resolve(text);
  return statSync(file, { throwIfNoEntry: false })?.isFile()
    ? file
    : refuse('a file that exists, with its extension', file);
}

const readers = {
  ...environmentReaders,
  module: readModule,
  export: readText,
  threads: readInteger(1, 1024),
  queueCapacity: poolReaders.queueCapacity,
  rejectionPolicy: readChoice('ABORT', 'DISCARD', 'DISCARD_OLDEST'),
  keepAlive: readDuration,
  abortTimeout: readDuration,
  stallWarningAfter: readDuration,
  maxHeapMb: readInteger(1, 2 ** 31),
};

/** A pool whose slots are threads. On one of those threads it starts no others, and is an ordinary pool. */
export abstract class WorkerExecutor extends PooledTaskExecutor {
  readonly #own: ReadOptions<typeof readers>;
  readonly #platform: WorkerPlatform;
  /** Newest last, so that the others can expire. */
  readonly #idle: { thread: WorkerThread; expiry: NodeJS.Timeout }[] = [];
  /** Calls that hold a thread, and threads that are closing. */
  readonly #pending = new Set<Promise<unknown>>();
  #config: Config | undefined;

  /** @internal */
  constructor(options: WorkerThreadTaskExecutorOptions, platform: WorkerPlatform) {
    const own = readOptions(new.target.name, options, readers);
    if (own.module === undefined) {
      const message = 'name the file that exports the @Configuration class for the threads.';
      throw new InvalidOptionsError(new.target.name, [{ option: 'module', message }]);
    }
    const { name, clock, logger, gracePeriod, taskDecorator, queueCapacity, rejectionPolicy, stallWarningAfter } = own;
    const coreSize = own.threads ?? Math.max(1, availableParallelism() - 1);
    super({
      name,
      clock,
      logger,
      gracePeriod,
      taskDecorator,
      queueCapacity,
      rejectionPolicy,
      stallWarningAfter,
      coreSize,
    });
    this.#own = own;
    this.#platform = platform;
  }

  override execute(fn: Runnable, options?: SubmitOptions): void {
    if (onExecutorThread()) return super.execute(fn, options);
    const { name, call } = this.#callOf(options);
    super.execute((shutdown) => this.#send(name, call, shutdown), { name, call });
  }

  override submit<Result>(fn: Runnable<Result>, options?: SubmitOptions): Promise<Result> {
    if (onExecutorThread()) return super.submit(fn, options);
    return new Promise((resolve, reject) => {
      const { name, call } = this.#callOf(options);
      // A call that is aborted in the queue fails at once, and is skipped when its turn comes.
      const stopWatching = onAbort(signalsOf(call.args.map(liveArgumentOf)), reject);
      const send = (shutdown: AbortSignal): Promise<unknown> => (stopWatching(), this.#send(name, call, shutdown));
      void (super.submit(send, { name, call }) as Promise<Result>).then(resolve, reject).then(stopWatching);
    });
  }

  /** @internal */
  override adopt(inherited: Environment): void {
    super.adopt(inherited);
    this.#config = inherited.config;
  }

  /** @internal */
  override async dispose(): Promise<void> {
    await super.dispose();
    while (this.#idle.length + this.#pending.size > 0) {
      while (this.#idle.length > 0) this.#retire(this.#take(0));
      await Promise.allSettled(this.#pending);
    }
  }

  #callOf({ name, call }: SubmitOptions = {}): { name: string; call: MethodCall } {
    if (name !== undefined && call) return { name, call: { ...call, carrier: {} } };
    throw new SchedulingError(
      'ERR_NOT_CLONEABLE',
      `${printable(this.environment.name)} cannot send a function to a thread. Move the work into an @Async method.`,
    );
  }

  #send(name: string, call: MethodCall, shutdown: AbortSignal): Promise<unknown> {
    return this.#track(this.#runOnThread(name, call, shutdown));
  }

  async #runOnThread(name: string, call: MethodCall, shutdown: AbortSignal): Promise<unknown> {
    const live = call.args.map(liveArgumentOf);
    const signals = [shutdown, ...signalsOf(live)];
    for (const signal of signals) signal.throwIfAborted();
    const remote = describeCall(name, call);
    const buffers = remote.args.flatMap(({ value }, index) =>
      checkCloneable(value, `Argument ${index + 1} of ${name}`),
    );
    const thread = this.#acquire();
    try {
      // An abort leaves the thread starting, or a timeout shorter than a start would never let one finish.
      await new Promise((resolve, reject) => void thread.ready.then(resolve, reject).then(onAbort(signals, reject)));
      for (const signal of signals) signal.throwIfAborted();
      return await thread.call({ call: remote, executor: call.executor, buffers }, live, shutdown);
    } finally {
      this.#giveBack(thread);
    }
  }

  #acquire(): WorkerThread {
    while (this.#idle.length > 0) {
      const thread = this.#take(this.#idle.length - 1);
      if (thread.alive) return thread;
      this.#retire(thread);
    }
    const { module, export: exported, maxHeapMb } = this.#own;
    return new WorkerThread({
      platform: this.#platform,
      setup: { module: module!, export: exported, ...settingsOf(this.#config) },
      name: this.environment.name,
      logger: this.environment.logger,
      abortTimeout: this.#abortTimeout,
      resourceLimits: maxHeapMb === undefined ? undefined : { maxOldGenerationSizeMb: maxHeapMb },
    });
  }

  #giveBack(thread: WorkerThread): void {
    const expire = (): void => this.#retire(this.#take(this.#idle.findIndex((entry) => entry.thread === thread)));
    if (thread.alive) this.#idle.push({ thread, expiry: after(this.#own.keepAlive ?? 60_000, expire).unref() });
  }

  #take(index: number): WorkerThread {
    const { thread, expiry } = this.#idle.splice(index, 1)[0]!;
    clearTimeout(expiry);
    return thread;
  }

  #retire(thread: WorkerThread): void {
    void this.#track(thread.close(Math.max(this.environment.gracePeriod, LEAST_TIME_TO_CLOSE)));
  }

  #track<Value>(promise: Promise<Value>): Promise<Value> {
    const forget = (): void => void this.#pending.delete(promise);
    this.#pending.add(promise);
    promise.then(forget, forget);
    return promise;
  }

  get #abortTimeout(): number {
    return this.#own.abortTimeout ?? 1000;
  }
}

/** Services are destroyed even where the grace period is zero. */
const LEAST_TIME_TO_CLOSE = 5000;

function signalsOf(live: readonly (LiveArgument | undefined)[]): AbortSignal[] {
  return live.flatMap((argument) => argument?.signal ?? []);
}

/** Calls `listener` with the reason of a signal that aborts, or has. Gives the function that ends this. */
function onAbort(signals: readonly AbortSignal[], listener: (reason: unknown) => void): () => void {
  const tell = (event: Event): void => listener((event.target as AbortSignal).reason);
  for (const signal of signals) {
    if (signal.aborted) listener(signal.reason);
    else signal.addEventListener('abort', tell);
  }
  return () => signals.forEach((signal) => signal.removeEventListener('abort', tell));
}
