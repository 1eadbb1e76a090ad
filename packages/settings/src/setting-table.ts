import { choice, count, duration, flag, limit, sizeRange, text, type ValueKind, zone } from './value-kinds.js';

/** One setting. `byDefault` and `description` are Markdown, for the manual and for editors. */
export interface Setting<Value = unknown> {
  readonly kind: ValueKind<Value>;
  readonly byDefault: string;
  readonly description: string;
  /** When a changed value applies. */
  readonly applies: 'restart' | 'reload' | 'never';
}

/** Settings by key. */
export type Table = Readonly<Record<string, Setting>>;

/** What was set of a table's settings. */
export type Values<Rows extends Table> = { [Key in keyof Rows]?: ReturnType<Rows[Key]['kind']['read']> };

function row<Value>(kind: ValueKind<Value>, byDefault: string, description: string): Setting<Value> {
  return { kind, byDefault, description, applies: 'restart' };
}
const live: typeof row = (...args) => ({ ...row(...args), applies: 'reload' });
const ignored = (why: string): Setting<boolean> => ({ ...row(flag, '', `No effect: ${why}`), applies: 'never' });

function under<const Prefix extends string, Rows extends Table>(
  prefix: Prefix,
  rows: Rows,
): { [Key in keyof Rows & string as `${Prefix}.${Key}`]: Rows[Key] } {
  return Object.fromEntries(Object.entries(rows).map(([key, setting]) => [`${prefix}.${key}`, setting])) as never;
}

/** The settings of every pool. */
export const COMMON = {
  'thread-name-prefix': row(text, 'none', 'Names unnamed work, with a number, and the pool in warnings'),
  'shutdown.await-termination': row(
    flag,
    '`true`',
    '`false` drops queued work at `close()`; running work still has the grace period',
  ),
  'shutdown.await-termination-period': row(duration, '`30s`', 'The grace period: how long `close()` lets work finish'),
};

/** The settings that size an executor. */
export const POOL = {
  'core-size': row(count(0), '`8`, or `max-size` if less', 'Slots that are filled before anything is queued'),
  'max-size': row(count(1), '`core-size`', 'Slots once the queue is full'),
  'queue-capacity': row(count(0), '`100000`', 'How much work may wait'),
  'keep-alive': row(duration, '`60s`', 'How long an idle slot above the core stays open'),
  'rejection-policy': row(choice('ABORT', 'CALLER_RUNS', 'DISCARD', 'DISCARD_OLDEST'), '`ABORT`', 'For a full pool'),
};

const daemon = row(flag, '`false`', 'Lets the process exit while tasks are scheduled');
const schedulerSize = row(count(1), 'no limit', 'The most runs at once');

/** Every setting with a fixed key. Reading, the check for unknown keys, schema.json and docs/settings.md follow it. */
export const SETTINGS = {
  'task.annotation-driven': row(flag, '`false`', 'Acts as `@EnableScheduling()` and `@EnableAsync()`'),
  ...under('task.scheduling', {
    enabled: live(flag, '`true`', '`false` disables every task, also those added in code'),
    zone: live(zone, "the host's", 'The zone of cron expressions and rules that name none'),
    scheduler: row(text, 'none', 'The name of the scheduler for tasks that name none'),
    daemon,
    'pool.size': schedulerSize,
    'simple.concurrency-limit': row(limit, 'none', 'Stands for `pool.size` if that is not set; -1 is no limit'),
    ...COMMON,
  }),
  ...under('task.execution', {
    executor: row(text, 'none', 'The name of the executor for `@Async` methods that name none'),
    'exception-handler': row(text, 'none', 'The name of the bean that handles uncaught `@Async` errors'),
    mode: row(choice('auto', 'force'), '`auto`', '`force` builds and uses the default executor even beside others'),
    ...under('pool', POOL),
    'simple.concurrency-limit': row(limit, 'none', 'Sizes the pool if `pool.*` does not; -1 is no limit'),
    'simple.reject-tasks-when-limit-reached': row(flag, '`false`', 'Refuses work over that limit, with no queue'),
    ...COMMON,
    'simple.cancel-remaining-tasks-on-close': ignored('use `shutdown.await-termination`'),
    'pool.allow-core-thread-timeout': ignored('an idle slot costs nothing'),
    'pool.shutdown.accept-tasks-after-context-close': ignored('executors always close last'),
    'propagate-context': ignored("a call always keeps its caller's async context"),
  }),
  ...under('task.actuator', {
    port: row(
      count(0),
      'none; `8081` under `@EnableActuator`',
      'The actuator listens here by itself; 0 picks a free port',
    ),
    address: row(text, '`127.0.0.1`', 'The address it listens on'),
    token: row(text, 'none', 'The bearer token that opens every endpoint'),
    'base-path': row(text, 'none', 'What comes before `/actuator`'),
    'overdue-after': row(duration, '`60s`', 'How far a task may be behind before `health` is down'),
    'show-values': row(
      { ...text, forms: [...text.forms, { type: 'boolean' }] },
      '`false`',
      '`true`, or the keys below which `env` shows values, with commas',
    ),
  }),
} satisfies Table;

/** Where schedulers are declared by name, and the settings of each. */
export const SCHEDULERS = {
  prefix: 'task.scheduling.schedulers',
  rows: { 'pool-size': schedulerSize, daemon, ...COMMON },
};

/** Where executors are declared by name, and the settings of each. */
export const EXECUTORS = {
  prefix: 'task.execution.executors',
  rows: {
    'pool-size': row(sizeRange, 'none', '`core-size` and `max-size` in one: `10`, or `5-25`'),
    ...POOL,
    ...COMMON,
  },
};

/** Where tasks are declared and overridden. The keys below it are checked with the tasks. */
export const TASKS = 'task.scheduling.tasks';
