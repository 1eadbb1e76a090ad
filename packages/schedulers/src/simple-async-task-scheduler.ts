import { type ExecutorStats, gracePeriodOf, simpleReaders, type TaskExecutor } from '../../execution/index.js';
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
  constructor(options: SimpleAsyncTaskSchedulerOptions = {}) {
    const own = readOptions(new.target.name, options, readers);
    super({ ...own, gracePeriod: gracePeriodOf(new.target.name, own) });
    this.target = own.targetTaskExecutor;
    this.pool = this.submitted;
    // A run decorates itself.
    const submit: TaskExecutor['submit'] = (fn, options) => this.submit(fn, { ...options, decorators: [] });
    if (this.target || own.concurrencyLimit) this.host.executor = { submit };
    this.equipPool();
  }

  /** The load of submitted work, and of runs if there is a limit or a target. */
  get stats(): ExecutorStats {
    return this.submitted.stats;
  }
}
