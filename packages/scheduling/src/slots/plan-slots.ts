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
  readonly run: readonly number[];
  readonly skipped: readonly SkippedSlots[];
  /** The slots in `run` were missed, and take turns whatever the overlap policy. */
  readonly catchingUp: boolean;
  /** The last slot that the plan takes, if it takes any. */
  readonly last: number | undefined;
  /** The slot that is due next. `Infinity` if there is none, or it is known only once the last has run. */
  readonly next: number;
  /** When `next` is to be taken; `Infinity` if never. */
  readonly wake: number;
}

/** Under `'skip'`, a slot that falls due just as the task wakes up was not missed. */
const ON_TIME = 50;
const NONE: readonly never[] = [];

/** Applies a task's dates, run limit, jitter, overlap and misfire policies and exclusions to the slots due at `now`. */
export function planSlots(rules: SlotRules, position: Position, now: number): SlotPlan {
  const { timing, policies } = rules;
  const { startAt } = policies;
  const first = timing.kind === 'cron' && position.due < startAt ? timing.next(startAt - 1) : position.due;
  const wake = wakeTime(rules, position, first);
  if (wake > now) return { run: NONE, skipped: NONE, catchingUp: false, last: undefined, next: first, wake };

  // Jitter is not lateness.
  const jitter = wake - first;
  const { due, dropped } = sortOut(rules, position, first, Math.max(first, now - jitter));
  const catchingUp = due.length > 1;
  if (due.length > position.room) due.length = position.room;
  const last = due.at(-1) ?? dropped.at(-1)!.through!;
  const blocked = !catchingUp && wasBlocked(rules, position, last + jitter);
  let [run, skipped] = [due, dropped];
  if (blocked || policies.exclude) {
    const excluded = due.filter((slot) => rules.excludes(Math.floor(slot + position.wallOffset)));
    const reasonOf = (slot: number): SkipReason => (excluded.includes(slot) ? 'excluded' : 'overlap');
    run = blocked ? [] : due.filter((slot) => !excluded.includes(slot));
    skipped = [...dropped, ...(blocked ? due : excluded).map((slot) => ({ reason: reasonOf(slot), slot }))];
  }
  const next = slotAfter(timing, last);
  return { run, skipped, catchingUp, last, next, wake: wakeTime(rules, position, next) };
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
  const { maxRuns, endAt, jitter } = rules.policies;
  if (slot === Infinity || runs >= maxRuns || Math.floor(slot + wallOffset) > endAt) return Infinity;
  if (jitter === 0) return slot;
  return slot + Math.floor(rules.jitterShare(slot) * Math.min(jitter, slotAfter(rules.timing, slot) - slot));
}

function wasBlocked({ timing, policies }: SlotRules, { blockedUntil = -Infinity }: Position, at: number): boolean {
  // The wall clock counts whole milliseconds, so a run that ended in the slot's own one ended after it.
  const during = timing.onWall ? blockedUntil >= at : blockedUntil > Math.ceil(at);
  return during && !timing.chained && overlapOf(policies, timing).policy === 'skip';
}

/** Divides the slots from `first` up to `now` into those that are due to run and those that are dropped. */
function sortOut(
  { timing, policies }: SlotRules,
  { deferredDuring, wallOffset }: Position,
  first: number,
  now: number,
): { due: number[]; dropped: readonly SkippedSlots[] } {
  const end = Math.min(now, policies.endAt - wallOffset);
  const latestUpTo = (slot: number, limit: number): number => timing.latest(slot, Math.max(slot, limit));
  let { misfire } = policies;
  let reason: SkipReason = 'misfire';
  let dropped: readonly SkippedSlots[] = NONE;
  let oldest = first;
  if (deferredDuring && !timing.chained && first <= deferredDuring.until) {
    const { policy, limit } = overlapOf(policies, timing);
    const through = latestUpTo(first, Math.min(deferredDuring.until, now));
    if (policy === 'skip' && first > deferredDuring.from) {
      dropped = [{ reason: 'overlap', slot: first, through }];
      oldest = timing.next(through);
      if (oldest > end) return { due: [], dropped };
    } else if (policy === 'queue' && misfire.policy !== 'catch-up' && timing.next(through) > now) {
      // All that is due fell due during the run, so it is a queue and no misfire.
      [misfire, reason] = [{ ...misfire, policy: 'catch-up', limit }, 'overlap'];
    }
  }
  const latest = latestUpTo(oldest, end);
  const tooLate = misfire.policy === 'skip' && now - latest > (latest > oldest ? ON_TIME : misfire.threshold);
  if (latest === oldest && !tooLate) return { due: [latest], dropped };
  const due: number[] = [];
  let through: number | undefined = latest;
  for (
    const most = tooLate ? 0 : misfire.policy === 'catch-up' ? misfire.limit : 1;
    through !== undefined && due.length < most;
  ) {
    due.push(through);
    through = through > oldest ? latestUpTo(oldest, through - 0.5) : undefined;
  }
  if (through !== undefined) dropped = [...dropped, { reason, slot: oldest, through }];
  return { due: due.reverse(), dropped };
}
