import { CronExpression, type CronOptions, type DstRule } from '../../cron/index.js';
import { RecurrenceRule } from '../../rrule/index.js';
import {
  CalendarSchedule,
  OnceSchedule,
  PeriodicSchedule,
  type Schedule,
  type TaskRules,
} from '../../scheduling/index.js';
import { unlessThrows } from '../../support/index.js';
import { stableShare } from './shares.js';
import type { StoredRun } from './stored-run.js';
import type { StoredTask } from './task-store.js';

/** A schedule as every node can follow it. A first run's delay is left out: changing it does not change the schedule. */
export type SharedSchedule = { readonly startAt?: number } & (
  | ({ readonly kind: 'cron'; readonly cron: string } & CronOptions)
  | {
      readonly kind: 'rrule';
      readonly rrule: string;
      readonly zone: string;
      readonly dst: DstRule;
      readonly anchor?: number;
    }
  // A kind of its own, so that a node with other exclusions does not follow it without the shift.
  | { readonly kind: 'shifted'; readonly exclusions: number; readonly cron?: string; readonly rrule?: string }
  | { readonly kind: 'fixedRate' | 'fixedDelay'; readonly period: number }
  | { readonly kind: 'once'; readonly at?: number }
  | { readonly kind: 'custom' | 'none' }
);

/** What nodes note in `StoredTask.state`. Part of the stored format: members may be added, never changed. */
export interface SharedState {
  readonly schedule: SharedSchedule;
  readonly paused: boolean;
  /** Slots claimed, toward `maxRuns`. */
  readonly runs: number;
  readonly lastSlot: number | null;
  readonly claimedAt: number | null;
  /** When the last slot of a chained schedule was skipped, which stands for the end of its run. */
  readonly skippedAt: number | null;
  /** Since when a node that declares another schedule has been asking whether any node still declares this one. */
  readonly challengedAt: number | null;
  /** Until then no slot is claimed, or a task that is always busy would never get round to a waiting manual run. */
  readonly reservedUntil?: number;
  readonly definedAt?: number;
  /** The last slot of a one-off schedule that was taken, so that a rollback to it does not repeat it. */
  readonly onceAt?: number;
  /** How often the task has been added anew under its name. */
  readonly generation?: number;
  /** A node has removed the task, and no other has shown that it still has it. */
  readonly removed?: true | undefined;
  /** When a node last noted that it declares the task. A claim tells that too. */
  readonly declaredAt?: number;
  /** Which of several tasks with one default name this is. */
  readonly identity?: string;
  /** The node that made the claim with that fencing token. An older release leaves this as it is. */
  readonly holder?: { readonly node: string; readonly token: number; readonly job?: SharedJob | undefined };
  /** The fencing token of a run whose body has outlasted its timeout. */
  readonly stuck?: number | undefined;
  /** How often a slot has been claimed after a lease on it had ended unreleased. */
  readonly recovered?: { readonly slot: number; readonly count: number } | undefined;
  /** The latest outcomes that no release has put in the history, newest first: runs cut short, and timeouts. */
  readonly notes?: readonly StoredRun[] | undefined;
  /** What operators have done lately, newest first. */
  readonly actions?: readonly StoredAction[];
}

/** The job that does the work of a run in a queue. It goes on when the run's node does not. */
export interface SharedJob {
  readonly id: string;
  /** When the run was first claimed. */
  readonly since: number;
  readonly manual: boolean;
}

/** Something that an operator, or the application, has asked of a task. */
export interface StoredAction {
  readonly action: 'pause' | 'resume' | 'reschedule' | 'run' | 'abort';
  readonly at: number;
  readonly node: string;
  /** Tells a write that is repeated from a second action. */
  readonly id: string;
}

/** The state of an entry, unless it is missing or damaged. */
export function parseState(stored: StoredTask | null | undefined): SharedState | undefined {
  const state = stored ? unlessThrows(() => JSON.parse(stored.state) as SharedState | null) : undefined;
  return typeof state?.schedule?.kind === 'string' ? state : undefined;
}

/** When a node last showed that it has the task. */
export function lastDeclared({ definedAt = 0, declaredAt = 0, claimedAt, skippedAt }: SharedState): number {
  return Math.max(definedAt, declaredAt, claimedAt ?? 0, skippedAt ?? 0);
}

/** Whether the slot that is due was claimed before, and handed back because it did not start. */
export function isHandedBack({ lastSlot }: SharedState, nextDue: number | null): boolean {
  return nextDue !== null && nextDue === lastSlot;
}

/** How many runs count toward `maxRuns`. */
export function runsOf(state: SharedState, nextDue: number | null): number {
  return Math.max(0, state.runs - (isHandedBack(state, nextDue) ? 1 : 0));
}

/** The shared form of a node's own schedule. */
export function share(timing: Schedule, startAt: number): SharedSchedule {
  const own = timing.describe();
  const start = startAt > -Infinity ? { startAt } : {};
  const [exclusions] = timing.onCalendar ? timing.variation : [];
  const withShift = (shared: SharedSchedule): SharedSchedule =>
    typeof exclusions === 'string' ? { ...shared, kind: 'shifted', exclusions: stableShare(exclusions) } : shared;
  switch (own.kind) {
    case 'cron':
      return withShift({ ...own, ...start });
    case 'rrule': {
      const { startAt: anchor, ...rule } = own;
      return withShift({ ...rule, ...(anchor ? { anchor: +anchor } : {}), ...start });
    }
    case 'fixedRate':
    case 'fixedDelay':
      return { kind: own.kind, period: Math.ceil(own.period), ...start };
    case 'once':
      return { kind: own.kind, ...(own.at ? { at: timing.first(0) } : {}), ...start };
    default:
      return { kind: own.kind, ...start };
  }
}

type Members = Readonly<Record<string, unknown>>;

/** Whether the stored schedule is this node's own. */
export function agreesWith({ timing, policies }: TaskRules, { schedule }: SharedState): boolean {
  const [own, stored] = [share(timing, policies.startAt), schedule] as unknown as [Members, Members];
  for (const member in stored) if (own[member] !== stored[member]) return false;
  for (const member in own) if (own[member] !== stored[member]) return false;
  return true;
}

/** The stored schedule, to find the slots after the first. Absent if only another version of the application can. */
export function follow(shared: SharedSchedule, own: Schedule): Schedule | undefined {
  switch (shared.kind) {
    case 'cron': {
      const { cron, zone, dialect, dst } = shared;
      return unlessThrows(() => new CalendarSchedule(CronExpression.parse(cron, { zone, dialect, dst })));
    }
    case 'rrule': {
      const { rrule, zone, dst, anchor } = shared;
      return unlessThrows(() => new CalendarSchedule(RecurrenceRule.parse(rrule, { zone, dst, startAt: anchor })));
    }
    case 'fixedRate':
    case 'fixedDelay':
      return new PeriodicSchedule(shared.kind, shared.period, 0);
    case 'once':
      return new OnceSchedule('date', Infinity);
    default:
      return shared.kind === own.kind ? own : undefined;
  }
}
