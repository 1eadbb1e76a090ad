import type { Dispatcher } from '../../execution/index.js';
import type { Clock } from '../../time/index.js';
import type { Requester, StoreQueue } from './store-queue.js';

const CHECK_INTERVAL = 100;
/** A task that has found no room for this long may join a queue, where local work would otherwise always be ahead. */
const STARVED_AFTER = 1000;

/** What a node's room needs of it. */
interface RoomOwner {
  readonly clock: Clock;
  readonly queue: StoreQueue;
}

/** Keeps a node from claiming more than its pools can start. */
export class Room {
  /** For each pool, the claims that are under way. */
  readonly #promised = new Map<Dispatcher, number>();
  /** For each full pool, who waits for it, longest first, and since when. */
  readonly #waiting = new Map<Dispatcher, Map<Requester, number>>();
  /** How much a pool had completed when a starved task last joined its queue. */
  readonly #queued = new WeakMap<Dispatcher, number>();
  /** Those that may join a queue. */
  readonly #starved = new WeakSet<Requester>();
  #watching = false;

  constructor(private readonly owner: RoomOwner) {}

  /** Sets a place aside in each of `pools`. If one is full, `requester` is asked again once it has room. */
  take(requester: Requester, pools: readonly Dispatcher[]): boolean {
    const full = this.#starved.delete(requester) ? undefined : pools.find((pool) => this.#free(pool) <= 0);
    if (!full) for (const pool of pools) this.#promised.set(pool, (this.#promised.get(pool) ?? 0) + 1);
    if (!full) return true;
    const waiting = this.#waiting.get(full) ?? new Map<Requester, number>();
    if (!waiting.has(requester)) waiting.set(requester, this.owner.clock.monotonic());
    this.#waiting.set(full, waiting);
    this.#watch();
    return false;
  }

  /** The claim has had its answer, and its run, if any, is in the pools. */
  giveBack(pools: readonly Dispatcher[]): void {
    for (const pool of pools) {
      const left = this.#promised.get(pool)! - 1;
      if (left > 0) this.#promised.set(pool, left);
      else this.#promised.delete(pool);
    }
  }

  /** `requester` wants no place any more. */
  leave(requester: Requester): void {
    this.#starved.delete(requester);
    for (const waiting of this.#waiting.values()) waiting.delete(requester);
  }

  wakeWaiting(): void {
    for (const [pool, waiting] of this.#waiting) {
      let free = this.#free(pool);
      for (const [requester, since] of waiting) {
        if (free-- <= 0 && !this.#letsQueue(pool, requester, since)) break;
        waiting.delete(requester);
        this.owner.queue.add(requester, 'due');
      }
      if (waiting.size === 0) this.#waiting.delete(pool);
    }
  }

  #free(pool: Dispatcher): number {
    return pool.freePlaces - (this.#promised.get(pool) ?? 0);
  }

  /** One for each time that the queue has moved, so that a pool which hangs takes nothing. */
  #letsQueue(pool: Dispatcher, requester: Requester, since: number): boolean {
    const { queued, completed } = pool.stats;
    if (!this.#queued.has(pool)) this.#queued.set(pool, completed);
    if (queued === 0 || completed === this.#queued.get(pool)) return false;
    if (this.owner.clock.monotonic() - since < STARVED_AFTER) return false;
    this.#queued.set(pool, completed);
    this.#starved.add(requester);
    return true;
  }

  // The end of a cluster run leads to a batch by itself, but that of local work does not.
  #watch(): void {
    if (this.#watching) return;
    this.#watching = true;
    const check = (): void => {
      this.#watching = false;
      this.owner.queue.flushSoon();
      if (this.#waiting.size > 0) this.#watch();
    };
    this.owner.clock.setTimer(check, CHECK_INTERVAL, { daemon: true });
  }
}
