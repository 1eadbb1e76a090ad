import { PooledTaskExecutor, type Runnable, type SubmitOptions } from '../../execution/index.js';
import type { ExecutorSettings } from '../../settings/index.js';

/** Numbers unnamed work after a prefix, as Spring does its threads. */
class NamingTaskExecutor extends PooledTaskExecutor {
  readonly #prefix: string;
  #count = 0;

  constructor(prefix: string, options: ExecutorSettings) {
    super(options);
    this.#prefix = prefix;
  }

  override execute(fn: Runnable, options?: SubmitOptions): void {
    super.execute(fn, this.#named(options));
  }

  override submit<Result>(fn: Runnable<Result>, options?: SubmitOptions): Promise<Result> {
    return super.submit(fn, this.#named(options));
  }

  #named(options: SubmitOptions | undefined): SubmitOptions {
    return options?.name === undefined ? { ...options, name: `${this.#prefix}${++this.#count}` } : options;
  }
}

/** The executor that settings describe. */
export function createExecutor({ namePrefix, ...options }: ExecutorSettings): PooledTaskExecutor {
  return namePrefix ? new NamingTaskExecutor(namePrefix, options) : new PooledTaskExecutor(options);
}
