import type { Environment } from '../../execution/index.js';
import { describeError, messageOf, printable, SchedulingError } from '../../support/index.js';
import { formatDuration } from '../../time/index.js';
import type { TaskStore } from './task-store.js';

/** No call to a store is waited for longer than this. */
export const LONGEST_CALL = 10_000;
const LOG_INTERVAL = 60_000;

/** The error of a call that has had no answer in time. */
export function noAnswer(timeout: number): SchedulingError {
  return new SchedulingError('ERR_STORE_TIMEOUT', `No answer within ${formatDuration(timeout)}.`);
}

/** All calls to one store. It bounds each in time, and reports an outage once a minute however many tasks meet it. */
export class StoreLink {
  /** Why the latest call failed, if it did. */
  failure: { readonly error: unknown } | undefined;
  #store: Promise<TaskStore> | undefined;
  #loggedAt = -Infinity;
  #outageLogged = false;

  constructor(
    private readonly resolve: () => TaskStore | Promise<TaskStore>,
    private readonly owner: { readonly environment: Pick<Environment, 'clock' | 'logger'> },
  ) {}

  /** Rejects if the store fails or is too slow; `late` gets an answer that still comes after that. */
  call<Result>(operation: (store: TaskStore) => Promise<Result>, late?: (result: Result) => void): Promise<Result> {
    return new Promise((resolve, reject) => {
      let over = false;
      const fail = (error: unknown): void => {
        if (over) return;
        over = true;
        timer.cancel();
        this.fail(error);
        reject(error);
      };
      const timeOut = (): void =>
        fail(new SchedulingError('ERR_STORE_TIMEOUT', `No answer within ${formatDuration(LONGEST_CALL)}.`));
      const timer = this.owner.environment.clock.setTimer(timeOut, LONGEST_CALL, { daemon: true });
      this.#store ??= (async () => this.resolve())();
      this.#store.catch(() => (this.#store = undefined));
      this.#store.then(operation).then((result) => {
        if (over) return late?.(result);
        over = true;
        timer.cancel();
        this.#succeed();
        resolve(result);
      }, fail);
    });
  }

  /** Notes that the store is of no use at present. */
  fail(error: unknown): void {
    const { clock, logger } = this.owner.environment;
    this.failure = { error };
    if (clock.monotonic() - this.#loggedAt < LOG_INTERVAL) return;
    this.#loggedAt = clock.monotonic();
    this.#outageLogged = true;
    const reason = printable(messageOf(error)) || describeError(error);
    logger.error(`The task store failed, so cluster tasks wait until it works again: ${reason}`);
  }

  #succeed(): void {
    this.failure = undefined;
    if (!this.#outageLogged) return;
    this.#outageLogged = false;
    this.owner.environment.logger.info('The task store works again.');
  }
}
