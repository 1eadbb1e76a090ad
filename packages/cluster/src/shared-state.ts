import { CronExpression, type CronOptions } from '../../cron/index.js';
import { CronSchedule, OnceSchedule, PeriodicSchedule, type Schedule } from '../../scheduling/index.js';
import { unlessThrows } from '../../support/index.js';

/** A schedule as every node can follow it. A first run's delay is left out: changing it does not change the schedule. */
export type SharedSchedule = { readonly startAt?: number } & (
  | ({ readonly kind: 'cron'; readonly cron: string } & CronOptions)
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
  switch (own.kind) {
    case 'cron':
      return { ...own, ...start };
    case 'fixedRate':
    case 'fixedDelay':
      return { kind: own.kind, period: Math.ceil(own.period), ...start };
    case 'once':
      return { kind: own.kind, ...(own.at ? { at: own.at.getTime() } : {}), ...start };
    default:
      return { kind: own.kind, ...start };
  }
}

/** The stored schedule, to find the slots after the first. Absent if only another version of the application can. */
export function follow(shared: SharedSchedule, own: Schedule): Schedule | undefined {
  switch (shared.kind) {
    case 'cron': {
      const { cron, zone, dialect, dst } = shared;
      return unlessThrows(() => new CronSchedule(CronExpression.parse(cron, { zone, dialect, dst })));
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
