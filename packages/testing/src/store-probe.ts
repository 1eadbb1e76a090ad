import type { StoredTask, StoreResult, TaskClaim, TaskStore } from '../../cluster/index.js';
import { systemClock } from '../../time/index.js';

/** Plain data as text, whatever the order of its keys and the realm that made it. */
function show(value: unknown): string {
  return JSON.stringify(value, (_, part: unknown) => {
    if (typeof part === 'bigint') return `${part}n`;
    if (typeof part !== 'object' || part === null || Array.isArray(part)) return part;
    return Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)));
  });
}

/** Fails a case unless the two are equal. */
export function same(actual: unknown, expected: unknown, what: string): void {
  if (show(actual) !== show(expected))
    throw new Error(`${what}: expected ${show(expected)}, received ${show(actual)}.`);
}

/** A lease that outlasts any case. */
export const LONG_LEASE = 600_000;

/** The steps that the cases share, on a task of their own. */
export class StoreProbe {
  constructor(
    readonly store: TaskStore,
    readonly other: TaskStore,
    readonly name: string = `contract-${crypto.randomUUID()}`,
  ) {}

  /** Checks that a change applied and that the other node sees it. */
  async applied(change: Promise<StoreResult>): Promise<StoredTask & { now: number }> {
    const { applied, now, task } = await change;
    same(applied, true, 'Whether the change applied');
    same(Number.isInteger(now), true, `Whether the time ${show(now)} is a whole number`);
    same(await this.current(), task, 'The task that another node reads');
    return Object.defineProperty({ ...task!, now }, 'now', { enumerable: false });
  }

  /** Checks that a change is refused, alters nothing and gives the task as it is. */
  async refused(change: () => Promise<StoreResult>): Promise<void> {
    const before = await this.current();
    const { applied, task } = await change();
    same(applied, false, 'Whether the change applied');
    same(task, before, 'The task that the refusal gives');
    same(await this.current(), before, 'The task after a refusal');
  }

  async current(): Promise<StoredTask | null> {
    return (await this.other.read(this.name)).task;
  }

  create(state = 'created'): Promise<StoredTask & { now: number }> {
    return this.applied(this.store.write(this.name, { revision: 0, state, nextDue: 1000 }));
  }

  /** Claims a slot that is long past, at the current revision unless told otherwise. */
  async claim(claim: Partial<TaskClaim> = {}, store = this.store): Promise<StoreResult> {
    const revision = claim.revision ?? (await this.current())?.revision ?? 0;
    const usual = { state: 'claimed', nextDue: 2000, slot: 1000, owner: 'first', lease: LONG_LEASE };
    return store.claim(this.name, { ...usual, ...claim, revision });
  }

  /** Creates the task with a lease of `first` that has run out. */
  async expire(): Promise<void> {
    await this.create();
    const { now } = await this.applied(this.claim({ lease: 20 }));
    for (let polls = 0; (await this.store.read(this.name)).now < now + 20; polls++) {
      if (polls === 500) throw new Error("The store's clock does not advance. The contract needs real time.");
      await systemClock.sleep(10);
    }
  }

  /** Makes an attempt from both nodes many times at once: one must win, and all must learn what it did. */
  async race(attempt: (store: TaskStore, id: string) => Promise<StoreResult>): Promise<StoredTask> {
    const stores = Array.from({ length: 12 }, (_, index) => (index % 2 ? this.store : this.other));
    const results = await Promise.all(stores.map((store, index) => attempt(store, `rival-${index}`)));
    same(results.filter(({ applied }) => applied).length, 1, 'The number of winners');
    const current = await this.current();
    for (const { task } of results) same(task, current, 'The task that a rival was given');
    return current!;
  }
}
