import { inCleanContext } from '../../scheduling/index.js';
import type { StoreClock } from './store-clock.js';
import type { StoreLink } from './store-link.js';
import type { StoreAnswer, StoreBatchResult, StoreOperation } from './task-store.js';

/** Something that has business with the store, one operation at a time. */
export interface Requester {
  /** The name of its entry in the store. */
  readonly key: string;
  /** What it wants done now, if anything. `now` is the store's time, unless that has to be read first. */
  nextOperation(now: number | undefined, lane: Lane): StoreOperation | undefined;
  answered(operation: StoreOperation, answer: StoreAnswer): void;
  /** `'locked'`: the store left the operation out. `'failed'`: it may or may not have been carried out. */
  unanswered(operation: StoreOperation, why: 'locked' | 'failed'): void;
}

/** Starting runs comes first, then recording those that have ended, then catching up on other nodes' doings. */
export type Lane = 'due' | 'settle' | 'look';

/** How many operations go in a call, and how many calls may be under way. With two, the node and the store overlap. */
export function limitsOf({ abilities }: StoreLink): { batch: number; calls: number } {
  return abilities.batches ? { batch: 500, calls: 2 } : { batch: 1, calls: 100 };
}

/** What a queue needs of its node. */
interface QueueOwner {
  readonly link: StoreLink;
  readonly clock: StoreClock;
  /** The shortest lease of its tasks. */
  readonly lease: number;
  apply(operations: readonly StoreOperation[]): Promise<StoreBatchResult>;
  /** A batch is about to be put together. */
  beforeBatch(): void;
}

/** Gathers what requesters want into batches. It asks each at the last moment, so that no decision is stale. */
export class StoreQueue {
  readonly #lanes = { due: new Set<Requester>(), settle: new Set<Requester>(), look: new Set<Requester>() };
  /** Since when a lane has not been empty. */
  readonly #since = { due: 0, settle: 0, look: 0 };
  /** The keys with an operation under way. */
  readonly #busy = new Set<string>();
  #calls = 0;
  #flushing = false;

  constructor(private readonly owner: QueueOwner) {}

  /** Has `requester` asked for its next operation soon. */
  add(requester: Requester, lane: Lane): void {
    if (this.#lanes[lane].size === 0) this.#since[lane] = this.owner.clock.monotonic();
    this.#lanes[lane].add(requester);
    this.flushSoon();
  }

  /** After the code that is running now, so that all which falls due together goes in one batch. */
  flushSoon(): void {
    if (this.#flushing) return;
    this.#flushing = true;
    inCleanContext(() => void Promise.resolve().then(() => this.#flush()), undefined);
  }

  #flush(): void {
    this.#flushing = false;
    const { batch, calls } = limitsOf(this.owner.link);
    while (this.#calls < calls) {
      this.owner.beforeBatch();
      const taken = this.#take(batch);
      if (taken.size === 0) return;
      void this.#send(taken);
    }
  }

  #take(most: number): Map<Requester, StoreOperation> {
    const { clock } = this.owner;
    const now = clock.current ? clock.now() : undefined;
    const taken = new Map<Requester, StoreOperation>();
    for (const lane of this.#order()) {
      // Reads are slow to come back, and would hold up the rest.
      if (lane === 'look' && taken.size > 0) continue;
      for (const requester of this.#lanes[lane]) {
        if (taken.size === most) return taken;
        if (this.#busy.has(requester.key)) continue;
        this.#lanes[lane].delete(requester);
        const operation = requester.nextOperation(now, lane);
        if (!operation) continue;
        taken.set(requester, operation);
        this.#busy.add(operation.task);
      }
    }
    return taken;
  }

  /** A lane that has waited for long goes first, until it is empty: a run that is not settled in time is repeated. */
  #order(): Lane[] {
    const now = this.owner.clock.monotonic();
    const patience = Math.min(2000, this.owner.lease / 5);
    const waited = (lane: Lane): number => (this.#lanes[lane].size > 0 ? now - this.#since[lane] : 0);
    if (waited('settle') > patience) return ['settle', 'due', 'look'];
    return waited('look') > 2 * patience ? ['look', 'due', 'settle'] : ['due', 'settle', 'look'];
  }

  async #send(taken: Map<Requester, StoreOperation>): Promise<void> {
    this.#calls++;
    const result = await this.owner.apply([...taken.values()]).catch(() => undefined);
    this.#calls--;
    let at = 0;
    for (const [requester, operation] of taken) {
      const answer = result?.answers[at++];
      this.#busy.delete(operation.task);
      if (answer) requester.answered(operation, answer);
      else requester.unanswered(operation, answer === null ? 'locked' : 'failed');
    }
    this.flushSoon();
  }
}
