import {
  type Dispatcher,
  dispatcherOf,
  drain,
  type ExecutorStats,
  gracePeriodOf,
  type Runnable,
  SimpleAsyncTaskExecutor,
  simpleReaders,
  type SubmitOptions,
  type TaskExecutor,
  type WorkSet,
} from '../../execution/index.js';
import { readObjectWith, readOptions } from '../../support/index.js';
import type { Duration } from '../../time/index.js';
import { ManagedTaskScheduler, type SchedulerOptions, schedulerReaders } from './managed-task-scheduler.js';

/** Options of a {@link SimpleAsyncTaskScheduler}. */
export interface SimpleAsyncTaskSchedulerOptions extends SchedulerOptions {
  /** The most at once, runs and submitted work together. Default: no limit. */
  concurrencyLimit?: number;
  /** Spring's name for `gracePeriod`. */
  taskTerminationTimeout?: Duration;
  /** Where runs and submitted work are handed to. Closing the scheduler leaves it open. Default: none. */
  targetTaskExecutor?: TaskExecutor;
}

const readers = { ...schedulerReaders, ...simpleReaders, targetTaskExecutor: readObjectWith<TaskExecutor>('submit') };

/** A scheduler that is an executor too, and can hand all its work to another executor. */
export class SimpleAsyncTaskScheduler extends ManagedTaskScheduler implements TaskExecutor {
  /** Holds the limit, and what was submitted. @internal */
  declare pool: Dispatcher;
  /** @internal */
  readonly target: TaskExecutor | undefined;

  constructor(options: SimpleAsyncTaskSchedulerOptions = {}) {
    const own = readOptions(new.target.name, options, readers);
    super({ ...own, gracePeriod: gracePeriodOf(new.target.name, own) });
    this.target = own.targetTaskExecutor;
    this.pool = dispatcherOf(new SimpleAsyncTaskExecutor({ concurrencyLimit: own.concurrencyLimit }))!;
    // A run decorates itself.
    const submit: TaskExecutor['submit'] = (fn, options) =>
      this.pool.submit(...this.#route(fn, { ...options, decorators: [] }));
    if (this.target || own.concurrencyLimit) this.host.executor = { submit };
    this.equipPool();
  }

  /** The load of submitted work, and of runs if there is a limit or a target. */
  get stats(): ExecutorStats {
    return this.pool.stats;
  }

  /** As {@link TaskExecutor.execute}. */
  execute(fn: Runnable, options?: SubmitOptions): void {
    this.pool.execute(...this.#route(fn, options));
  }

  /** As {@link TaskExecutor.submit}. */
  submit<Result>(fn: Runnable<Result>, options?: SubmitOptions): Promise<Result> {
    return this.pool.submit(...this.#route(fn, options));
  }

  /** The caller may be work that was handed to the target. @internal */
  protected override get workSets(): WorkSet[] {
    return [this, this.pool, dispatcherOf(this.target)].flatMap((owner) => owner?.work ?? []);
  }

  /** @internal */
  protected override async drainOwnWork(gracePeriod: number): Promise<void> {
    await Promise.all([drain(this, gracePeriod), this.pool.close({ gracePeriod })]);
  }

  /** Scheduler and target share the application's decorators, so all of them are applied in one place. @internal */
  protected equipPool(): void {
    this.pool.adopt(this.environment);
    const ofTarget = dispatcherOf(this.target)?.environment.decorators ?? [];
    this.host.decorators = [...new Set([...this.environment.decorators, ...ofTarget])];
  }

  /** What to give the pool so that `fn` reaches the target, if there is one, and is decorated once. */
  #route<Result>(fn: Runnable<Result>, options: SubmitOptions | undefined): [Runnable<Result>, SubmitOptions] {
    const { target } = this;
    const decorators = options?.decorators ?? this.host.decorators;
    if (!target || typeof fn !== 'function') return [fn, { ...options, decorators }];
    const named = { ...options, name: options?.name ?? (fn.name || 'anonymous') };
    const [here, there] = dispatcherOf(target) ? [[], decorators] : [decorators, []];
    const handOver: Runnable<Result> = (signal) =>
      target.submit(() => (signal.throwIfAborted(), fn(signal)), { ...named, decorators: there });
    return [handOver, { ...named, decorators: here }];
  }
}
