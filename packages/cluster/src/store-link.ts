import type { Config } from '../../config/index.js';
import type { Environment } from '../../execution/index.js';
import { describeError, messageOf, printable, SchedulingError } from '../../support/index.js';
import { formatDuration } from '../../time/index.js';
import { applyOperations } from './apply-operations.js';
import type { StoreBatchResult, StoreOperation, TaskStore } from './task-store.js';

/** No call to a store is waited for longer than this. */
export const LONGEST_CALL = 10_000;
const LOG_INTERVAL = 60_000;
/** If the process has stood still, an answer may be waiting to be read when the timer fires. */
const LAST_CHANCE = 100;

/** The error of a call that has had no answer in time. */
export function noAnswer(timeout: number): SchedulingError {
  return new SchedulingError('ERR_STORE_TIMEOUT', `No answer within ${formatDuration(Math.round(timeout))}.`);
}

/** How a call to the store is judged. */
interface CallOptions<Result> {
  readonly timeout?: number;
  /** For a call that is meant to change something: whether it did. */
  readonly wrote?: ((result: Result) => boolean) | undefined;
}

/** The node that a link belongs to. */
export interface LinkOwner {
  readonly environment: Pick<Environment, 'clock' | 'logger'> & { readonly config?: Config };
  /** The name of the application's root class, if there is an application. */
  readonly root?: string | undefined;
}

/** All calls to one store. It bounds each in time, and reports an outage once a minute however many tasks meet it. */
export class StoreLink {
  /** Why the store is of no use at present, if it is not. A failed write stands until another has succeeded. */
  failure: { readonly error: unknown; readonly ofWrite: boolean } | undefined;
  /** How many calls have failed. After each, the store may be another server. */
  failedCalls = 0;
  /** Whether the store has the optional methods. Known once it has been built. */
  abilities = { batches: false, changes: false };
  #store: Promise<TaskStore> | undefined;
  #loggedAt = -Infinity;
  #outageLogged = false;
  readonly #warnings = new Set<string>();
  readonly #warn = (message: string): void => {
    if (!this.#warnings.has(message)) this.owner.environment.logger.warn(message);
    this.#warnings.add(message);
  };

  constructor(
    private readonly resolve: () => TaskStore | Promise<TaskStore>,
    readonly owner: LinkOwner,
  ) {}

  /** Rejects if the store fails or is too slow. */
  call<Result>(
    operation: (store: TaskStore) => Promise<Result>,
    { timeout = LONGEST_CALL, wrote }: CallOptions<Result> = {},
  ): Promise<Result> {
    const { clock } = this.owner.environment;
    return new Promise((resolve, reject) => {
      let over = false;
      const fail = (error: unknown): void => {
        if (over) return;
        over = true;
        timer.cancel();
        this.failedCalls++;
        this.fail(error, { ofWrite: wrote !== undefined });
        reject(error);
      };
      const due = clock.monotonic() + timeout;
      const giveUp = (): void => fail(noAnswer(timeout));
      const timeOut = (): void => {
        if (clock.monotonic() - due < LAST_CHANCE) giveUp();
        else timer = clock.setTimer(giveUp, LAST_CHANCE, { daemon: true });
      };
      let timer = clock.setTimer(timeOut, timeout, { daemon: true });
      void this.#built()
        .then(operation)
        .then((result) => {
          if (over) return;
          if (!this.failure?.ofWrite || wrote?.(result)) this.#succeed();
          over = true;
          timer.cancel();
          resolve(result);
        })
        .catch(fail);
    });
  }

  /** Carries out operations on different tasks. */
  apply(operations: readonly StoreOperation[], timeout?: number): Promise<StoreBatchResult> {
    const writes = operations.some(({ kind }) => kind !== 'read');
    const wrote = writes ? ({ answers }: StoreBatchResult) => answers.some((answer) => answer?.applied) : undefined;
    return this.call((store) => applyOperations(store, operations, { timeout, warn: this.#warn }), { timeout, wrote });
  }

  /** Rejects unless the store can be read, and has taken the last write. */
  async check(): Promise<void> {
    await this.call((store) => store.read('health'));
    if (this.failure) throw this.failure.error;
  }

  /** Notes that the store is of no use at present. */
  fail(error: unknown, { ofWrite = false } = {}): void {
    const { clock, logger } = this.owner.environment;
    this.failure = { error, ofWrite: ofWrite || this.failure?.ofWrite === true };
    if (clock.monotonic() - this.#loggedAt < LOG_INTERVAL) return;
    this.#loggedAt = clock.monotonic();
    this.#outageLogged = true;
    const reason = printable(messageOf(error)) || describeError(error);
    logger.error(`The task store failed, so cluster tasks wait until it works again: ${reason}`);
  }

  /** The node has nothing more to write, so a read has to show that the store works again. */
  stopWriting(): void {
    this.failure &&= { ...this.failure, ofWrite: false };
  }

  #built(): Promise<TaskStore> {
    if (this.#store) return this.#store;
    const build = async (): Promise<TaskStore> => {
      const store = await this.resolve();
      this.abilities = { batches: Boolean(store?.applyBatch), changes: Boolean(store?.readChanges) };
      return store;
    };
    this.#store = build();
    this.#store.catch(() => (this.#store = undefined));
    return this.#store;
  }

  #succeed(): void {
    this.failure = undefined;
    if (!this.#outageLogged) return;
    this.#outageLogged = false;
    this.owner.environment.logger.info('The task store works again.');
  }
}
