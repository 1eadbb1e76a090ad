import { randomUUID } from 'node:crypto';
import { clearInterval, setInterval } from 'node:timers';
import { type LiveArgument, onAbort, signalsOf } from '../../execution/index.js';
import { printable, SchedulingError } from '../../support/index.js';
import { decodeError, type Outcome } from './job-format.js';
import { decodeValue } from './job-value.js';
import { type JobState, OutcomeStore } from './outcome-store.js';
import type { QueueLink } from './queue-link.js';

const POLL_INTERVAL = 1000;
const BATCH = 500;

/** A caller who awaits a job. */
export interface Caller {
  readonly id: string;
  readonly name: string;
  readonly live: readonly (LiveArgument | undefined)[];
  resolve(value: unknown): void;
  reject(error: unknown): void;
  /** If it is a cluster run: what it is told before it is rejected. Its signals then detach it, and abort no job. */
  readonly run?: { detached(error: unknown): void; lost(why: string): void };
}

interface Entry {
  readonly caller: Caller;
  readonly forget: () => void;
  goneSince?: number | undefined;
}

/** Brings outcomes to the callers of this process. A message makes that quick; polling makes it certain. @internal */
export class WaitingCallers {
  /** Names this process in its jobs. */
  readonly node = randomUUID();
  readonly #store: OutcomeStore;
  readonly #entries = new Map<string, Entry>();
  #timer: NodeJS.Timeout | undefined;
  #polling = false;
  #leaving = false;
  #closed = false;

  constructor(private readonly link: QueueLink) {
    this.#store = new OutcomeStore(link);
  }

  add(caller: Caller): void {
    if (this.#closed) return detach(caller);
    const { id } = caller;
    const abort = (reason: unknown): void => {
      this.#entries.get(id)?.forget();
      // The end of a grace period aborts signals too, and must not cancel a durable job.
      if (this.#leaving || caller.run) return detach(caller);
      this.#store.abort(id).catch(this.link.complain);
      caller.reject(reason);
    };
    const signals = signalsOf(caller.live);
    const aborted = signals.find((signal) => signal.aborted);
    if (aborted) return abort(aborted.reason);
    const stopWatching = onAbort(signals, abort);
    this.#entries.set(id, { caller, forget: () => (this.#entries.delete(id), stopWatching()) });
    this.#listen();
    this.check([id]).catch(this.link.complain);
  }

  /** On closing: gives the callers of `ids` their outcome if there is one, or tells them that the job goes on without. */
  async release(ids: readonly string[]): Promise<void> {
    this.#leaving = true;
    await this.link.briefly(this.check(ids));
    for (const id of ids) {
      const entry = this.#entries.get(id);
      entry?.forget();
      if (entry) detach(entry.caller);
    }
  }

  /** Settles the callers of those of `ids` that have ended. */
  async check(ids: readonly string[]): Promise<void> {
    for (let from = 0; from < ids.length; from += BATCH) {
      const batch = ids.slice(from, from + BATCH).filter((id) => this.#entries.has(id));
      if (batch.length === 0) continue;
      for (const [at, state] of (await this.#store.read(batch)).entries()) {
        const entry = this.#entries.get(batch[at]!);
        if (entry) this.#settle(entry, state);
      }
    }
  }

  get ids(): string[] {
    return [...this.#entries.keys()];
  }

  close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#timer);
    return this.release(this.ids);
  }

  #listen(): void {
    if (this.#timer) return;
    const { complain } = this.link;
    this.#timer = setInterval(() => void this.#poll(), POLL_INTERVAL);
    const subscriber = this.link.connect();
    subscriber.on('message', (_, id: string) => void this.check([id]).catch(complain));
    subscriber.subscribe(this.#store.channel(this.node)).then(() => this.#poll(), complain);
  }

  async #poll(): Promise<void> {
    if (this.#polling) return;
    this.#polling = true;
    await this.check(this.ids).catch(this.link.complain);
    this.#polling = false;
  }

  #settle(entry: Entry, [state, text]: JobState): void {
    const { caller } = entry;
    entry.goneSince = state === 'gone' ? (entry.goneSince ?? performance.now()) : undefined;
    if (state === 'pending') return;
    // The outcome of a job that BullMQ itself fails is stored a moment after.
    if (entry.goneSince !== undefined && performance.now() - entry.goneSince < POLL_INTERVAL) return;
    entry.forget();
    if (state === 'gone') return caller.reject(lost(caller, text));
    try {
      const outcome = JSON.parse(text) as Outcome;
      for (const index of outcome.cancelled ?? []) caller.live[index]?.cancel?.();
      if (!('error' in outcome)) return caller.resolve(decodeValue(outcome.value));
      if (outcome.lost) caller.run?.lost(outcome.lost);
      caller.reject(decodeError(outcome.error));
      this.#store.claim(caller.id).catch(this.link.complain);
    } catch (error) {
      caller.reject(error);
    }
  }
}

function detach(caller: Caller): void {
  const { id, name } = caller;
  const error = new SchedulingError(
    'ERR_JOB_DETACHED',
    `The application is closing, and no longer waits for ${printable(name)}. Its job ${id} stays queued until a worker has run it: do not call it again.`,
  );
  caller.run?.detached(error);
  caller.reject(error);
}

function lost({ id, name }: Caller, reason: string): SchedulingError {
  const why = reason || 'it was removed, Redis lost its data, or it ended longer ago than keepResults';
  return new SchedulingError('ERR_JOB_LOST', printable(`The job ${id} of ${name} has left no result: ${why}.`));
}
