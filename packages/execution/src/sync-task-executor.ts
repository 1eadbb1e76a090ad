import { readOptions } from '../../support/index.js';
import { Dispatcher, dispatcherOf } from './dispatcher.js';
import { type EnvironmentOptions, environmentReaders } from './environment.js';
import {
  type CloseOptions,
  type ExecutorStats,
  type Runnable,
  type SubmitOptions,
  TaskExecutor,
} from './task-executor.js';

/** Starts work inside `execute` or `submit`, with no limit. Only an `@Async` body waits for its caller's tick to end. */
export class SyncTaskExecutor extends TaskExecutor {
  // No private member, so that a variable of this type can hold any built-in executor.
  constructor(options: EnvironmentOptions = {}) {
    super();
    const own = readOptions(new.target.name, options, environmentReaders);
    new Dispatcher(this, own, (dispatcher) => ({ admit: (work) => dispatcher.startInCaller(work) }));
  }

  /** The load at this moment. */
  get stats(): ExecutorStats {
    return dispatcherOf(this)!.stats;
  }

  execute(fn: Runnable, options?: SubmitOptions): void {
    dispatcherOf(this)!.execute(fn, options);
  }

  submit<Result>(fn: Runnable<Result>, options?: SubmitOptions): Promise<Result> {
    return dispatcherOf(this)!.submit(fn, options);
  }

  close(options?: CloseOptions): Promise<void> {
    return dispatcherOf(this)!.close(options);
  }
}
