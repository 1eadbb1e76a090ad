import { types } from 'node:util';
import { CronExpression, type CronOptions } from '../../../cron/index.js';
import { readBoolean, type Reader, readObjectWith, readOptions, refuse } from '../../../support/index.js';
import { type Duration, isBareNumber, measureDuration, parseDuration, type TimeUnit } from '../../../time/index.js';
import { CronSchedule, CustomSchedule, dateOf, OnceSchedule, PeriodicSchedule, Schedule } from './schedule.js';
import type { Trigger, TriggerContext } from './trigger.js';

const cronSchedules = new WeakMap<CronExpression, CronSchedule>();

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

  nextExecution({ clock, lastScheduledExecution, lastCompletion }: TriggerContext): Date | null {
    const from = lastCompletion?.getTime() ?? clock.now();
    return this.expression.next(Math.max(from, lastScheduledExecution?.getTime() ?? -Infinity));
  }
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
  if (isPlain(trigger, CronTrigger)) {
    let schedule = cronSchedules.get(trigger.expression);
    if (!schedule) cronSchedules.set(trigger.expression, (schedule = new CronSchedule(trigger.expression)));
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
