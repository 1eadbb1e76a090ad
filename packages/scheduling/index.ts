export { StoreLink } from './src/cluster/store-link.js';
export {
  type StoredTask,
  type StoreReading,
  type StoreResult,
  type TaskClaim,
  type TaskLease,
  type TaskRelease,
  TaskStore,
  type TaskWrite,
} from './src/cluster/task-store.js';
export { ManagedTaskScheduler, type SchedulerOptions } from './src/managed-task-scheduler.js';
export { mergeDefinition } from './src/options/merge-definition.js';
export { NESTED_OPTIONS } from './src/options/policies.js';
export {
  definitionReaders,
  type DefinitionSettings,
  isDisabled,
  type RawDefinition,
  readDefinition,
  type TaskPlan,
} from './src/options/read-definition.js';
export { mapTexts, resolveDefinition } from './src/options/resolve-definition.js';
export type {
  ClusterOptions,
  ExclusionOptions,
  MisfireOptions,
  MisfirePolicy,
  OverlapOptions,
  OverlapPolicy,
  Placeholder,
  RetryOptions,
  ScheduleOptions,
  TaskChanges,
  TaskDefinition,
  TaskOptions,
} from './src/options/task-options.js';
export { PooledTaskScheduler, type PooledTaskSchedulerOptions } from './src/pooled-task-scheduler.js';
export type { RunCounts } from './src/runs/run-log.js';
export {
  ErrorHandler,
  type RunOutcome,
  type RunRecord,
  type SkipReason,
  type TaskContext,
  type TaskFunction,
  TaskTimeoutError,
} from './src/runs/run-types.js';
export { SimpleAsyncTaskScheduler, type SimpleAsyncTaskSchedulerOptions } from './src/simple-async-task-scheduler.js';
export { type PeriodicTaskOptions, TaskScheduler } from './src/task-scheduler.js';
export { clusterIsFixed } from './src/tasks/compare-plans.js';
export { overdueBy } from './src/tasks/overdue.js';
export type { CancelOptions, ScheduledTask, TaskState } from './src/tasks/scheduled-task.js';
export type { TaskChange, TaskEvent, TaskEventDetails } from './src/tasks/task-events.js';
export { TaskGroup } from './src/tasks/task-group.js';
export { TaskRegistry } from './src/tasks/task-registry.js';
export { wouldEnd } from './src/tasks/would-end.js';
export { CronTrigger, PeriodicTrigger, type PeriodicTriggerOptions } from './src/triggers/built-in-triggers.js';
export { DisabledSchedule, type ScheduleDescription } from './src/triggers/schedule.js';
export type { Trigger, TriggerContext } from './src/triggers/trigger.js';
