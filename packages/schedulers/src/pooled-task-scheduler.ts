import { dispatcherOf, PooledTaskExecutor } from '../../execution/index.js';
import { readInteger, readOptions } from '../../support/index.js';
import { ManagedTaskScheduler, type SchedulerOptions, schedulerReaders } from './managed-task-scheduler.js';

/** Options of a {@link PooledTaskScheduler}. */
export interface PooledTaskSchedulerOptions extends SchedulerOptions {
  /** The most at once, runs and submitted work together. Default: no limit, so that a hung task holds up no other. */
  poolSize?: number;
}

const readers = { ...schedulerReaders, poolSize: readInteger(1) };

/** The default scheduler: one timer for any number of tasks. */
export class PooledTaskScheduler extends ManagedTaskScheduler {
  constructor(options: PooledTaskSchedulerOptions = {}) {
    const own = readOptions(new.target.name, options, readers);
    super(own);
    const { poolSize = Infinity } = own;
    if (poolSize < Infinity) {
      this.target = this.host.executor = new PooledTaskExecutor({ coreSize: poolSize, queueCapacity: Infinity });
      this.pool = dispatcherOf(this.target);
    }
    this.equipPool();
  }
}
