import type { Logger } from './logger.js';
import { describeError } from './text.js';

/** Whether `value` can be awaited. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Calls a user's callback and logs its failure, thrown or rejected, as that of `role`. */
export function guard(logger: Logger, role: string, callback: () => unknown): void {
  const report = (error: unknown): void => logger.error(`${role} failed: ${describeError(error)}`);
  try {
    const result = callback();
    if (isThenable(result)) result.then(undefined, report);
  } catch (error) {
    report(error);
  }
}

/** What `read` gives, or nothing if it throws. */
export function unlessThrows<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Tells a user's handler of `error`. If that fails, `log` is called, and a failure other than `error` is thrown. */
export async function tellHandler(error: unknown, tell: () => unknown, log: () => void): Promise<void> {
  try {
    await tell();
  } catch (failure) {
    log();
    if (failure !== error) throw failure;
  }
}
