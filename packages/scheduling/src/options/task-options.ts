import type { CronDialect, DstRule } from '../../../cron/index.js';
import type { TaskExecutor } from '../../../execution/index.js';
import type { Duration, TimeUnit } from '../../../time/index.js';
import type { Trigger } from '../triggers/trigger.js';

/** Text that holds a config placeholder. */
export type Placeholder = `${string}$<${string}>${string}` | `${string}\${${string}}${string}`;

/** What happens to a slot that falls due while the task still runs. */
export type OverlapPolicy = 'skip' | 'queue' | 'allow';

/** What happens to slots missed through sleep, a blocked loop, a clock step or downtime. */
export type MisfirePolicy = 'once' | 'skip' | 'catch-up';

/** An overlap policy with its bound. */
export interface OverlapOptions {
  /** What becomes of a slot that falls due during a run. */
  policy: OverlapPolicy | Placeholder;
  /** For `'queue'`, the slots that may wait (default 1). For `'allow'`, the runs at once (default: no limit). */
  limit?: number | Placeholder;
}

/** A misfire policy with its bounds. */
export interface MisfireOptions {
  /** What becomes of slots that were missed. */
  policy: MisfirePolicy | Placeholder;
  /** For `'catch-up'`, how many of the latest missed slots run. Default 10. */
  limit?: number | Placeholder;
  /** For `'skip'`, how late a lone slot may be and still run. Default 60 s. */
  threshold?: Duration;
}

/** How a failed run, or a failed call of a `@Retryable` method, is tried again. */
export interface RetryOptions {
  /** Attempts after the first. Default 3. */
  maxRetries?: number | Placeholder;
  /** The wait before the first retry. Default 1 s. */
  delay?: Duration;
  /** Each wait is this many times the one before. Default: 2 for a task, 1 for `@Retryable`. */
  multiplier?: number | Placeholder;
  /** The longest wait. Default 5 min, or `delay` and `jitter` together if that is longer. */
  maxDelay?: Duration;
  /** Changes each wait by up to this much, at random. It grows with the wait, which stays between `delay` and `maxDelay`. Default 0. */
  jitter?: Duration;
  /** Whether a failure is worth another attempt. Default: each is. */
  when?(error: unknown): boolean;
}

/** How a task is shared between nodes. */
export interface ClusterOptions {
  /** Default `true`. */
  enabled?: boolean | Placeholder;
  /** How long a silent holder keeps a run. It is renewed while the body runs. Default 15 s, at least 100 ms. */
  lease?: Duration;
  /** Whether a run whose holder died is repeated, or recorded as lost. Default `'at-least-once'`. */
  guarantee?: 'at-least-once' | 'at-most-once' | Placeholder;
  /** How often one slot is repeated after its holder died, before it is recorded as lost. Default 4. */
  maxRecoveries?: number | Placeholder;
}

/** The times at which a task does not run. A list is an array, or text with commas. */
export interface ExclusionOptions {
  /** Whole days: `'2030-12-25'`, or `'12-25'` for every year. */
  dates?: string | readonly string[];
  /** Whole days by name: `'SAT'` or `'Saturday'`. */
  weekdays?: string | readonly string[];
  /** Times of every day, the end not included: `'12:00-13:00'`, `'22:00-06:00'`. */
  windows?: string | readonly string[];
  /** Excludes the slots for which it returns `true`. It may be asked ahead of time, and more than once. */
  when?: (slot: Date) => boolean;
  /** Moves the slots of an excluded day to the nearest day that is not, instead of skipping them. For `cron`, `rrule` and `at`. */
  shift?: 'next' | 'previous' | Placeholder;
  /** Default: the zone of `cron` or `rrule`, else the setting `task.scheduling.zone`, else the host's. */
  zone?: string;
}

/** Everything about a task but its schedule. */
export interface TaskOptions {
  /** Unique in the application. Default: `Class.method`, or a numbered name for a bare function. */
  name?: string;
  /** A disabled task is listed, but neither validated nor scheduled; `runNow()` still runs it. Default `true`. */
  enabled?: boolean | Placeholder;
  /** Default: `'skip'` for `cron` and `rrule`, `'queue'` for the rest. */
  overlap?: OverlapPolicy | OverlapOptions | Placeholder;
  /** Default `'once'`. */
  misfire?: MisfirePolicy | MisfireOptions | Placeholder;
  /** After this long an attempt is a timeout, and its signal aborts. The body keeps its place until it ends. Default: none. */
  timeout?: Duration;
  /** This long after its start an attempt gives up its place, so that the next run may start beside it. Default: never. */
  abandonAfter?: Duration;
  /** A number is `maxRetries`. Default: none. */
  retry?: number | RetryOptions | Placeholder;
  /** Starts each run at a random time up to this much after its slot, and before the next. Default: none. */
  jitter?: Duration;
  /** Runs each slot on one node only, through the bound `TaskStore`. Default `false`. */
  cluster?: boolean | ClusterOptions | Placeholder;
  /** No slot before this instant runs; a rate, a delay or a rule begins then. A date, or ISO-8601 text with an offset. */
  startAt?: Date | string;
  /** No slot after this instant runs, and the task completes. */
  endAt?: Date | string;
  /** Completes after this many runs. Retries, skipped slots and `runNow()` do not count. Default: no limit. */
  maxRuns?: number | Placeholder;
  /** A task with `cron` or `rrule` also runs at start. Default `false`. */
  runOnStart?: boolean | Placeholder;
  /** Slots that are skipped. A function is short for `{ when }`. Default: none. */
  exclude?: ExclusionOptions | ((slot: Date) => boolean);
  /** The unit of bare numbers in the schedule, and in later changes to it, but not in policies. Default: milliseconds. */
  timeUnit?: TimeUnit | Placeholder;
  /** @internal Where its runs wait their turn before the scheduler's pool; tasks that share one exclude each other. */
  gate?: TaskExecutor;
  /** How many runs `history` keeps. Default 10. */
  historySize?: number | Placeholder;
  /** The instance or class that the task belongs to, for `tasks.of()`. Set by `@Scheduled`. */
  component?: object;
}

interface ScheduleAttributes {
  /** A cron expression, or `'-'` to disable the task. */
  cron: string;
  /** A recurrence rule of RFC 5545, or `'-'` to disable the task. It counts from its `DTSTART`, else from `startAt`. */
  rrule: string;
  /** The time zone of `cron` or `rrule`. Default: the setting `task.scheduling.zone`, else the host's. */
  zone: string;
  /** Default: chosen by the number of fields. */
  dialect: CronDialect | Placeholder;
  /** Default `'once'`. */
  dst: DstRule | Placeholder;
  /** The time from start to start. */
  fixedRate: Duration;
  /** Spring's name for `fixedRate` as text. */
  fixedRateString: string;
  /** The time from the end of a run to the start of the next. */
  fixedDelay: Duration;
  /** Spring's name for `fixedDelay` as text. */
  fixedDelayString: string;
  /** The wait before the first run (default 0). Alone, the task runs once. */
  initialDelay: Duration;
  /** Spring's name for `initialDelay` as text. */
  initialDelayString: string;
  /** The unit of bare numbers in `fixedRate`, `fixedDelay` and `initialDelay`. Default: milliseconds. */
  timeUnit: TimeUnit | Placeholder;
  /** Runs once at this instant: a date, or ISO-8601 text with an offset. */
  at: Date | string;
  /** Your own trigger. */
  trigger: Trigger;
}

type Attribute = keyof ScheduleAttributes;
type Only<Required extends Attribute, Optional extends Attribute = never> = Pick<ScheduleAttributes, Required> &
  Partial<Pick<ScheduleAttributes, Optional>> & { [Other in Exclude<Attribute, Required | Optional>]?: never };
type Periodic<Period extends Attribute> =
  Only<Period, 'initialDelay' | 'timeUnit'> | Only<Period, 'initialDelayString' | 'timeUnit'>;

/** Exactly one schedule. */
export type ScheduleOptions =
  | Only<'cron', 'zone' | 'dialect' | 'dst'>
  | Only<'rrule', 'zone' | 'dst'>
  | Periodic<'fixedRate'>
  | Periodic<'fixedRateString'>
  | Periodic<'fixedDelay'>
  | Periodic<'fixedDelayString'>
  | Only<'initialDelay', 'timeUnit'>
  | Only<'initialDelayString', 'timeUnit'>
  | Only<'at'>
  | Only<'trigger'>;

/** A schedule with its policies: the options of `@Scheduled` and of `tasks.add`. */
export type TaskDefinition = ScheduleOptions &
  TaskOptions & {
    /** The name of the scheduler that runs it. Default: the application's. */
    scheduler?: string;
  };

/** What `reschedule` changes. What is left out stays as it is. */
export type TaskChanges = (ScheduleOptions | Partial<Only<'zone' | 'dialect' | 'dst'>>) &
  Omit<TaskOptions, 'name' | 'component'>;
