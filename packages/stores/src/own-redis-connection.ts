import { type Deadline, IDLE_TIMEOUT } from './connection-limits.js';
import type { Destination, Duplicate } from './redis-client.js';

/** One connection of the store's own, from its first call until one fails or none comes. */
export class OwnRedisConnection {
  readonly #destination: unknown;
  readonly #duplicate: Duplicate;
  readonly #connecting: Promise<void>;
  readonly #openedAt = performance.now();
  #state: 'connecting' | 'connected' | 'retired' = 'connecting';
  #calls = 0;
  #idleTimer: NodeJS.Timeout | undefined;

  constructor(destination: Destination) {
    this.#destination = destination.id;
    this.#duplicate = destination.duplicate();
    this.#connecting = this.#duplicate.connect().then(() => {
      if (this.#state === 'connecting') this.#state = 'connected';
    });
  }

  /** The milliseconds since it began to look for its server. */
  get age(): number {
    return performance.now() - this.#openedAt;
  }

  /** Whether it takes more calls for `destination`. */
  serves(destination: Destination): boolean {
    const ended = this.#state === 'retired' || (this.#state === 'connected' && this.#duplicate.hasEnded());
    return !ended && destination.id === this.#destination;
  }

  /** Makes a call once it is connected. */
  async use<Result>(call: (duplicate: Duplicate) => Promise<Result>, deadline: Deadline): Promise<Result> {
    clearTimeout(this.#idleTimer);
    if (this.#calls++ === 0) this.#duplicate.ref();
    try {
      await deadline.meet(this.#connecting);
      return await deadline.meet(call(this.#duplicate));
    } catch (error) {
      // It may be half open, or lead to a server that is no longer the master.
      this.#state = 'retired';
      throw error;
    } finally {
      if (--this.#calls === 0) this.#rest();
    }
  }

  /** Closes it, as soon as the calls under way have ended. */
  retire(): void {
    if (this.#state === 'retired') return;
    this.#state = 'retired';
    if (this.#calls === 0) this.#rest();
  }

  #rest(): void {
    clearTimeout(this.#idleTimer);
    if (this.#state === 'retired') return this.#duplicate.destroy();
    this.#duplicate.unref();
    this.#idleTimer = setTimeout(() => this.retire(), IDLE_TIMEOUT).unref();
  }
}
