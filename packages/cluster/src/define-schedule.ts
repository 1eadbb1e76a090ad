import { OnceSchedule, PeriodicSchedule, type TaskRules } from '../../scheduling/index.js';
import { isHandedBack, runsOf, share, type SharedState } from './shared-state.js';

/** A task's place in its schedule. No `nextDue` means that the slot has yet to be worked out from the last run. */
export interface StoredPosition {
  readonly state: SharedState;
  readonly nextDue: number | null;
}

/** How a node's own schedule stands: new to the store, also with a new initial delay, or written there before. */
export type Publication = 'changed' | 'restarted' | 'published';

const NEW = { paused: false, runs: 0, lastSlot: null, claimedAt: null, skippedAt: null };

/** Where a task stands once this node's schedule replaces the stored one, so that no slot is doubled or lost. */
export function defineSchedule(
  { timing, policies, publication, waited }: TaskRules & { readonly publication: Publication; readonly waited: number },
  stored: StoredPosition | undefined,
  now: number,
): StoredPosition {
  const owed = stored && isHandedBack(stored.state, stored.nextDue) ? stored.nextDue : null;
  const before = { ...NEW, ...stored?.state };
  // A slot that was handed back has not run.
  const known =
    owed === null
      ? before
      : { ...before, runs: runsOf(before as SharedState, owed), lastSlot: owed - 1, onceAt: undefined };
  const runs = publication !== 'published' && known.runs >= policies.maxRuns ? 0 : known.runs;
  const state: SharedState = {
    ...known,
    runs,
    schedule: share(timing, policies.startAt),
    challengedAt: null,
    definedAt: now,
  };
  const from = Math.max(now, policies.startAt);
  const { lastSlot, onceAt } = state;
  const at = (nextDue: number | null): StoredPosition => ({ state, nextDue: storable(nextDue) });
  if (timing.onCalendar) {
    if (!stored && policies.runOnStart && from === now) return at(now);
    // What the old schedule owed is owed under the new one, for the misfire policy to decide.
    // So is a slot that passed while a new task waited for the store.
    const since = Math.min(now - waited, (stored?.nextDue ?? Infinity) - 1);
    return at(timing.next(Math.max(since, lastSlot ?? -Infinity, policies.startAt - 1)));
  }
  if (timing instanceof PeriodicSchedule) {
    if (lastSlot === null || publication === 'restarted' || from > now) return at(timing.first(from));
    return at(owed ?? (timing.chained ? null : Math.max(now, timing.next(lastSlot))));
  }
  if (timing instanceof OnceSchedule) {
    const done = timing.onWall
      ? timing.when <= Math.max(onceAt ?? -Infinity, lastSlot ?? -Infinity)
      : onceAt !== undefined && publication !== 'restarted';
    return at(done ? null : Math.max(policies.startAt, timing.first(from)));
  }
  return { state: { ...state, lastSlot: null }, nextDue: null };
}

/** A slot as the store takes it: a whole number, or `null` for never. */
export function storable(slot: number | null): number | null {
  return slot === null || slot === Infinity ? null : Math.min(Math.ceil(slot), Number.MAX_SAFE_INTEGER);
}
