import type { Logger } from './logger.js';
import { quote } from './text.js';

const MOST_REMEMBERED = 100;
const given = new WeakMap<Logger, Set<string>>();

/** For a mistake in a call that may be made again and again. Beyond a hundred different ones, a logger gets no more. */
export function warnOnce(logger: Logger, message: string): void {
  const known = given.get(logger) ?? new Set();
  if (known.has(message) || known.size >= MOST_REMEMBERED) return;
  given.set(logger, known.add(message));
  logger.warn(message);
}

/** The options of a method that does not refuse others. */
export interface CallOptions {
  /** As a message names it. */
  readonly method: string;
  readonly known: readonly string[];
  /** What to write instead. */
  readonly example: string;
}

/** Warns once of each member of `options` that the method does not know, or of a single value in their place. */
export function warnOfIgnored(logger: Logger, options: unknown, { method, known, example }: CallOptions): void {
  if (options === undefined || options === null) return;
  if (typeof options === 'object') {
    for (const option of Object.keys(options)) {
      if (known.includes(option)) continue;
      warnOnce(logger, `${method} ignores ${quote(option)}, which is not an option. It takes ${example}.`);
    }
    // A method that listens for a signal of the process is given its name.
  } else if (!String(options).startsWith('SIG')) {
    warnOnce(logger, `${method} ignores a ${typeof options} in place of its options. It takes ${example}.`);
  }
}
