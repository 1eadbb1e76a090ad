import {
  type StoredTask,
  type StoreReading,
  type StoreResult,
  type TaskClaim,
  type TaskRelease,
  TaskStore,
  type TaskWrite,
} from '../../cluster/index.js';
import { readObjectWith, readOptions } from '../../support/index.js';
import { type Clock, systemClock } from '../../time/index.js';

/** Options of a {@link MemoryTaskStore}. */
export interface MemoryTaskStoreOptions {
  /** The store's clock. Default: the machine's. */
  clock?: Clock;
}

const readers = { clock: readObjectWith<Clock>('now') };
const ABSENT: StoredTask = {
  revision: 0,
  state: '',
  nextDue: null,
  fencingToken: 0,
  lease: null,
  releasedAt: null,
  lastRun: null,
};

/** A store for the applications of one process that share the instance. It is meant for tests: nothing survives. */
export class MemoryTaskStore extends TaskStore {
  readonly #clock: Clock;
  readonly #tasks = new Map<string, StoredTask>();
  readonly #histories = new Map<string, string[]>();

  constructor(options: MemoryTaskStoreOptions = {}) {
    super();
    this.#clock = readOptions('MemoryTaskStore', options, readers).clock ?? systemClock;
  }

  async read(task: string): Promise<StoreReading> {
    return { now: Math.floor(this.#clock.now()), task: this.#tasks.get(task) ?? null };
  }

  async write(task: string, { revision, state, nextDue }: TaskWrite): Promise<StoreResult> {
    return this.#change(task, (stored) => stored.revision === revision && { state, nextDue });
  }

  async claim(task: string, { revision, state, nextDue, slot, owner, lease }: TaskClaim): Promise<StoreResult> {
    return this.#change(task, (stored, now) => {
      const held = stored.lease !== null && now < stored.lease.expiresAt;
      if (stored === ABSENT || stored.revision !== revision || slot > now || held) return false;
      return { state, nextDue, fencingToken: stored.fencingToken + 1, lease: { owner, slot, expiresAt: now + lease } };
    });
  }

  async renew(task: string, owner: string, lease: number): Promise<boolean> {
    const stored = this.#tasks.get(task);
    const now = Math.floor(this.#clock.now());
    if (stored?.lease?.owner !== owner || now >= stored.lease.expiresAt) return false;
    this.#tasks.set(task, { ...stored, lease: { ...stored.lease, expiresAt: now + lease } });
    return true;
  }

  async release(task: string, owner: string, { run, nextDue }: TaskRelease): Promise<StoreResult> {
    return this.#change(task, (stored, now) => {
      if (stored.lease?.owner !== owner) return false;
      if (run) this.#histories.set(task, [run.entry, ...(this.#histories.get(task) ?? [])].slice(0, run.keep));
      return {
        lease: null,
        releasedAt: now,
        nextDue: nextDue ?? stored.nextDue,
        lastRun: run?.entry ?? stored.lastRun,
      };
    });
  }

  async history(task: string): Promise<string[]> {
    return [...(this.#histories.get(task) ?? [])];
  }

  #change(task: string, decide: (stored: StoredTask, now: number) => Partial<StoredTask> | false): StoreResult {
    const stored = this.#tasks.get(task) ?? ABSENT;
    const now = Math.floor(this.#clock.now());
    const changes = decide(stored, now);
    if (changes) this.#tasks.set(task, { ...stored, ...changes, revision: stored.revision + 1 });
    return { applied: changes !== false, now, task: this.#tasks.get(task) ?? null };
  }
}
