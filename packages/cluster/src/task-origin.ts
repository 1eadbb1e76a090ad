import type { TaskExecutor } from '../../execution/index.js';
import type { ScheduledTask } from '../../scheduling/index.js';

/** Where an application has declared a task. A task that was added in code has none. */
export interface TaskOrigin {
  /** The name that it and its like would all have, if it has no name of its own. */
  readonly defaultName: string | undefined;
  /** Text that tells it from others with that default name, whatever the order in which they were bound. */
  fingerprint(): string;
  /** The executor that `@Async` hands its method to, if any. */
  executor(): TaskExecutor | undefined;
}

/** The origins of declared tasks. Set one in the tick in which the task is scheduled. */
export const taskOrigins = new WeakMap<ScheduledTask, TaskOrigin>();
