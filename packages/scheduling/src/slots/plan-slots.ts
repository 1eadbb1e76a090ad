import type { SkipReason } from '../contracts/run-types.js';
import { overlapOf, type Policies } from '../options/policies.js';
import type { Schedule } from '../triggers/schedule.js';

/** A schedule with its policies. */
export interface TaskRules {
  readonly timing: Schedule;
  readonly policies: Policies;
}

/** What decides about a task's slots. */
export interface SlotRules extends TaskRules {
  /** Whether the calendar excludes a slot, which is given on the wall clock. */
  excludes(slot: number): boolean;
  /** The share of the jitter that a slot gets, from 0 up to 1. It must not change until that slot is taken. */
  jitterShare(slot: number): number;
}

/** Where a task stands. Times are on the timeline of its schedule. */
export interface Position {
  /** The oldest slot that has not been taken. */
  readonly due: number;
  /** How many runs count toward `maxRuns`. */
  readonly runs: number;
  /** The wall clock less the timeline. */
  readonly wallOffset: number;
  /** The most slots that can be taken now. The rest stay due. */
  readonly room: number;
  /** When the last run ended, if its body may have blocked the timer. */
  readonly blockedUntil?: number;
  /** The last run, if the slots that fell due during it were left for afterwards. They were not missed. */
  readonly deferredDuring?: { readonly from: number; readonly until: number } | undefined;
}

/** A slot that does not run, or with `through`, all from it up to that one. */
export interface SkippedSlots {
  readonly reason: SkipReason;
  readonly slot: number;
  readonly through?: number;
}

/** Run these slots, skip those, and wake then. */
export interface SlotPlan {
  /** Oldest first. */
  run: number[];
  skipped: SkippedSlots[];
  /** The slots in `run` were missed, and take turns whatever the overlap policy. */
  catchingUp: boolean;
  /** The last slot that the plan takes, if it takes any. */
  last: number | undefined;
  /** The slot that is due next. `Infinity` if there is none, or it is known only once the last has run. */
  next: number;
  /** When `next` is to be taken; `Infinity` if never. */
  wake: number;
}

/** Under `'skip'`, a slot that falls due just as the task wakes up was not missed. */
const ON_TIME = 50;

/** Applies a task's dates, run limit, jitter, overlap and misfire policies and exclusions to the slots due at `now`. */
export function planSlots(rules: SlotRules, position: Position, now: number): SlotPlan {
  const { timing, policies } = rules;
  const { startAt } = policies;
  const first = position.due < startAt && timing.onCalendar ? timing.next(startAt - 1) : position.due;
  const wake = wakeTime(rules, position, first);
  if (wake > now) return { run: [], skipped: [], catchingUp: false, last: undefined, next: first, wake };

  // Jitter is not lateness.
  const jitter = wake - first;
  const plan = chooseSlots(rules, position, first, Math.max(first, now - jitter));
  if (plan.run.length > position.room) plan.last = (plan.run = plan.run.slice(0, position.room)).at(-1)!;
  if (policies.exclude) skipWhere(plan, 'excluded', (slot) => rules.excludes(Math.floor(slot + position.wallOffset)));
  if (!plan.catchingUp && wasBlocked(rules, position, plan.last! + jitter)) skipWhere(plan, 'overlap', () => true);
  plan.next = slotAfter(timing, plan.last!);
  plan.wake = wakeTime(rules, position, plan.next);
  return plan;
}

/** The slot to go on with after a pause. Those that passed meanwhile were not missed. */
export function slotAfterPause(timing: Schedule, due: number, now: number): number {
  if (due >= now) return due;
  const latest = timing.latest(due, now);
  return timing.chained || latest === now ? now : timing.next(latest);
}

function slotAfter(timing: Schedule, slot: number): number {
  return timing.chained ? Infinity : timing.next(slot);
}

function wakeTime(rules: SlotRules, { runs, wallOffset }: Position, slot: number): number {
  const { maxRuns, endAt } = rules.policies;
  if (slot === Infinity || runs >= maxRuns || Math.floor(slot + wallOffset) > endAt) return Infinity;
  return slot + jitterOf(rules, slot);
}

/** How long after a slot its run starts. */
export function jitterOf(rules: SlotRules, slot: number): number {
  const { jitter } = rules.policies;
  return jitter && Math.floor(rules.jitterShare(slot) * Math.min(jitter, slotAfter(rules.timing, slot) - slot));
}

function wasBlocked({ timing, policies }: SlotRules, { blockedUntil = -Infinity }: Position, at: number): boolean {
  // The wall clock counts whole milliseconds, so a run that ended in the slot's own one ended after it.
  const during = timing.onWall ? blockedUntil >= at : blockedUntil > Math.ceil(at);
  return during && !timing.chained && overlapOf(policies, timing).policy === 'skip';
}

function skipWhere(plan: SlotPlan, reason: SkipReason, applies: (slot: number) => boolean): void {
  plan.run = plan.run.filter((slot) => !(applies(slot) && plan.skipped.push({ reason, slot })));
}

/** Divides the slots from `first` up to `now` into those that run and those that the overlap or misfire policy drops. */
function chooseSlots(rules: SlotRules, { deferredDuring, wallOffset }: Position, first: number, now: number): SlotPlan {
  const { timing, policies } = rules;
  const plan: SlotPlan = { run: [], skipped: [], catchingUp: false, last: first, next: Infinity, wake: Infinity };
  const end = Math.min(now, policies.endAt - wallOffset);
  let { misfire } = policies;
  let reason: SkipReason = 'misfire';
  let oldest = first;
  if (deferredDuring && !timing.chained && first <= deferredDuring.until) {
    const { policy, limit } = overlapOf(policies, timing);
    const through = latestUpTo(timing, first, Math.min(deferredDuring.until, now));
    if (policy === 'skip' && first > deferredDuring.from) {
      plan.skipped.push({ reason: 'overlap', slot: first, through });
      oldest = timing.next((plan.last = through));
      if (oldest > end) return plan;
    } else if (policy === 'queue' && misfire.policy !== 'catch-up' && timing.next(through) > now) {
      // All that is due fell due during the run, so it is a queue and no misfire.
      misfire = { ...misfire, policy: 'catch-up', limit };
      reason = 'overlap';
    }
  }
  const latest = (plan.last = latestUpTo(timing, oldest, end));
  const tooLate = misfire.policy === 'skip' && now - latest > (latest > oldest ? ON_TIME : misfire.threshold);
  plan.run = tooLate ? [] : [latest];
  let dropped = tooLate ? latest : slotBefore(timing, oldest, latest);
  while (misfire.policy === 'catch-up' && dropped !== undefined && plan.run.length < misfire.limit) {
    plan.run.unshift(dropped);
    plan.catchingUp = true;
    dropped = slotBefore(timing, oldest, dropped);
  }
  if (dropped !== undefined) plan.skipped.push({ reason, slot: oldest, through: dropped });
  return plan;
}

function latestUpTo(timing: Schedule, slot: number, limit: number): number {
  return timing.latest(slot, Math.max(slot, limit));
}

function slotBefore(timing: Schedule, oldest: number, slot: number): number | undefined {
  return slot > oldest ? latestUpTo(timing, oldest, slot - 0.5) : undefined;
}
