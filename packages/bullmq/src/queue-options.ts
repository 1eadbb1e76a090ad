import { type EnvironmentOptions, environmentReaders } from '../../execution/index.js';
import {
  InvalidOptionsError,
  readBoolean,
  readChoice,
  type Reader,
  readInteger,
  readOptions,
  type ReadOptions,
  readText,
  refuse,
  SchedulingError,
} from '../../support/index.js';
import { type Duration, readDuration } from '../../time/index.js';

/** Those of BullMQ's job options that make sense for every call of an executor. */
export interface BullMqJobOptions {
  /** How often a failing body is run in all. Default 1. */
  attempts?: number;
  /** The wait before a retry. Default: none. */
  backoff?: Duration | { type: 'fixed' | 'exponential'; delay: Duration; jitter?: number };
  /** The wait before the first attempt. Default: none. */
  delay?: Duration;
  /** Lower goes first, after the jobs that have none. Default: none. */
  priority?: number;
  /** `true`, how many jobs to keep, or their `age` in seconds. Default `true`. */
  removeOnComplete?: boolean | number | { age?: number; count?: number };
  /** Likewise. Default 1,000. */
  removeOnFail?: boolean | number | { age?: number; count?: number };
}

/** Options of a `BullMqTaskExecutor`. */
export interface BullMqTaskExecutorOptions extends EnvironmentOptions {
  /** A `redis://` or `rediss://` URL, ioredis's options, or an ioredis client, of which only the options are used. */
  connection: string | object;
  /** The BullMQ queue. Default: the executor's name. */
  queue?: string;
  /** The start of every Redis key. Default `'bull'`. */
  prefix?: string;
  /** Whether this process runs jobs. Default `true`. */
  worker?: boolean;
  /** The most jobs that this process runs at once. Default 8. */
  concurrency?: number;
  /** Retries and retention. */
  jobOptions?: BullMqJobOptions;
  /** The most calls that may wait in memory for Redis to take them. Default 100,000. */
  queueCapacity?: number;
  /** How long a result or an error waits in Redis for its caller. Default 1 h. */
  keepResults?: Duration;
  /** How long a worker may be silent before its jobs go to another. Default 30 s. */
  lockDuration?: Duration;
  /** How often a job may lose its worker and still be run again. Default 1. */
  maxStalledCount?: number;
  /** How long a job that this worker cannot run is left for a newer one, before it fails. Default 10 min. */
  unknownMethodTimeout?: Duration;
}

// The input is never quoted: it may hold a password.
function readConnection(input: unknown): string | object {
  const fault = (message: string): never => {
    throw new SchedulingError('ERR_INVALID_OPTIONS', message);
  };
  const isUrl = (text: unknown): text is string =>
    typeof text === 'string' && /^rediss?:\/\/./.test(text.trim()) && URL.canParse(text);
  if (isUrl(input)) return input.trim();
  const given = Object(input) as Record<string, unknown>;
  if (given.isCluster) return fault('Redis Cluster is not supported. Use one server, or Sentinel.');
  const isClient = typeof given.defineCommand === 'function';
  const options = (isClient ? given.options : given) as Record<string, unknown>;
  if (options.keyPrefix) return fault('BullMQ cannot work with keyPrefix. Use the option prefix instead.');
  const names =
    options.url === undefined ? ['host', 'port', 'path', 'sentinels'].some((key) => options[key]) : isUrl(options.url);
  return names
    ? { ...options }
    : fault('expected a redis:// URL, an ioredis client, or options with a host, port, path, url or sentinels.');
}

function readPeriod(least: number, most = Number.MAX_SAFE_INTEGER): Reader<number> {
  return (input) => {
    const value = Math.round(readDuration(input));
    return value >= least && value <= most ? value : refuse(`from ${least} to ${most} ms`, input);
  };
}

function readBackoff(input: unknown): number | { type: string; delay: number; jitter?: number } {
  if (typeof input !== 'object') return readPeriod(0)(input);
  const { type, delay, jitter } = readOptions('backoff', input, {
    type: readChoice('fixed', 'exponential'),
    delay: readPeriod(0),
    jitter: (value) => (typeof value === 'number' && value >= 0 && value <= 1 ? value : refuse('from 0 to 1', value)),
  });
  return type && delay !== undefined ? { type, delay, jitter: jitter ?? 0 } : refuse('a type and a delay', input);
}

const readCount = readInteger(0, Number.MAX_SAFE_INTEGER);

function readRetention(input: unknown): boolean | number | { age?: number; count?: number } {
  if (typeof input === 'object') return readOptions('retention', input, { age: readCount, count: readCount });
  return /^\s*-?\d/.test(String(input)) ? readCount(input) : readBoolean(input);
}

const jobReaders = {
  attempts: readInteger(1, Number.MAX_SAFE_INTEGER),
  backoff: readBackoff,
  delay: readPeriod(0),
  priority: readInteger(0, 2 ** 21 - 1),
  removeOnComplete: readRetention,
  removeOnFail: readRetention,
};

const readers = {
  ...environmentReaders,
  connection: readConnection,
  queue: (input: unknown) => (readText(input).includes(':') ? refuse('a name without ":"', input) : readText(input)),
  prefix: readText,
  worker: readBoolean,
  concurrency: readInteger(1, 1_000_000),
  jobOptions: (input: unknown) => readOptions('jobOptions', input, jobReaders),
  queueCapacity: readInteger(1),
  keepResults: readPeriod(5000),
  lockDuration: readPeriod(100, 2 ** 31 - 1),
  maxStalledCount: readCount,
  unknownMethodTimeout: readPeriod(0),
};

const DEFAULTS = {
  prefix: 'bull',
  worker: true,
  concurrency: 8,
  queueCapacity: 100_000,
  keepResults: 3_600_000,
  lockDuration: 30_000,
  maxStalledCount: 1,
  unknownMethodTimeout: 600_000,
};

/** {@link BullMqTaskExecutorOptions}, validated and with their defaults. */
export type QueueSettings = ReadOptions<typeof readers> & typeof DEFAULTS & { connection: string | object };

/** Reads the options, or throws an error that names every fault. */
export function readQueueOptions(subject: string, options: unknown): QueueSettings {
  const { connection, ...own } = readOptions(subject, options, readers);
  if (connection !== undefined) return { ...DEFAULTS, ...own, connection };
  throw new InvalidOptionsError(subject, [{ option: 'connection', message: 'say where Redis is, as a redis:// URL.' }]);
}
