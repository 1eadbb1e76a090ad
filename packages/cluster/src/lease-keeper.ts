import { inCleanContext } from '../../scheduling/index.js';
import type { Clock, Timer } from '../../time/index.js';
import { LONGEST_CALL, type StoreLink } from './store-link.js';
import { limitsOf } from './store-queue.js';
import type { StoreBatchResult, StoreOperation } from './task-store.js';

/** A lease, as its keeper sees it. Times are on the monotonic clock. */
export interface KeptLease {
  readonly key: string;
  readonly owner: string;
  readonly length: number;
  /** Until then no other node can have taken over. */
  readonly safeUntil: number;
  /** It is about to be renewed, and may end instead. */
  beforeRenewal(): void;
  renewed(askedAt: number): void;
  lose(): void;
}

/** What a keeper needs of its node. */
interface KeeperOwner {
  readonly link: StoreLink;
  readonly clock: Clock;
  apply(operations: readonly StoreOperation[], timeout: number): Promise<StoreBatchResult>;
}

const SHORTEST_CALL = 1000;
const LONGEST_RETRY = 1000;

/** Renews the leases of a node together, every third of their length. Its calls wait for no others, its own included. */
export class LeaseKeeper {
  /** When each is to be renewed. */
  readonly #leases = new Map<KeptLease, number>();
  #timer: Timer | undefined;
  #due = Infinity;

  constructor(private readonly owner: KeeperOwner) {}

  /** `askedAt` is when its claim was sent. */
  add(lease: KeptLease, askedAt: number): void {
    this.#renewAt(lease, askedAt + lease.length / 3);
  }

  delete(lease: KeptLease): void {
    this.#leases.delete(lease);
    if (this.#leases.size > 0) return;
    this.#timer?.cancel();
    this.#due = Infinity;
  }

  #renewAt(lease: KeptLease, time: number): void {
    this.#leases.set(lease, time);
    const due = Math.min(time, lease.safeUntil);
    if (due >= this.#due) return;
    const { clock } = this.owner;
    this.#timer?.cancel();
    this.#due = due;
    const fire = (): void => this.#fire();
    this.#timer = inCleanContext(() => clock.setTimer(fire, due - clock.monotonic(), { daemon: true }), undefined);
  }

  #fire(): void {
    const now = this.owner.clock.monotonic();
    const due: KeptLease[] = [];
    this.#due = Infinity;
    for (const [lease, time] of this.#leases) {
      // Those that are halfway there go along, so that leases which began apart come to share their calls.
      const renews = time - lease.length / 6 <= now;
      if (lease.safeUntil <= now) lease.lose();
      else if (renews) lease.beforeRenewal();
      if (!this.#leases.has(lease)) continue;
      if (renews) due.push(lease);
      this.#renewAt(lease, renews ? now + lease.length / 3 : time);
    }
    const { batch } = limitsOf(this.owner.link);
    for (let from = 0; from < due.length; from += batch) void this.#renew(due.slice(from, from + batch), now);
  }

  async #renew(leases: readonly KeptLease[], askedAt: number): Promise<void> {
    const operations = leases.map(({ key, owner, length }): StoreOperation => ({
      kind: 'renew',
      task: key,
      owner,
      lease: length,
    }));
    // Soon enough to try another connection before the lease ends.
    const timeout = Math.max(SHORTEST_CALL, Math.min(LONGEST_CALL, ...leases.map(({ length }) => length / 3)));
    const result = await this.owner.apply(operations, timeout).catch(() => undefined);
    const now = this.owner.clock.monotonic();
    leases.forEach((lease, at) => {
      const [answer, next] = [result?.answers[at], this.#leases.get(lease)];
      if (next === undefined) return;
      if (!answer) this.#renewAt(lease, Math.min(next, now + Math.min(LONGEST_RETRY, lease.length / 10)));
      else if (answer.applied) lease.renewed(askedAt);
      else lease.lose();
    });
  }
}
