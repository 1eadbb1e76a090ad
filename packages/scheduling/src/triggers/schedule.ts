import { isDeepStrictEqual } from 'node:util';
import { type CronDialect, CronExpression, type DstRule } from '../../../cron/index.js';
import type { RecurrenceRule } from '../../../rrule/index.js';
import { quote, SchedulingError } from '../../../support/index.js';
import type { Clock } from '../../../time/index.js';
import type { Trigger, TriggerContext } from './trigger.js';

/** When a task runs. Periods and delays are in milliseconds. */
export type ScheduleDescription =
  | {
      readonly kind: 'cron';
      readonly cron: string;
      readonly zone: string;
      readonly dialect: CronDialect;
      readonly dst: DstRule;
    }
  | {
      readonly kind: 'rrule';
      readonly rrule: string;
      readonly zone: string;
      readonly dst: DstRule;
      /** What it counts from, unless it has a `DTSTART` or was given none. */
      readonly startAt?: Date;
    }
  | { readonly kind: 'fixedRate' | 'fixedDelay'; readonly period: number; readonly initialDelay: number }
  | { readonly kind: 'once'; readonly at?: Date; readonly initialDelay?: number }
  | { readonly kind: 'custom'; readonly trigger: Trigger }
  | { readonly kind: 'none' };

/** What a user's trigger is told, before it is made into dates. */
export interface TriggerHistory {
  readonly clock: Clock;
  readonly lastRun?: Readonly<Record<'scheduled' | 'started' | 'ended', number>> | undefined;
}

/** A trigger as the engine uses it: numbers on one timeline, with `Infinity` for never. It holds no state. */
export abstract class Schedule {
  abstract readonly kind: ScheduleDescription['kind'];
  /** On the wall clock, as opposed to the monotonic one. */
  abstract readonly onWall: boolean;
  /** Each slot is known only once the run before it has ended. */
  abstract readonly chained: boolean;

  /** Its slots are fixed times of a calendar, whenever the task starts and runs. */
  get onCalendar(): boolean {
    return false;
  }

  /** What decides its slots besides its description: equal for schedules that have the same. */
  get variation(): readonly unknown[] {
    return [];
  }

  /** The slot after `from`: the previous slot, or for a chained schedule the end of its run. */
  next(from: number, history?: TriggerHistory): number;
  next(): number {
    return Infinity;
  }

  abstract describe(): ScheduleDescription;

  /** Only a custom schedule needs `history`. */
  first(now: number, history?: TriggerHistory): number {
    return this.next(now, history);
  }

  /** The last slot up to `now`, counting on from `slot`, which is not later than `now`. */
  latest(slot: number, now: number): number {
    if (this.chained) return slot;
    // Bisects, because stepping through a month of missed seconds would block the loop.
    let found = slot;
    let limit = now;
    for (let step = 1000; this.next(found) <= now; step *= 2) {
      const probe = Math.max(found, limit - step, Math.floor((found + limit) / 2));
      const candidate = this.next(probe);
      if (candidate <= now) found = candidate;
      else limit = probe;
    }
    return found;
  }
}

const LAST_DATE = 8.64e15;

/** An instant as a date; one beyond the range of `Date` is shown as the last there is. */
export function dateOf(instant: number): Date {
  return new Date(Math.min(instant, LAST_DATE));
}

/** The slots of a cron expression or a recurrence rule. */
export class CalendarSchedule extends Schedule {
  readonly kind: 'cron' | 'rrule';
  readonly onWall = true;
  readonly chained = false;

  constructor(readonly expression: CronExpression | RecurrenceRule) {
    super();
    this.kind = expression instanceof CronExpression ? 'cron' : 'rrule';
  }

  override get onCalendar(): boolean {
    return true;
  }

  override next(from: number): number {
    return this.expression.nextMillis(from);
  }

  describe(): ScheduleDescription {
    const { expression } = this;
    const { text, zone, dst } = expression;
    if (expression instanceof CronExpression)
      return { kind: 'cron', cron: text, zone, dialect: expression.dialect, dst };
    const { startAt } = expression;
    return { kind: 'rrule', rrule: text, zone, dst, ...(startAt === undefined ? {} : { startAt: new Date(startAt) }) };
  }
}

/** A fixed rate or a fixed delay. */
export class PeriodicSchedule extends Schedule {
  readonly onWall = false;
  readonly chained: boolean;

  constructor(
    readonly kind: 'fixedRate' | 'fixedDelay',
    readonly period: number,
    readonly initialDelay: number,
  ) {
    super();
    this.chained = kind === 'fixedDelay';
  }

  override first(now: number): number {
    return now + this.initialDelay;
  }

  override next(from: number): number {
    return from + this.period;
  }

  override latest(slot: number, now: number): number {
    return this.chained ? slot : slot + Math.floor((now - slot) / this.period) * this.period;
  }

  describe(): ScheduleDescription {
    return { kind: this.kind, period: this.period, initialDelay: this.initialDelay };
  }
}

/** One run: at an instant on the wall clock, or after a delay. It is a trigger too, for a user's own scheduler. */
export class OnceSchedule extends Schedule implements Trigger {
  readonly kind = 'once';
  readonly chained = true;
  readonly onWall: boolean;

  constructor(
    type: 'date' | 'delay',
    readonly when: number,
  ) {
    super();
    this.onWall = type === 'date';
  }

  override get variation(): readonly unknown[] {
    return [this.when];
  }

  override first(now: number): number {
    return this.onWall ? this.when : now + this.when;
  }

  nextExecution({ clock, lastScheduledExecution }: TriggerContext): Date | null {
    return lastScheduledExecution ? null : dateOf(this.first(clock.now()));
  }

  describe(): ScheduleDescription {
    return this.onWall ? { kind: this.kind, at: new Date(this.when) } : { kind: this.kind, initialDelay: this.when };
  }
}

/** A user's own trigger. */
export class CustomSchedule extends Schedule {
  readonly kind = 'custom';
  readonly onWall = true;
  readonly chained = true;

  constructor(readonly trigger: Trigger) {
    super();
  }

  override next(_from: number, { clock, lastRun }: TriggerHistory): number {
    const answer: unknown = this.trigger.nextExecution({
      clock,
      lastScheduledExecution: lastRun ? dateOf(lastRun.scheduled) : null,
      lastActualExecution: lastRun ? dateOf(lastRun.started) : null,
      lastCompletion: lastRun ? dateOf(lastRun.ended) : null,
    });
    if (answer === null) return Infinity;
    const instant = answer?.valueOf();
    if (typeof instant === 'number' && Number.isFinite(instant)) return instant;
    throw new SchedulingError(
      'ERR_INVALID_TRIGGER',
      `A trigger must return a Date, epoch milliseconds, or null to end the task; it returned ${quote(answer)}.`,
    );
  }

  describe(): ScheduleDescription {
    return { kind: this.kind, trigger: this.trigger };
  }
}

/** A disabled task's trigger and schedule. It keeps the definition unread, for when the task is enabled. */
export class DisabledSchedule extends Schedule implements Trigger {
  readonly kind = 'none';
  readonly onWall = false;
  readonly chained = true;

  constructor(readonly definition: Readonly<Record<string, unknown>>) {
    super();
  }

  nextExecution(): null {
    return null;
  }

  describe(): ScheduleDescription {
    return { kind: this.kind };
  }
}

/** Whether two schedules have the same slots. A user's triggers are the same only if they are one object. */
export function isSameSchedule(first: Schedule, second: Schedule): boolean {
  if (first instanceof CustomSchedule) return second instanceof CustomSchedule && first.trigger === second.trigger;
  return isDeepStrictEqual([first.describe(), first.variation], [second.describe(), second.variation]);
}

/** The gap between slots around `slot`, for any schedule but a custom one; `Infinity` if there is none. */
export function periodAround(timing: Schedule, slot: number): number {
  const next = timing.next(slot);
  if (next === Infinity) return Infinity;
  // A manual run may start just before a slot, which says nothing of the period.
  const following = timing.next(next);
  return Math.max(next - slot, following === Infinity ? 0 : following - next);
}
