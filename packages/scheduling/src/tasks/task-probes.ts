import type { ScheduledTask } from '../contracts/scheduled-task.js';
import type { TaskChanges } from '../options/task-options.js';
import { rulesAfter } from './reschedule.js';
import { Task } from './task.js';

/** For how many milliseconds a task has been behind: its slot has not started, or its run is far past its period. */
export function overdueBy(task: ScheduledTask): number {
  if (!(task instanceof Task)) return 0;
  let behind = task.pacer.lateness;
  for (const run of task.runs()) {
    if (run.warnedOfOverrun) behind = Math.max(behind, task.host.clock.monotonic() - run.startedTick);
  }
  return behind;
}

/** Whether `changes` would leave a task without a slot to come. Throws if they are invalid. */
export function wouldEnd(task: ScheduledTask, changes: TaskChanges): boolean {
  if (!(task instanceof Task)) return false;
  const { timing, policies } = rulesAfter(task, changes);
  const now = task.host.clock.now();
  return (timing.kind === 'cron' ? timing.first(now) : now) > Math.min(policies.endAt, Number.MAX_SAFE_INTEGER);
}
