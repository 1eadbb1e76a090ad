export {
  ErrorHandler,
  type RunCounts,
  type RunOutcome,
  type RunRecord,
  type SkipReason,
  type TaskContext,
  type TaskFunction,
  TaskTimeoutError,
} from './src/contracts/run-types.js';
export type { CancelOptions, ScheduledTask, TaskState } from './src/contracts/scheduled-task.js';
export type { TaskChange, TaskEvent, TaskEventDetails } from './src/contracts/task-events.js';
export { type PeriodicTaskOptions, TaskScheduler } from './src/contracts/task-scheduler.js';
export { Alarm } from './src/engine/due-queue.js';
export { LARGEST_SMALL_STEP } from './src/engine/timer-engine.js';
export { attributesOf, mergeDefinition } from './src/options/merge-definition.js';
export {
  type Cluster,
  NESTED_OPTIONS,
  overlapOf,
  type Policies,
  policiesOf,
  readTaskOptions,
} from './src/options/policies.js';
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
export { AttemptContext } from './src/runs/attempt-context.js';
export type { RunSource } from './src/runs/run-parties.js';
export { Run } from './src/runs/run.js';
export { planSlots, type SkippedSlots, slotAfterPause, type TaskRules } from './src/slots/plan-slots.js';
export { LocalPacer } from './src/tasks/local-pacer.js';
export type { Pacer, ScheduleChange } from './src/tasks/pacer.js';
export { TaskGroup } from './src/tasks/task-group.js';
export { TaskHost } from './src/tasks/task-host.js';
export { overdueBy, wouldEnd } from './src/tasks/task-probes.js';
export { TaskRegistry } from './src/tasks/task-registry.js';
export { Task } from './src/tasks/task.js';
export { warnOfSchedule } from './src/tasks/warn-of-schedule.js';
export {
  CronTrigger,
  PeriodicTrigger,
  type PeriodicTriggerOptions,
  scheduleOf,
} from './src/triggers/built-in-triggers.js';
export {
  CronSchedule,
  dateOf,
  DisabledSchedule,
  OnceSchedule,
  periodAround,
  PeriodicSchedule,
  type Schedule,
  type ScheduleDescription,
} from './src/triggers/schedule.js';
export type { Trigger, TriggerContext } from './src/triggers/trigger.js';
