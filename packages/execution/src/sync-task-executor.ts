import { readOptions } from '../../support/index.js';
import { Dispatcher } from './dispatcher.js';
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
  readonly #dispatcher: Dispatcher;

  constructor(options: EnvironmentOptions = {}) {
    super();
    const own = readOptions(new.target.name, options, environmentReaders);
    this.#dispatcher = new Dispatcher(this, own, (dispatcher) => ({ admit: (work) => dispatcher.startInCaller(work) }));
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
