import type { TaskExecutor } from '../../../execution/index.js';
import type { BeanKind } from '../../../runtime/index.js';
import type { AsyncUncaughtExceptionHandler } from './async.js';

type Handler = AsyncUncaughtExceptionHandler | AsyncUncaughtExceptionHandler['handleUncaughtException'];

/** Sets the defaults of `@Async`. Extend or implement it in one module or component. Each method is called once. */
export abstract class AsyncConfigurer {
  /** The executor of calls that name none. The application closes it. `undefined` leaves the choice as it was. */
  getAsyncExecutor?(): TaskExecutor | undefined | Promise<TaskExecutor | undefined>;

  /** Told of failed calls that nobody awaits. It wins over a bound handler, unless it is `undefined`. */
  getAsyncUncaughtExceptionHandler?(): Handler | undefined | Promise<Handler | undefined>;
}

export const ASYNC_CONFIGURERS: BeanKind<AsyncConfigurer> = {
  base: AsyncConfigurer,
  signature: ['getAsyncExecutor', 'getAsyncUncaughtExceptionHandler'],
};
