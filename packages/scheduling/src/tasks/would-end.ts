import { readTaskOptions } from '../options/policies.js';
import type { TaskChanges } from '../options/task-options.js';
import { scheduleOf } from '../triggers/built-in-triggers.js';
import type { ScheduledTask } from './scheduled-task.js';
import { Task } from './task.js';

/** Whether `changes` would leave a task without a slot to come. Throws if they are invalid. */
export function wouldEnd(task: ScheduledTask, changes: TaskChanges): boolean {
  if (!(task instanceof Task)) return false;
  const { trigger, options } = task.planChanges(changes);
  const { endAt = Number.MAX_SAFE_INTEGER } = readTaskOptions(task.name, options);
  const timing = scheduleOf(trigger);
  const now = task.host.clock.now();
  return (timing.kind === 'cron' ? timing.first(now) : now) > endAt;
}
