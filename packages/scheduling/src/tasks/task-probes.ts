import type { ScheduledTask } from '../contracts/scheduled-task.js';
import { checkChanges, type RawDefinition } from '../options/read-definition.js';
import { setsInitialDelay } from '../options/resolve-definition.js';
import type { TaskChanges } from '../options/task-options.js';
import { firstSlot, hasSlotToRun } from '../slots/first-slot.js';
import type { TaskRules } from '../slots/plan-slots.js';
import { PeriodicSchedule } from '../triggers/schedule.js';
import { longestTolerated } from './overrun-watch.js';
import { rulesAfter } from './reschedule.js';
import { failingFor } from './schedule-faults.js';
import { Task } from './task.js';

/**
 * For how many milliseconds a task has been behind: its slot has not been taken, its trigger or exclusion keeps failing,
 * or its run has lasted, or waited for a pool or its job's turn, far past its period.
 */
export function overdueBy(task: ScheduledTask): number {
  if (!(task instanceof Task)) return 0;
  let behind = Math.max(task.pacer.lateness, failingFor(task));
  for (const run of task.runs()) {
    const time = task.host.clock.monotonic() - run.startedTick;
    const isLate = run.started ? run.warnedOfOverrun : time >= longestTolerated(task.pacer.periodAround(run.slot));
    if (isLate) behind = Math.max(behind, time);
  }
  return behind;
}

/** Whether `changes` would leave a task without a slot to come. Throws if they are invalid, even for a disabled task. */
export function wouldEnd(task: ScheduledTask, changes: TaskChanges): boolean {
  if (!(task instanceof Task)) return false;
  const given = changes as RawDefinition;
  const rules = rulesAfter(task, changes);
  const { timing, policies } = rules;
  if (timing.kind === 'none') return (checkChanges('reschedule', given), false);
  const now = task.host.clock.now();
  // The runs of a completed task are counted anew.
  if (now > policies.endAt || (task.status !== 'completed' && task.pacer.runs >= policies.maxRuns)) return true;
  const restarts = setsInitialDelay(given, task.host.registry.settings.resolve);
  const isFresh = restarts || timing.onWall || timing.kind !== task.timing.kind;
  const first = isFresh ? firstSlot(rules, now) : continuedSlot(task, rules);
  return first !== undefined && !hasSlotToRun(rules, { first, zone: task.zoneUnder(timing) });
}

/** The next slot of a rate or a delay that goes on from its last run, if that is known. */
function continuedSlot({ pacer, timing: before, policies, host }: Task, after: TaskRules): number | undefined {
  if (pacer.nextSlot === Infinity || policies.startAt !== after.policies.startAt) return undefined;
  const { timing } = after;
  if (!(timing instanceof PeriodicSchedule && before instanceof PeriodicSchedule) || pacer.runs === 0) {
    return pacer.nextSlot;
  }
  return Math.max(host.clock.now(), pacer.nextSlot - before.period + timing.period);
}
