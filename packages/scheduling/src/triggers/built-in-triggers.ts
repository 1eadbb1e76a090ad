import { types } from 'node:util';
import { CronExpression, type CronOptions, type DstRule } from '../../../cron/index.js';
import { RecurrenceRule, statesZone } from '../../../rrule/index.js';
import {
  isBlank,
  internal,
  readBoolean,
  readChoice,
  type Reader,
  readObjectWith,
  readOptions,
  readText,
  refuse,
} from '../../../support/index.js';
import { type Duration, isBareNumber, measureDuration, parseDuration, type TimeUnit } from '../../../time/index.js';
import { readInstant } from './read-instant.js';
import { CalendarSchedule, CustomSchedule, dateOf, OnceSchedule, PeriodicSchedule, Schedule } from './schedule.js';
import type { Trigger, TriggerContext } from './trigger.js';

const calendarSchedules = new WeakMap<CronExpression | RecurrenceRule, CalendarSchedule>();

/** Fires when a cron expression matches. */
export class CronTrigger implements Trigger {
  /** The parsed expression, with its zone. */
  readonly expression: CronExpression;
  readonly #lacksZone: boolean;

  constructor(expression: string, options?: CronOptions) {
    this.expression = CronExpression.parse(expression, options);
    this.#lacksZone = !options?.zone;
  }

  /** It has the host's zone for want of another. @internal */
  get lacksZone(): boolean {
    return this.#lacksZone;
  }

  nextExecution(context: TriggerContext): Date | null {
    return nextOnCalendar(this.expression, context);
  }
}

/** Options of an {@link RRuleTrigger}. */
export interface RRuleTriggerOptions {
  /** Default: that of the rule's `DTSTART`, else the host's. */
  zone?: string;
  /** Default `'once'`. */
  dst?: DstRule;
  /** What the rule counts from, unless it has a `DTSTART`: a date, or ISO-8601 text with an offset. */
  startAt?: Date | string;
  /** @internal */
  defaultZone?: string;
}

const ruleReaders = {
  rrule: readText,
  zone: (input: unknown): string | undefined => (isBlank(input) ? undefined : readText(input)),
  dst: readChoice('once', 'wall-clock'),
  startAt: readInstant,
  defaultZone: internal(readText),
};

/** Fires at the occurrences of an RFC 5545 recurrence rule. */
export class RRuleTrigger implements Trigger {
  /** @internal */
  readonly expression: RecurrenceRule;
  /** It has the host's zone for want of another. @internal */
  readonly lacksZone: boolean;

  constructor(rule: string, options?: RRuleTriggerOptions) {
    const { rrule, ...values } = readOptions('RRuleTrigger', { ...options, rrule: rule ?? null }, ruleReaders);
    this.expression = RecurrenceRule.parse(rrule!, values);
    this.lacksZone = !(values.zone ?? values.defaultZone) && !statesZone(rrule);
  }

  nextExecution(context: TriggerContext): Date | null {
    return nextOnCalendar(this.expression, context);
  }
}

function nextOnCalendar(expression: CronExpression | RecurrenceRule, context: TriggerContext): Date | null {
  const { clock, lastScheduledExecution, lastCompletion } = context;
  const from = lastCompletion?.getTime() ?? clock.now();
  const next = expression.nextMillis(Math.max(from, lastScheduledExecution?.getTime() ?? -Infinity));
  return next === Infinity ? null : new Date(next);
}

/** Options of a {@link PeriodicTrigger}. */
export interface PeriodicTriggerOptions {
  /** Counts the period from start to start, not from the end of the last run. Default `false`. */
  fixedRate?: boolean;
  /** Default 0, which a negative one also means. */
  initialDelay?: Duration;
  /** The unit of bare numbers. Default: milliseconds. */
  timeUnit?: TimeUnit;
}

/** Reads a duration of at least 1 ms, whose bare numbers count in `unit`. */
export function readPeriod(input: unknown, unit?: string): number {
  const period = parseDuration(input as Duration, unit);
  return period >= 1 ? period : refuse('a duration of at least 1 ms', input);
}

/** Fires at a fixed delay, or at a fixed rate. */
export class PeriodicTrigger implements Trigger {
  /** In milliseconds. */
  readonly period: number;
  /** In milliseconds. */
  readonly initialDelay: number;
  /** Whether the period counts from slot to slot, rather than from the end of a run. */
  readonly fixedRate: boolean;
  readonly #lacksUnit: boolean;

  constructor(period: Duration, options?: PeriodicTriggerOptions) {
    const values = readOptions(
      'PeriodicTrigger',
      { ...options, period: period ?? null },
      {
        period: (input) => readPeriod(input, options?.timeUnit),
        initialDelay: (input) => (measureDuration(input) < 0 ? 0 : parseDuration(input as Duration, options?.timeUnit)),
        fixedRate: readBoolean,
        timeUnit: String,
      },
    );
    this.period = values.period!;
    this.initialDelay = values.initialDelay ?? 0;
    this.fixedRate = values.fixedRate ?? false;
    this.#lacksUnit = values.timeUnit === undefined && isBareNumber(period);
  }

  /** Its period counts in milliseconds for want of a unit. @internal */
  get lacksUnit(): boolean {
    return this.#lacksUnit;
  }

  nextExecution({ clock, lastScheduledExecution, lastCompletion }: TriggerContext): Date | null {
    const from = this.fixedRate ? lastScheduledExecution : lastCompletion;
    return dateOf(from ? from.getTime() + this.period : clock.now() + this.initialDelay);
  }
}

/** Reads an object with `nextExecution`. */
export const readTrigger: Reader<Trigger> = readObjectWith<Trigger>('nextExecution');

/** The engine's form of a trigger. A subclass that overrides `nextExecution` counts as the user's own. */
export function scheduleOf(trigger: Trigger | Date): Schedule {
  if (trigger instanceof Schedule) return trigger;
  if (isPlain(trigger, CronTrigger) || isPlain(trigger, RRuleTrigger)) {
    let schedule = calendarSchedules.get(trigger.expression);
    if (!schedule) calendarSchedules.set(trigger.expression, (schedule = new CalendarSchedule(trigger.expression)));
    return schedule;
  }
  if (isPlain(trigger, PeriodicTrigger)) {
    return new PeriodicSchedule(trigger.fixedRate ? 'fixedRate' : 'fixedDelay', trigger.period, trigger.initialDelay);
  }
  if (types.isDate(trigger) && !Number.isNaN(trigger.getTime())) return new OnceSchedule('date', trigger.getTime());
  if (typeof (trigger as Trigger | undefined)?.nextExecution === 'function')
    return new CustomSchedule(trigger as Trigger);
  return refuse(
    'a Trigger or a valid Date',
    trigger,
    typeof trigger === 'string' ? ' For cron, use new CronTrigger(text).' : '',
  );
}

function isPlain<Kind extends Trigger>(trigger: unknown, type: new (...args: never[]) => Kind): trigger is Kind {
  return trigger instanceof type && trigger.nextExecution === (type.prototype as Kind).nextExecution;
}
