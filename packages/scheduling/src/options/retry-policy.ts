import { types } from 'node:util';
import {
  describeError,
  isThenable,
  type Logger,
  printable,
  type Reader,
  readInteger,
  readNumber,
  readOptions,
  refuse,
  unlessThrows,
} from '../../../support/index.js';
import { readDuration } from '../../../time/index.js';

type Filter = (error: unknown) => boolean;

/** How a task's run, or a call of a `@Retryable` method, is tried again. Times are in milliseconds. */
export interface RetryPolicy {
  readonly maxRetries: number;
  readonly delay: number;
  readonly multiplier: number;
  readonly maxDelay: number;
  readonly jitter: number;
  readonly when: Filter | undefined;
}

const readMultiplier: Reader<number> = (input) => {
  const value = unlessThrows(() => readNumber(input)) ?? 0;
  return value >= 1 && value < Infinity ? value : refuse('a number of at least 1', input);
};

const readFilter: Reader<Filter> = (input) => {
  const expected = 'a function that returns true or false';
  if (typeof input !== 'function') return refuse(expected, input);
  if (types.isAsyncFunction(input)) return refuse(expected, input, ' Remove its async.');
  const isClass = input === Error || input.prototype instanceof Error;
  return isClass ? refuse(expected, input, ` Write (error) => error instanceof ${input.name}.`) : (input as Filter);
};

/** Readers of `RetryOptions`. */
export const retryReaders = {
  maxRetries: readInteger(0),
  delay: readDuration,
  multiplier: readMultiplier,
  maxDelay: readDuration,
  jitter: readDuration,
  when: readFilter,
};

/** Validates `RetryOptions`, and fills in the defaults. */
export function readRetry(input: unknown, defaults: { multiplier: number }): RetryPolicy {
  const values = readOptions('retry', input, retryReaders);
  const { maxRetries = 3, delay = 1000, multiplier = defaults.multiplier, jitter = 0, when } = values;
  return {
    maxRetries,
    delay,
    multiplier,
    maxDelay: values.maxDelay ?? Math.max(delay + jitter, 300_000),
    jitter,
    when,
  };
}

/** Whether attempt number `attempt` of `name`, which has failed with `error`, is followed by another. */
export function allowsRetry(
  { maxRetries, when }: RetryPolicy,
  { name, attempt, error, logger }: { name: string; attempt: number; error: unknown; logger: Logger },
): boolean {
  try {
    const answer: unknown = attempt <= maxRetries && (!when || when(error));
    if (!isThenable(answer)) return Boolean(answer);
    answer.then(undefined, () => {});
    logger.error(`${printable(name)} is not retried, as its option when returned a promise. Return true or false.`);
  } catch (thrown) {
    logger.error(`${printable(name)} is not retried, as its option when failed: ${describeError(thrown)}`);
  }
  return false;
}

/** How long to wait after attempt number `attempt` has failed. As in Spring, the jitter grows with the wait. */
export function retryDelay({ delay, multiplier, maxDelay, jitter }: RetryPolicy, attempt: number): number {
  // Zero times an overflown power is not a number.
  const wait = delay === 0 ? 0 : Math.min(delay * multiplier ** (attempt - 1), maxDelay);
  if (jitter === 0) return wait;
  const spread = delay === 0 ? jitter : (jitter * wait) / delay;
  const [least, most] = [Math.max(wait - spread, Math.min(delay, wait)), Math.min(wait + spread, maxDelay)];
  return Math.round(least + Math.random() * (most - least));
}
