export { ManagedTaskScheduler, type SchedulerOptions } from './src/managed-task-scheduler.js';
export { PooledTaskScheduler, type PooledTaskSchedulerOptions } from './src/pooled-task-scheduler.js';
export { SimpleAsyncTaskScheduler, type SimpleAsyncTaskSchedulerOptions } from './src/simple-async-task-scheduler.js';
