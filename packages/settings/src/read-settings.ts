import type { Config } from '../../config/index.js';
import type { PooledTaskExecutorOptions } from '../../execution/index.js';
import type { PooledTaskSchedulerOptions } from '../../schedulers/index.js';
import { type COMMON, EXECUTORS, type POOL, SCHEDULERS, type SETTINGS, TASKS, type Values } from './setting-table.js';
import { SettingsReader } from './settings-reader.js';
import { duration } from './value-kinds.js';

/** A bean that a setting names. */
export interface BeanChoice {
  readonly name: string;
  /** The setting and where it was made. */
  readonly label: string;
}

/** The settings that a reload applies. */
export interface LiveSettings {
  readonly enabled: boolean;
  readonly zone: string | undefined;
}

/** How a scheduler or an executor closes. */
type Shutdown = Readonly<{ gracePeriod: number; dropsQueued: boolean }>;

/** The library's own settings, validated. */
export interface Settings extends LiveSettings {
  /** Every setting with a fixed key that is set. */
  readonly values: Values<typeof SETTINGS>;
  /** Whether some task is declared with a `ref`. */
  readonly declaresTasks: boolean;
  /** The options of the default scheduler. */
  readonly scheduler: PooledTaskSchedulerOptions;
  /** The options of the default executor. */
  readonly executor: PooledTaskExecutorOptions;
  readonly schedulers: ReadonlyMap<string, PooledTaskSchedulerOptions>;
  readonly executors: ReadonlyMap<string, PooledTaskExecutorOptions>;
  readonly chosen: Readonly<Record<'scheduler' | 'executor' | 'exceptionHandler', BeanChoice | undefined>>;
  /** For schedulers and executors that set none themselves. */
  readonly shutdown: Readonly<Record<'scheduling' | 'execution', Shutdown>>;
  readonly report: Pick<SettingsReader, 'faults' | 'warnings' | 'notes' | 'found'>;
}

const GRACE_PERIOD = 30_000;
const CORE_SIZE = 8;

/** `enabled` and `zone` in a config. An invalid one counts as not set; the runtime refuses that start or reload. */
export function readLiveSettings(config: Config): LiveSettings {
  return liveOf(new SettingsReader(config).fixed());
}

/** Reads all settings. What cannot be used is in `report`, and counts as not set. */
export function readSettings(config: Config): Settings {
  const reader = new SettingsReader(config);
  const values = reader.fixed();
  const defaults = {
    'shutdown.await-termination-period': reader.borrowed('spring.lifecycle.timeout-per-shutdown-phase', duration),
  };
  const scheduling = { ...defaults, ...below<typeof COMMON>(values, 'task.scheduling') };
  const execution = { ...defaults, ...below<typeof COMMON>(values, 'task.execution') };
  const choice = (key: keyof typeof SETTINGS): BeanChoice | undefined =>
    values[key] === undefined ? undefined : { name: String(values[key]), label: reader.label(key) };

  const schedulers = reader.named(SCHEDULERS).map(({ name, values: own }) => {
    const options = { ...naming(own), poolSize: own['pool-size'], daemon: own.daemon };
    return [name, { ...options, ...shutdownOf(own, scheduling) }] as const;
  });
  const executors = reader.named(EXECUTORS).map(({ name, key, values: own }) => {
    const sizes = sizesOf(reader, key, { ...rangeOf(reader, key, own), ...own });
    return [name, { ...naming(own), ...sizes, ...shutdownOf(own, execution) }] as const;
  });
  const executor = { ...naming(execution), ...sizesOf(reader, 'task.execution.pool', defaultPoolOf(values)) };
  checkSimpleKeys(reader, values, executor);
  reader.checkRest();
  return {
    ...liveOf(values),
    values,
    declaresTasks: config.entries(TASKS).some(({ key }) => /[._]ref$/i.test(key)),
    scheduler: {
      ...naming(scheduling),
      poolSize: values['task.scheduling.pool.size'] ?? values['task.scheduling.simple.concurrency-limit'],
      daemon: values['task.scheduling.daemon'],
    },
    executor,
    schedulers: new Map(schedulers),
    executors: new Map(executors),
    chosen: {
      scheduler: choice('task.scheduling.scheduler'),
      executor: choice('task.execution.executor'),
      exceptionHandler: choice('task.execution.exception-handler'),
    },
    shutdown: { scheduling: shutdownOf(scheduling), execution: shutdownOf(execution) },
    report: reader,
  };
}

function liveOf(values: Values<typeof SETTINGS>): LiveSettings {
  return { enabled: values['task.scheduling.enabled'] ?? true, zone: values['task.scheduling.zone'] };
}

function below<Rows extends typeof COMMON | typeof POOL>(values: object, prefix: string): Values<Rows> {
  const entries = Object.entries(values).filter(([key]) => key.startsWith(`${prefix}.`));
  return Object.fromEntries(entries.map(([key, value]) => [key.slice(prefix.length + 1), value])) as Values<Rows>;
}

function naming({ 'thread-name-prefix': namePrefix }: Values<typeof COMMON>): { name?: string; namePrefix?: string } {
  return { namePrefix, name: namePrefix?.replace(/[-_.:]$/, '') || undefined };
}

function shutdownOf(own: Values<typeof COMMON>, inherited: Values<typeof COMMON> = {}): Shutdown {
  const values = { ...inherited, ...own };
  return {
    gracePeriod: values['shutdown.await-termination-period'] ?? GRACE_PERIOD,
    dropsQueued: values['shutdown.await-termination'] === false,
  };
}

function defaultPoolOf(values: Values<typeof SETTINGS>): Values<typeof POOL> {
  const pool = below<typeof POOL>(values, 'task.execution.pool');
  const limit = values['task.execution.simple.concurrency-limit'];
  if (limit === undefined || (pool['core-size'] ?? pool['max-size']) !== undefined) return pool;
  const rejects = values['task.execution.simple.reject-tasks-when-limit-reached'];
  return { 'core-size': limit, 'queue-capacity': rejects ? 0 : undefined, ...pool };
}

/** `pool.*` wins over `simple.*`, which Spring Boot reads only for virtual threads. */
function checkSimpleKeys(
  reader: SettingsReader,
  values: Values<typeof SETTINGS>,
  executor: PooledTaskExecutorOptions,
): void {
  const rivals = [
    ['task.scheduling', 'pool.size'],
    ['task.execution', reader.has('task.execution.pool.core-size') ? 'pool.core-size' : 'pool.max-size'],
  ];
  for (const [prefix, size] of rivals) {
    const limit = `${prefix}.simple.concurrency-limit`;
    if (reader.has(limit) && reader.has(`${prefix}.${size}`)) reader.note(limit, `No effect: ${size} is set.`);
  }
  const rejects = 'task.execution.simple.reject-tasks-when-limit-reached';
  if (values[rejects] && executor.queueCapacity !== 0) {
    reader.warn(
      rejects,
      'it has no effect unless simple.concurrency-limit alone sizes the pool. Set pool.queue-capacity to 0 instead.',
    );
  }
}

// A pool grows only once its queue is full, so without a capacity a range would stay at its lower end.
function rangeOf(reader: SettingsReader, key: string, own: Values<typeof EXECUTORS.rows>): Values<typeof POOL> {
  if (!own['pool-size']) return {};
  const { core, max } = own['pool-size'];
  if (core === max || 'queue-capacity' in own) return { 'core-size': core, 'max-size': max };
  if (core > 0) {
    const problem = `the pool grows from ${core} to ${max} only once its queue is full. Set queue-capacity, or one size.`;
    reader.refuse(`${key}.pool-size`, problem);
  }
  return { 'core-size': max, 'max-size': max };
}

function sizesOf(reader: SettingsReader, key: string, values: Values<typeof POOL>): PooledTaskExecutorOptions {
  const { 'core-size': coreSize, 'max-size': maxSize } = values;
  const fits = (coreSize ?? 0) <= (maxSize ?? Infinity);
  const culprit = reader.has(`${key}.max-size`) ? 'max-size' : 'core-size';
  if (!fits) {
    reader.refuse(`${key}.${culprit}`, `the core size (${coreSize}) is above the maximum (${maxSize}). Change one.`);
  }
  const core = Math.max(1, coreSize ?? CORE_SIZE);
  if (maxSize !== undefined && maxSize > core && values['queue-capacity'] === undefined) {
    reader.warn(
      `${key}.${culprit}`,
      `the pool grows from ${core} to ${maxSize} only once its queue is full. Set queue-capacity, or raise core-size.`,
    );
  }
  return {
    coreSize,
    maxSize: fits ? maxSize : undefined,
    queueCapacity: values['queue-capacity'],
    keepAlive: values['keep-alive'],
    rejectionPolicy: values['rejection-policy'],
  };
}
