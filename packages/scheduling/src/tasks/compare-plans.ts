import { printable, SchedulingError } from '../../../support/index.js';
import type { Policies } from '../options/policies.js';
import { DisabledSchedule, isSameSchedule, type Schedule } from '../triggers/schedule.js';

interface Plan {
  readonly timing: Schedule;
  readonly policies: Policies;
}

/** What a new schedule and new policies mean for a task. */
export interface PlanChange {
  /** The slots are others. */
  readonly changed: boolean;
  /** The schedule begins again, with its initial delay. */
  readonly restarts: boolean;
  /** A completed task has slots again. */
  readonly revives: boolean;
  /** A completed task stays as it is, because this change or the one that undoes it would repeat a one-off task. */
  readonly repeats: boolean;
}

const isDelay = ({ kind, onWall }: Schedule): boolean => kind === 'once' && !onWall;

/** With `afresh`, the user asked for the initial delay to count from `now`. */
export function comparePlans(before: Plan, after: Plan, afresh: boolean, now: number): PlanChange {
  const [old, fresh] = [before.policies, after.policies];
  // A start date that has passed, before and after the change, moves nothing.
  const restarts = afresh || (fresh.startAt !== old.startAt && Math.max(fresh.startAt, old.startAt) > now);
  const disables = after.timing instanceof DisabledSchedule;
  const changed = restarts || disables || !isSameSchedule(after.timing, before.timing);
  return {
    changed,
    restarts,
    revives: changed || fresh.endAt > old.endAt || fresh.maxRuns > old.maxRuns,
    repeats: disables || (!afresh && isDelay(after.timing) && isDelay(before.timing)),
  };
}

/** A task's place in its schedule is either here or in the store, and moving it would repeat slots. */
export function clusterIsFixed(name: string): SchedulingError {
  return new SchedulingError(
    'ERR_INVALID_OPTIONS',
    `${printable(name)}: cluster cannot be switched while the task is scheduled. Restart the application.`,
  );
}
