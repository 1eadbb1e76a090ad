import { choice, count, duration, flag, type Schema, text, zone } from '../../src/value-kinds.js';

/** What an editor is told of one key. */
export interface KeyDescription {
  readonly forms: readonly Schema[];
  readonly description: string;
}

type Forms = Pick<KeyDescription, 'forms'>;

const key = ({ forms }: Forms, description: string): KeyDescription => ({ forms, description });
const interval: Forms = { forms: [...duration.forms, { const: '-' }] };
const list: Forms = { forms: [...text.forms, { type: 'array', items: { type: 'string' } }] };
const factor: Forms = {
  forms: [
    { type: 'number', minimum: 1 },
    { type: 'string', pattern: '^\\s*\\d' },
  ],
};
const unit: Forms = { forms: [{ enum: ['milliseconds', 'seconds', 'minutes', 'hours', 'days'] }, ...text.forms] };
const overlap = choice('skip', 'queue', 'allow');
const misfire = choice('once', 'skip', 'catch-up');

/** The keys of one task in a config file, for schema.json. The scheduling package reads and validates them. */
export const TASK_KEYS: Readonly<Record<string, KeyDescription>> = {
  ref: key(text, 'The name of the bean to call. Without it, the entry overrides the task of this name'),
  method: key(text, 'The method of that bean'),
  enabled: key(flag, '`false` disables the task'),
  cron: key(text, 'A cron expression, or `-` to disable the task'),
  rrule: key(text, 'A recurrence rule of RFC 5545, or `-` to disable the task'),
  zone: key(zone, 'The time zone of `cron` or `rrule`'),
  dialect: key(choice('spring', 'unix', 'quartz'), 'The dialect of `cron`. Default: by the number of fields'),
  dst: key(choice('once', 'wall-clock'), 'How `cron` or `rrule` treats daylight saving'),
  'fixed-rate': key(interval, 'The time from start to start'),
  'fixed-rate-string': key(interval, "Spring's other name for `fixed-rate`"),
  'fixed-delay': key(interval, 'The time from the end of a run to the start of the next'),
  'fixed-delay-string': key(interval, "Spring's other name for `fixed-delay`"),
  'initial-delay': key(interval, 'The wait before the first run. Alone, the task runs once'),
  'initial-delay-string': key(interval, "Spring's other name for `initial-delay`"),
  'time-unit': key(unit, 'The unit of bare numbers in the schedule'),
  at: key(text, 'Runs once at this instant: ISO-8601 with an offset'),
  trigger: key(text, 'The name of a bean that is a trigger'),
  scheduler: key(text, 'The name of the scheduler that runs it'),
  overlap: key(overlap, 'What happens to a slot that falls due while the task still runs'),
  'overlap.policy': key(overlap, 'What happens to a slot that falls due while the task still runs'),
  'overlap.limit': key(count(1), 'For `queue`, the slots that may wait; for `allow`, the runs at once'),
  misfire: key(misfire, 'What happens to missed slots'),
  'misfire.policy': key(misfire, 'What happens to missed slots'),
  'misfire.limit': key(count(1), 'For `catch-up`, how many of the latest missed slots run'),
  'misfire.threshold': key(duration, 'For `skip`, how late a lone slot may be and still run'),
  timeout: key(duration, 'After this long an attempt is a timeout, and its signal aborts'),
  'abandon-after': key(duration, 'After this long an attempt gives up its place, and the next run may start beside it'),
  retry: key(count(0), 'How a failed run is tried again. A number is `max-retries`'),
  'retry.max-retries': key(count(0), 'Attempts after the first'),
  'retry.delay': key(duration, 'The wait before the first retry'),
  'retry.multiplier': key(factor, 'Each wait is this many times the one before'),
  'retry.max-delay': key(duration, 'The longest wait'),
  'retry.jitter': key(duration, 'Changes each wait by up to this much, at random'),
  jitter: key(duration, 'Starts each run at a random time up to this much after its slot'),
  cluster: key(flag, 'Runs each slot on one node only, through the task store'),
  'cluster.enabled': key(flag, 'Runs each slot on one node only, through the task store'),
  'cluster.lease': key(duration, 'How long a silent holder keeps a run'),
  'cluster.guarantee': key(choice('at-least-once', 'at-most-once'), 'Whether a run whose holder died is repeated'),
  'cluster.max-recoveries': key(count(0), 'How often one slot is repeated after its holder died'),
  'start-at': key(text, 'No slot before this instant runs, and `rrule` counts from it: ISO-8601 with an offset'),
  'end-at': key(text, 'No slot after this instant runs: ISO-8601 with an offset'),
  'max-runs': key(count(1), 'Completes after this many runs'),
  'run-on-start': key(flag, 'A task with `cron` or `rrule` also runs at start'),
  'exclude.dates': key(list, 'Days without runs: `2030-12-25`, or `12-25` for every year'),
  'exclude.weekdays': key(list, 'Weekdays without runs: `SAT` or `Saturday`'),
  'exclude.windows': key(list, 'Times of day without runs: `12:00-13:00`'),
  'exclude.shift': key(choice('next', 'previous'), 'Moves the slots of an excluded day to the nearest free day'),
  'exclude.zone': key(zone, 'The time zone of the exclusions'),
  'history-size': key(count(1), 'How many runs the history keeps'),
};
