import { CronExpression } from '../../../cron/index.js';
import { printable, quote } from '../../../support/index.js';
import { formatDuration, parseTimeUnit, TimeZone } from '../../../time/index.js';
import { doubtfulPolicies } from '../options/doubtful-policies.js';
import { NO_POLICIES } from '../options/policies.js';
import { firstSlot, hasSlotToRun } from '../slots/first-slot.js';
import type { TaskRules } from '../slots/plan-slots.js';
import { CronTrigger, PeriodicTrigger, RRuleTrigger } from '../triggers/built-in-triggers.js';
import { CalendarSchedule } from '../triggers/schedule.js';
import type { Task } from './task.js';

const BEFORE_1970 = Date.UTC(1969, 0);
const HALF_A_YEAR = 182 * 86_400_000;

/** Logs what is doubtful about a task that was just made from `trigger`. */
export function warnOfNewTask(task: Task, trigger: unknown): void {
  warnOfSchedule(task, 'new');
  warnOfTrigger(task, trigger);
  warnOfPolicies(task);
}

/** Logs what is doubtful about a task's schedule. */
export function warnOfSchedule(task: Task, age: 'new' | 'changed'): void {
  const { timing, policies, host } = task;
  if (policies.endAt < Infinity || policies.exclude) warnOfBounds(task, age);
  if (!(timing instanceof CalendarSchedule)) return;
  const { expression } = timing;
  const isCron = expression instanceof CronExpression;
  if (isCron) for (const warning of expression.warnings) warn(task, warning);
  // Only that dialect has years, which can all be past.
  if ((isCron && expression.dialect !== 'quartz') || timing.next(host.clock.now()) !== Infinity) return;
  // An expression that never had a time has its warning already.
  if (isCron && timing.next(BEFORE_1970) === Infinity) return;
  warn(task, `${quote(expression.text)} has no time left in the future, so it will never fire.`);
}

/** Logs what is doubtful about a task's policies, unless it was so under the rules that it had `before`. */
export function warnOfPolicies(task: Task, before?: TaskRules): void {
  if (task.policies === NO_POLICIES) return;
  for (const doubt of doubtfulPolicies(task.timing, task.policies)) {
    if (!before || !doubtfulPolicies(before.timing, before.policies).includes(doubt)) warn(task, doubt);
  }
}

/** A trigger is made before its task, so neither the task's `timeUnit` nor the application's zone reaches it. */
export function warnOfTrigger(task: Task, trigger: unknown): void {
  const { policies, host } = task;
  const { zone } = host.registry.settings;
  if (policies.timeUnit && trigger instanceof PeriodicTrigger && trigger.lacksUnit && task.enabled) {
    if (parseTimeUnit(policies.timeUnit) === 1) return;
    const period = formatDuration(trigger.period);
    warn(task, `timeUnit does not reach a PeriodicTrigger, whose period is ${period}. Give it to the trigger.`);
  }
  const isZoned = trigger instanceof CronTrigger || trigger instanceof RRuleTrigger;
  if (zone && isZoned && trigger.lacksZone && task.enabled) {
    const [own, set, now] = [TimeZone.of(undefined), TimeZone.of(zone), host.clock.now()];
    if ([now, now + HALF_A_YEAR].every((instant) => own.offsetAt(instant) === set.offsetAt(instant))) return;
    const fix = `Give it { zone: '${set.name}' }, or the zone that is meant.`;
    const type = trigger instanceof CronTrigger ? 'a CronTrigger' : 'an RRuleTrigger';
    warn(task, `task.scheduling.zone does not reach ${type}, which runs in the host's zone, ${own.name}. ${fix}`);
  }
}

function warnOfBounds(task: Task, age: 'new' | 'changed'): void {
  const { timing, policies, host } = task;
  const now = host.clock.now();
  if (policies.endAt < (timing.kind === 'once' && timing.onWall ? timing.first(0) : now)) {
    return warn(task, 'its endAt has passed, so it will never fire.');
  }
  // A rate or a delay may go on from an earlier run, of this task or of another node.
  const isKnown = timing.onWall || (age === 'new' && !policies.cluster);
  const first = (isKnown && !policies.runOnStart ? firstSlot(task, now) : undefined) ?? Infinity;
  if (first === Infinity || hasSlotToRun(task, { first, zone: task.zoneUnder(timing) })) return;
  const cause = first > policies.endAt ? 'its endAt is before its next slot' : 'exclude covers all its slots';
  warn(task, `${cause}, so it will never fire.`);
}

function warn({ name, host }: Task, text: string): void {
  host.logger.warn(`${printable(name)}: ${text}`);
}
