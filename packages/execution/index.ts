export { awaitClosing, drain, type Drainable } from './src/drain.js';
export { type Environment, environmentOf, type EnvironmentOptions, environmentReaders } from './src/environment.js';
export { excuseCallers, FOLLOWS } from './src/excuse-callers.js';
export { onExecutorThread, WORKER_MARK } from './src/executor-thread.js';
export { type ExecutorStats, ManagedTaskExecutor } from './src/managed-task-executor.js';
export {
  PooledTaskExecutor,
  type PooledTaskExecutorOptions,
  poolReaders,
  type RejectionPolicy,
} from './src/pooled-task-executor.js';
export {
  gracePeriodOf,
  SimpleAsyncTaskExecutor,
  type SimpleAsyncTaskExecutorOptions,
  simpleReaders,
} from './src/simple-async-task-executor.js';
export { Submission } from './src/submission.js';
export { SyncTaskExecutor } from './src/sync-task-executor.js';
export { decorate, type DecoratedTask, TaskDecorator } from './src/task-decorator.js';
export { type Limiter, TaskExecutorAdapter } from './src/task-executor-adapter.js';
export {
  type CloseOptions,
  type MethodCall,
  type Runnable,
  type SubmitOptions,
  TaskExecutor,
} from './src/task-executor.js';
export { TaskRejectedError } from './src/task-rejected-error.js';
export { type Work, WorkSet } from './src/work-set.js';
