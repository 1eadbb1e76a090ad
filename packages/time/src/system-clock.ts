import { Clock, type Timer, type TimerOptions } from './clock.js';

// Node fires a longer timer after 1 ms.
const LONGEST_TIMEOUT = 2 ** 31 - 1;
const WALL_CHECK_INTERVAL = 30_000;

/** Node's own timers are never earlier than this. */
const MOST_EARLY = 20;

class SystemClock extends Clock {
  /** The time that mocked timers have skipped. Those of `node:test` leave `performance.now()` alone. */
  #skipped = 0;

  now(): number {
    return Date.now();
  }

  monotonic(): number {
    return performance.now() + this.#skipped;
  }

  setTimer(callback: () => void, delay: number, options?: TimerOptions): Timer {
    const length = options?.followsWall ? Math.min(delay, WALL_CHECK_INTERVAL) : delay;
    const due = this.monotonic() + length;
    let timeout: NodeJS.Timeout;
    const arm = (remaining: number): void => {
      const wait = Math.max(0, Math.min(Math.ceil(remaining), LONGEST_TIMEOUT));
      const expected = due - remaining + wait;
      timeout = setTimeout(() => check(expected - this.monotonic()), wait);
      if (options?.daemon) timeout.unref();
    };
    const check = (early: number): void => {
      if (early > MOST_EARLY) this.#skipped += early;
      const remaining = due - this.monotonic();
      // Node's timers can fire a millisecond or two early.
      if (remaining > 0) arm(remaining);
      else callback();
    };
    arm(length);
    return { cancel: () => clearTimeout(timeout) };
  }
}

/** The machine's clock. */
export const systemClock: Clock = new SystemClock();
