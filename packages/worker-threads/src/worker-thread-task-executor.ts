import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  dispatcherOf,
  type EnvironmentOptions,
  environmentReaders,
  liveArgumentOf,
  type MethodCall,
  onAbort,
  onExecutorThread,
  PooledTaskExecutor,
  poolReaders,
  type Runnable,
  signalsOf,
  type SubmitOptions,
} from '../../execution/index.js';
import {
  InvalidOptionsError,
  loadPeer,
  printable,
  readChoice,
  readInteger,
  readOptions,
  readText,
  refuse,
  SchedulingError,
  warnOnce,
} from '../../support/index.js';
import { type Duration, readDuration } from '../../time/index.js';
import { settingsOf } from './worker-settings.js';
import { WorkerThread, type WorkerThreadOptions } from './worker-thread.js';
import { WorkerThreads } from './worker-threads.js';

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

function hasHeapFlag(): boolean {
  return /--max[-_]old[-_]space[-_]size/.test([...process.execArgv, process.env.NODE_OPTIONS].join(' '));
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

/** Runs `@Async` methods on real threads, each with a container of its own, built from `module`. Needs `piscina`. */
export class WorkerThreadTaskExecutor extends PooledTaskExecutor {
  readonly #threads: WorkerThreads;

  constructor(options: WorkerThreadTaskExecutorOptions) {
    const load = (): unknown => createRequire(import.meta.url)('piscina');
    const { Piscina } = loadPeer('piscina', 'WorkerThreadTaskExecutor', load) as Pick<WorkerThreadOptions, 'Piscina'>;
    const own = readOptions(new.target.name, options, readers);
    const { module, export: exported, threads, keepAlive = 60_000, abortTimeout = 1000, maxHeapMb, ...ofPool } = own;
    if (module === undefined) {
      const message = 'name the file that exports the @Configuration class for the threads.';
      throw new InvalidOptionsError(new.target.name, [{ option: 'module', message }]);
    }
    super({ ...ofPool, coreSize: threads ?? Math.max(1, availableParallelism() - 1) });
    const dispatcher = dispatcherOf(this)!;
    const start = (): WorkerThread => {
      const { name, logger, config } = dispatcher.environment;
      if (maxHeapMb !== undefined && hasHeapFlag()) {
        const flag = 'Remove that flag from the command and from NODE_OPTIONS.';
        warnOnce(
          logger,
          `${printable(name)} ignores maxHeapMb, as --max-old-space-size holds for every thread. ${flag}`,
        );
      }
      const setup = { module, export: exported, ...settingsOf(config) };
      return new WorkerThread({ Piscina, setup, name, logger, abortTimeout, maxHeapMb });
    };
    this.#threads = new WorkerThreads({ keepAlive, start, gracePeriod: () => dispatcher.environment.gracePeriod });
    dispatcher.remote = true;
    dispatcher.onClosed(() => this.#threads.close());
  }

  // On one of its threads it starts no others, and is an ordinary pool.
  override execute(fn: Runnable, options?: SubmitOptions): void {
    if (onExecutorThread()) return super.execute(fn, options);
    const { name, call } = this.#callOf(options);
    super.execute((shutdown) => this.#threads.run(name, call, shutdown), { name, call });
  }

  override submit<Result>(fn: Runnable<Result>, options?: SubmitOptions): Promise<Result> {
    if (onExecutorThread()) return super.submit(fn, options);
    return new Promise((resolve, reject) => {
      const { name, call } = this.#callOf(options);
      // A call that is aborted in the queue fails at once, and is skipped when its turn comes.
      const stopWatching = onAbort(signalsOf(call.args.map(liveArgumentOf)), reject);
      const send = (shutdown: AbortSignal): Promise<unknown> => (
        stopWatching(),
        this.#threads.run(name, call, shutdown)
      );
      void (super.submit(send, { name, call }) as Promise<Result>).then(resolve, reject).then(stopWatching);
    });
  }

  #callOf({ name, call }: SubmitOptions = {}): { name: string; call: MethodCall } {
    if (name !== undefined && call) return { name, call: { ...call, carrier: {} } };
    throw new SchedulingError(
      'ERR_NOT_CLONEABLE',
      `${printable(dispatcherOf(this)!.environment.name)} cannot send a function to a thread. Move the work into an @Async method.`,
    );
  }
}
