import { LONGEST_CALL, noAnswer } from '../../cluster/index.js';

/** How long a connection of a store's own stays open unused. A node that runs cluster tasks calls more often. */
export const IDLE_TIMEOUT = 2000;
/** How long connecting may take, where the application's client would wait for ever. */
export const CONNECT_TIMEOUT = 5000;

/** One limit for all the steps of a call. It is in real time, as a connection knows no other. */
export class Deadline {
  readonly #startedAt = performance.now();

  constructor(readonly timeout: number = LONGEST_CALL) {}

  /** Gives what `step` gives, unless the time is up first. */
  meet<Result>(step: Result | Promise<Result>): Promise<Result> {
    const left = Math.max(0, this.#startedAt + this.timeout - performance.now());
    return new Promise((resolve, reject) => {
      // After the poll phase: if the process has stood still, the answer may be waiting there.
      const timer = setTimeout(() => setImmediate(() => reject(noAnswer(this.timeout))), left).unref();
      void Promise.resolve(step)
        .then(resolve, reject)
        .finally(() => clearTimeout(timer));
    });
  }
}
