import { LONGEST_CALL, noAnswer } from '../../cluster/index.js';

/** How long a connection of a store's own stays open unused. A node that runs cluster tasks calls more often. */
export const IDLE_TIMEOUT = 2000;

/** Gives what `call` gives, unless that takes `timeout`. The limit is in real time, as a connection knows no other. */
export function withinTimeout<Result>(call: Promise<Result>, timeout = LONGEST_CALL): Promise<Result> {
  return new Promise((resolve, reject) => {
    // After the poll phase: if the process has stood still, the answer may be waiting there.
    const timer = setTimeout(() => setImmediate(() => reject(noAnswer(timeout))), timeout).unref();
    void call.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
