import type { TaskExecutor } from '../../../execution/index.js';
import {
  collectOptions,
  internal,
  InvalidOptionsError,
  type OptionFault,
  readBoolean,
  readChoice,
  type Reader,
  readInteger,
  readObjectWith,
  type ReadOptions,
  readOptions,
  readText,
  refuse,
} from '../../../support/index.js';
import { parseTimeUnit, readDuration } from '../../../time/index.js';
import { readPeriod } from '../triggers/built-in-triggers.js';
import { readInstant } from '../triggers/read-instant.js';
import type { Schedule } from '../triggers/schedule.js';
import { ExclusionCalendar, exclusionReaders } from './exclusion-calendar.js';
import { readRetry, type RetryPolicy, retryReaders } from './retry-policy.js';
import type { TaskOptions } from './task-options.js';

type Complete<Readers extends Record<string, Reader<unknown>>> = Readonly<Required<ReadOptions<Readers>>>;
type Overlap = Complete<typeof overlapReaders>;

/** Cluster options, validated. */
export type Cluster = Omit<Complete<typeof clusterReaders>, 'enabled'>;

const MOST_KEPT = 10_000;
const SHORTEST_LEASE = 100;

/** Lets a single value stand for an object with only `key`. */
function expand(input: unknown, key: string): unknown {
  return typeof input === 'object' && input !== null ? input : { [key]: input };
}

const overlapReaders = { policy: readChoice('skip', 'queue', 'allow'), limit: readInteger(1) };
const readOverlap: Reader<Overlap> = (input) => {
  const { policy, limit } = readOptions('overlap', expand(input, 'policy'), overlapReaders);
  if (policy === undefined) return refuse('a policy: skip, queue or allow', input);
  return { policy, limit: limit ?? (policy === 'allow' ? Infinity : 1) };
};

const misfireReaders = {
  policy: readChoice('once', 'skip', 'catch-up'),
  limit: readInteger(1, MOST_KEPT),
  threshold: readDuration,
};
const readMisfire: Reader<Complete<typeof misfireReaders>> = (input) => {
  const { policy, limit = 10, threshold = 60_000 } = readOptions('misfire', expand(input, 'policy'), misfireReaders);
  return policy === undefined ? refuse('a policy: once, skip or catch-up', input) : { policy, limit, threshold };
};

const clusterReaders = {
  enabled: readBoolean,
  lease: (input: unknown): number => {
    const lease = Math.ceil(readDuration(input));
    return lease >= SHORTEST_LEASE ? lease : refuse(`a duration of at least ${SHORTEST_LEASE} ms`, input);
  },
  guarantee: readChoice('at-least-once', 'at-most-once'),
  maxRecoveries: readInteger(0),
};
const readCluster: Reader<Cluster | undefined> = (input) => {
  const values = readOptions('cluster', expand(input, 'enabled'), clusterReaders);
  const { enabled = true, lease = 15_000, guarantee = 'at-least-once', maxRecoveries = 4 } = values;
  return enabled ? { lease, guarantee, maxRecoveries } : undefined;
};

const readComponent: Reader<object> = (input) =>
  Object(input) === input ? (input as object) : refuse('an object', input);

/** Readers of {@link TaskOptions}. */
export const taskOptionReaders = {
  name: readText,
  enabled: readBoolean,
  overlap: readOverlap,
  misfire: readMisfire,
  timeout: readPeriod,
  abandonAfter: readPeriod,
  retry: (input: unknown): RetryPolicy => readRetry(expand(input, 'maxRetries'), { multiplier: 2 }),
  jitter: readDuration,
  timeUnit: (input: unknown): string => (parseTimeUnit(input as string), input as string),
  cluster: readCluster,
  startAt: readInstant,
  endAt: readInstant,
  maxRuns: readInteger(1),
  runOnStart: readBoolean,
  exclude: (input: unknown): ExclusionCalendar => new ExclusionCalendar(input),
  gate: internal(readObjectWith<TaskExecutor>('submit')),
  historySize: readInteger(1, MOST_KEPT),
  component: readComponent,
} satisfies Record<keyof TaskOptions, Reader<unknown>>;

/** {@link TaskOptions}, validated. */
export type TaskOptionValues = ReadOptions<typeof taskOptionReaders>;

/** Adds a fault for options that are valid alone but not together. */
export function checkCombination(
  { startAt = -Infinity, endAt = Infinity, cluster, overlap, timeout = 0, abandonAfter = Infinity }: TaskOptionValues,
  faults: OptionFault[],
): void {
  if (endAt < startAt) faults.push({ option: 'endAt', message: 'it is before startAt. Swap them.' });
  if (abandonAfter < timeout) {
    faults.push({
      option: 'abandonAfter',
      message: 'it is shorter than timeout, which would never be reached. Raise it.',
    });
  }
  if (cluster && overlap?.policy === 'allow') {
    faults.push({
      option: 'overlap',
      message: "a cluster task has one lease, so its runs cannot overlap. Use 'queue' or 'skip'.",
    });
  }
}

/** Validates a task's options, or throws an error that names every fault. */
export function readTaskOptions(subject: string, options: TaskOptions): TaskOptionValues {
  const faults: OptionFault[] = [];
  const values = collectOptions(options, taskOptionReaders, faults);
  checkCombination(values, faults);
  if (faults.length > 0) throw new InvalidOptionsError(subject, faults);
  return values;
}

const DEFAULTS = {
  misfire: readMisfire('once'),
  jitter: 0,
  startAt: -Infinity,
  endAt: Infinity,
  maxRuns: Infinity,
  runOnStart: false as boolean,
  historySize: 10,
  /** The options as given, which `reschedule` builds on. */
  source: {} as TaskOptions,
};

/** A task's policies, with its dates on the wall clock. Tasks that set none share one object. */
export type Policies = Readonly<TaskOptionValues & typeof DEFAULTS>;

// Every member in one order, so that the run path sees one shape of object.
const UNSET = Object.fromEntries(Object.keys(taskOptionReaders).map((option) => [option, undefined]));
/** Those of a task that sets none. */
export const NO_POLICIES: Policies = { ...UNSET, ...DEFAULTS };

/** Fills in the defaults. `values` is `source`, validated. */
export function policiesOf(values: TaskOptionValues, source: TaskOptions): Policies {
  for (const option in values) {
    if (option !== 'name' && option !== 'component') return { ...NO_POLICIES, ...values, source: { ...source } };
  }
  return NO_POLICIES;
}

/** The options that are objects: their members, and the one that a single value stands for. */
export const NESTED_OPTIONS: Readonly<Partial<Record<string, { members: string[]; shorthand: string }>>> = {
  overlap: { members: Object.keys(overlapReaders), shorthand: 'policy' },
  misfire: { members: Object.keys(misfireReaders), shorthand: 'policy' },
  retry: { members: Object.keys(retryReaders), shorthand: 'maxRetries' },
  cluster: { members: Object.keys(clusterReaders), shorthand: 'enabled' },
  exclude: { members: Object.keys(exclusionReaders), shorthand: 'when' },
};

const SKIP: Overlap = { policy: 'skip', limit: 1 };
const QUEUE: Overlap = { policy: 'queue', limit: 1 };

/** A task's overlap policy, or the default for its kind of schedule. */
export function overlapOf({ overlap }: Policies, { onCalendar }: Schedule): Overlap {
  return overlap ?? (onCalendar ? SKIP : QUEUE);
}
