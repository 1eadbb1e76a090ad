import { contextOf } from '../runs/attempt-context.js';
import { Run } from '../runs/run.js';
import type { Task } from './task.js';

/** Failures in a row. */
interface Streak {
  /** On the monotonic clock. */
  readonly since: number;
  repeated: boolean;
}

/** By the schedule or the exclusion calendar that fails, so that a task stays small and a new one starts clean. */
const streaks = new WeakMap<object, Streak>();

/**
 * The user's code in `rule`, a task's schedule or its exclusion calendar, has thrown. The first failure in a row is
 * recorded as a failed run with no attempt. The others are only reported, or they would crowd out the history.
 */
export function ruleFailed(task: Task, rule: object, { error, slot }: { error: unknown; slot: number }): void {
  const streak = streaks.get(rule);
  if (streak) {
    streak.repeated = true;
    return task.host.report(error, contextOf({ task, slot }));
  }
  streaks.set(rule, { since: task.host.clock.monotonic(), repeated: false });
  new Run(task, { slot, kind: 'slot', source: { ended() {} } }).fail(error);
}

/** It has answered, which ends a row of failures. */
export function ruleAnswered(rule: object): void {
  streaks.delete(rule);
}

/** For how long a task's trigger or exclusion has kept it from running. A single failure does not count. */
export function failingFor(task: Task): number {
  if (!task.accepts('slot')) return 0;
  const rows = [task.timing, task.policies.exclude].map((rule) => rule && streaks.get(rule));
  return Math.max(...rows.map((streak) => (streak?.repeated ? task.host.clock.monotonic() - streak.since : 0)));
}
