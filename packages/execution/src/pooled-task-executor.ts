import { internal, InvalidOptionsError, readChoice, readInteger, readOptions, readText } from '../../support/index.js';
import { type Duration, readDuration } from '../../time/index.js';
import { Dispatcher } from './dispatcher.js';
import { type EnvironmentOptions, environmentReaders } from './environment.js';
import { type RejectionPolicy, SlotPool } from './slot-pool.js';
import {
  type CloseOptions,
  type ExecutorStats,
  type Runnable,
  type SubmitOptions,
  TaskExecutor,
} from './task-executor.js';

/** Options of a {@link PooledTaskExecutor}. */
export interface PooledTaskExecutorOptions extends EnvironmentOptions {
  /** Slots that are filled before anything is queued. Default 8, or `maxSize` if that is less. */
  coreSize?: number;
  /** Slots it may grow to once the queue is full. Default: `coreSize`. */
  maxSize?: number;
  /** Default 100,000. */
  queueCapacity?: number;
  /** How long a slot above `coreSize` stays open while idle. Default 60 s. */
  keepAlive?: Duration;
  /** Default `'ABORT'`. */
  rejectionPolicy?: RejectionPolicy;
  /** How long a full pool may finish nothing before it warns. Default 30 s. */
  stallWarningAfter?: Duration;
  /** Unnamed work is called this and a number. @internal */
  namePrefix?: string;
  /** Why work is refused, where the pool was sized with other options. @internal */
  whyFull?: string;
}

/** Readers of the options that size a pool. */
export const poolReaders = {
  coreSize: readInteger(0),
  maxSize: readInteger(1),
  queueCapacity: readInteger(0),
  keepAlive: readDuration,
  rejectionPolicy: readChoice('ABORT', 'CALLER_RUNS', 'DISCARD', 'DISCARD_OLDEST'),
  stallWarningAfter: readDuration,
};
const readers = { ...environmentReaders, ...poolReaders, namePrefix: internal(String), whyFull: internal(readText) };

/** Bounds concurrent promises in Spring's order: fill the core, then the queue, then grow to the maximum, then reject. */
export class PooledTaskExecutor extends TaskExecutor {
  readonly #dispatcher: Dispatcher;

  constructor(options: PooledTaskExecutorOptions = {}) {
    super();
    const own = readOptions(new.target.name, options, readers);
    const { queueCapacity = 100_000, keepAlive = 60_000, rejectionPolicy = 'ABORT', stallWarningAfter = 30_000 } = own;
    const coreSize = Math.max(1, own.coreSize ?? Math.min(8, own.maxSize ?? 8));
    const { maxSize = coreSize } = own;
    if (maxSize < coreSize) {
      const message = `expected at least coreSize (${coreSize}), received ${maxSize}.`;
      throw new InvalidOptionsError(new.target.name, [{ option: 'maxSize', message }]);
    }
    const whyFull =
      own.whyFull ??
      `all ${maxSize} slots are busy and the queue of ${queueCapacity} is full. Raise maxSize or queueCapacity, or submit less.`;
    const limits = { coreSize, maxSize, queueCapacity, keepAlive, rejectionPolicy, stallWarningAfter, whyFull };
    this.#dispatcher = new Dispatcher(this, own, (dispatcher) => new SlotPool(dispatcher, limits));
  }

  /** The load at this moment. */
  get stats(): ExecutorStats {
    return this.#dispatcher.stats;
  }

  execute(fn: Runnable, options?: SubmitOptions): void {
    this.#dispatcher.execute(fn, options);
  }

  submit<Result>(fn: Runnable<Result>, options?: SubmitOptions): Promise<Result> {
    return this.#dispatcher.submit(fn, options);
  }

  close(options?: CloseOptions): Promise<void> {
    return this.#dispatcher.close(options);
  }
}
