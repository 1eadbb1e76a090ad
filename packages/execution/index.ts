export { Activity, type Work } from './src/activity.js';
export { Dispatcher, dispatcherOf } from './src/dispatcher.js';
export { closing, drain, type Drainable } from './src/drain.js';
export { type Environment, environmentOf, type EnvironmentOptions, environmentReaders } from './src/environment.js';
export { onExecutorThread, WORKER_MARK } from './src/executor-thread.js';
export { PooledTaskExecutor, type PooledTaskExecutorOptions, poolReaders } from './src/pooled-task-executor.js';
export {
  gracePeriodOf,
  SimpleAsyncTaskExecutor,
  type SimpleAsyncTaskExecutorOptions,
  simpleReaders,
} from './src/simple-async-task-executor.js';
export type { RejectionPolicy } from './src/slot-pool.js';
export { SyncTaskExecutor } from './src/sync-task-executor.js';
export { decorate, type DecoratedTask, TaskDecorator } from './src/task-decorator.js';
export { type Limiter, TaskExecutorAdapter } from './src/task-executor-adapter.js';
export {
  type CloseOptions,
  type ExecutorStats,
  type MethodCall,
  type Runnable,
  type SubmitOptions,
  TaskExecutor,
} from './src/task-executor.js';
export { TaskRejectedError } from './src/task-rejected-error.js';
export { WatchedPromise } from './src/watched-promise.js';
export { WorkSet } from './src/work-set.js';
