import {
  type Cluster,
  LARGEST_SMALL_STEP,
  overlapOf,
  planSlots,
  type Schedule,
  type SkippedSlots,
  slotAfterPause,
  type TaskRules,
} from '../../scheduling/index.js';
import type { Clock } from '../../time/index.js';
import { defineSchedule, type Publication, storable, type StoredPosition } from './define-schedule.js';
import type { ClaimedJob } from './lease-job.js';
import { recoverSlot, type Recovery } from './recover-slot.js';
import { agreesWith, follow, isHandedBack, lastDeclared, runsOf, type SharedState } from './shared-state.js';
import { endOfLastRun } from './stored-run.js';
import { DECLARE_INTERVAL } from './task-notes.js';
import type { StoredTask } from './task-store.js';

/** What this node knows and wants. */
export interface NodeState extends TaskRules {
  /** Whether it takes part in the schedule, and is not just asked for a manual run. */
  readonly scheduled: boolean;
  /** A body of the task still runs here. */
  readonly busy: boolean;
  readonly options: Cluster;
  /** It is a new task that takes the name of the stored one, and this is its generation. */
  readonly generation: number | undefined;
  /** Until it is published, its schedule replaces the stored one without a dispute. */
  readonly publication: Publication;
  /** For how long it has followed its schedule without ever having had an entry. */
  readonly waited: number;
  /** A pause or resume that the store has yet to get. */
  readonly pause: boolean | undefined;
  readonly paused: boolean;
  readonly manual: boolean;
  /** Tells the store's time, for a user's trigger. */
  readonly clock: Clock;
  excludes(slot: number): boolean;
  jitterShare(slot: number): number;
  /** Whether its method runs as a job in a queue that other nodes serve too. */
  queuesJobs(): boolean;
}

/** What to do next. A write or a claim counts only if the store still has the revision it was decided on. */
export type Step =
  | { readonly kind: 'wait'; readonly until: number }
  | { readonly kind: 'complete' }
  | ({ readonly kind: 'write'; readonly skipped?: readonly SkippedSlots[] } & StoredPosition)
  | ({
      readonly kind: 'claim';
      readonly slot: number;
      readonly purpose: 'slot' | 'manual' | Recovery['purpose'];
      readonly recovery?: Pick<Recovery, 'crashes' | 'cause'>;
      readonly job?: ClaimedJob | undefined;
      readonly skipped?: readonly SkippedSlots[];
    } & StoredPosition);

/** A dispute is answered only after a while, which keeps a rolling deploy from flooding the store with writes. */
const ANSWER_AFTER = 10_000;
const YIELD_AFTER = 30_000;
const MANUAL_POLL = 250;
const RESERVATION = 2000;

/** Decides on a task as it is stored, at the store's time `now`. */
export function nextStep(own: NodeState, stored: StoredTask | null, state: SharedState | undefined, now: number): Step {
  const define = (previous: StoredPosition | undefined): Extract<Step, { kind: 'write' }> => ({
    kind: 'write',
    ...defineSchedule(own, previous, now),
  });
  if (!stored || !state || own.generation !== undefined) {
    // The store may have lost its data, and with it a pause.
    const created = define(undefined);
    const kept = { paused: own.paused, generation: own.generation, actions: state?.actions, holder: state?.holder };
    return { ...created, state: { ...created.state, ...kept } };
  }
  const { nextDue, lease } = stored;
  const write = (changes: Partial<SharedState>, due = nextDue): Step => ({
    kind: 'write',
    state: { ...state, ...changes },
    nextDue: due,
  });
  const agrees = agreesWith(own, state);
  const timing = agrees ? own.timing : follow(state.schedule, own.timing);

  const handedBack = isHandedBack(state, nextDue);

  if (own.pause !== undefined && own.pause !== state.paused) {
    const stays = own.pause || handedBack || !timing || nextDue === null;
    return write({ paused: own.pause }, stays ? nextDue : storable(slotAfterPause(timing, nextDue, now)));
  }
  if (own.scheduled) {
    const disputedFor = state.challengedAt === null ? undefined : Math.abs(now - state.challengedAt);
    // The store's clock was set back so far that waiting for it would be a stall.
    if (
      Math.max(state.claimedAt ?? now, state.skippedAt ?? now, state.definedAt ?? now) - now > LARGEST_SMALL_STEP &&
      state.schedule.kind !== 'once'
    ) {
      return define({ state: { ...state, lastSlot: null, claimedAt: null, skippedAt: null }, nextDue: null });
    }
    if (
      own.publication === 'restarted' ||
      (!agrees && (own.publication === 'changed' || (disputedFor ?? 0) >= YIELD_AFTER))
    ) {
      return define({ state, nextDue });
    }
    if (agrees ? (disputedFor ?? 0) >= ANSWER_AFTER : disputedFor === undefined)
      return write({ challengedAt: agrees ? null : now });
    if (state.removed || now - lastDeclared(state) >= DECLARE_INTERVAL)
      return write({ removed: undefined, declaredAt: now });
  }

  if (own.busy) return { kind: 'wait', until: Infinity };
  const reserved = (state.reservedUntil ?? now) - now;
  if (lease && now < lease.expiresAt) {
    const queues = own.manual && overlapOf(own.policies, own.timing).policy === 'queue';
    if (queues && reserved < RESERVATION / 2) return write({ reservedUntil: now + RESERVATION });
    return {
      kind: 'wait',
      until: Math.min(lease.expiresAt, own.manual ? now + MANUAL_POLL : nextChance(timing, nextDue, now)),
    };
  }
  const follows = own.scheduled && !state.paused;
  // A manual run must not replace a dead lease, which is all that is left of its slot.
  if (lease && (follows || own.manual)) {
    const { state: noted, purpose, job, ...recovery } = recoverSlot(own, stored, state);
    return {
      kind: 'claim',
      slot: Math.min(lease.slot, now),
      purpose,
      recovery,
      job,
      state: { ...noted, claimedAt: now },
      nextDue,
    };
  }
  if (own.manual) {
    const claimed = { ...state, claimedAt: now, reservedUntil: undefined };
    return { kind: 'claim', slot: now, purpose: 'manual', state: claimed, nextDue };
  }
  if (!follows || !timing) return { kind: 'wait', until: Infinity };
  if (reserved > 0 && reserved <= RESERVATION) return { kind: 'wait', until: now + MANUAL_POLL };

  // The end of another node's schedule is not the end of this node's.
  const over: Step = agrees ? { kind: 'complete' } : { kind: 'wait', until: Infinity };
  if (nextDue === null) {
    const endedAt = Math.max(endOfLastRun(stored), state.skippedAt ?? -Infinity, state.lastSlot ?? -Infinity);
    const { lastSlot, claimedAt } = state;
    const lastRun =
      lastSlot === null ? undefined : { scheduled: lastSlot, started: claimedAt ?? endedAt, ended: endedAt };
    const history = { clock: own.clock, lastRun };
    const slot =
      lastSlot === null ? timing.first(now, history) : timing.next(timing.chained ? endedAt : lastSlot, history);
    return slot === Infinity ? over : write({}, storable(Math.max(slot, state.schedule.startAt ?? slot)));
  }
  const runs = runsOf(state, nextDue);
  const deferred = !handedBack && nextDue <= (stored.releasedAt ?? -Infinity);
  const deferredDuring = deferred ? { from: state.claimedAt ?? Infinity, until: endOfLastRun(stored) } : undefined;
  const { run, skipped, last, next, wake } = planSlots(
    {
      timing,
      policies: agrees ? own.policies : { ...own.policies, startAt: state.schedule.startAt ?? -Infinity },
      excludes: own.excludes,
      jitterShare: own.jitterShare,
    },
    { due: nextDue, runs, wallOffset: 0, room: 1, deferredDuring },
    now,
  );
  if (last === undefined) return wake === Infinity ? over : { kind: 'wait', until: wake };
  const taken = { ...state, ...(timing.kind === 'once' ? { onceAt: nextDue } : {}), lastSlot: last };
  if (run.length === 0) return { kind: 'write', skipped, state: { ...taken, skippedAt: now }, nextDue: storable(next) };
  const claimed = { ...taken, runs: runs + 1, claimedAt: now };
  return { kind: 'claim', slot: last, purpose: 'slot', skipped, state: claimed, nextDue: storable(next) };
}

/** The earliest that a slot after `now` can fall due. Looking again then, a node misses none if the holder leaves. */
function nextChance(timing: Schedule | undefined, nextDue: number | null, now: number): number {
  if (nextDue !== null && nextDue > now) return nextDue;
  if (!timing || timing.kind === 'custom') return Infinity;
  return timing.next(timing.chained || nextDue === null ? now : timing.latest(nextDue, now));
}
