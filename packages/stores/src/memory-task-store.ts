import type { StoreAnswer, StoreBatchResult, StoreChanges, StoredTask, StoreOperation } from '../../cluster/index.js';
import { readObjectWith, readOptions } from '../../support/index.js';
import { type Clock, systemClock } from '../../time/index.js';
import { BatchingTaskStore } from './batching-task-store.js';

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
export class MemoryTaskStore extends BatchingTaskStore {
  readonly #clock: Clock;
  readonly #tasks = new Map<string, StoredTask>();
  readonly #histories = new Map<string, string[]>();
  /** The number of each task's last change. */
  readonly #changed = new Map<string, number>();
  #changes = 0;

  constructor(options: MemoryTaskStoreOptions = {}) {
    super();
    this.#clock = readOptions('MemoryTaskStore', options, readers).clock ?? systemClock;
  }

  async history(task: string): Promise<string[]> {
    return [...(this.#histories.get(task) ?? [])];
  }

  override async readChanges(cursor = '0'): Promise<StoreChanges> {
    const since = Number(cursor);
    const changed = since === this.#changes ? [] : [...this.#changed].filter(([, number]) => number > since);
    return {
      cursor: String(this.#changes),
      revisions: changed.map(([task]) => [task, this.#tasks.get(task)!.revision]),
    };
  }

  override async listTasks(): Promise<string[]> {
    return [...this.#tasks.keys()];
  }

  override async removeTask(task: string, revision: number): Promise<boolean> {
    const stored = this.#tasks.get(task);
    if (stored?.revision !== revision || isHeld(stored, this.#clock.now())) return false;
    for (const map of [this.#tasks, this.#histories, this.#changed]) map.delete(task);
    return true;
  }

  /** @internal */
  protected async applyAll(operations: readonly StoreOperation[]): Promise<StoreBatchResult> {
    const now = Math.floor(this.#clock.now());
    return { now, answers: operations.map((operation) => this.#apply(operation, now)) };
  }

  #apply(operation: StoreOperation, now: number): StoreAnswer {
    const { task } = operation;
    const stored = this.#tasks.get(task) ?? ABSENT;
    const changes = changesOf(operation, stored, now);
    if (changes) {
      const revision = stored.revision + (operation.kind === 'renew' ? 0 : 1);
      this.#tasks.set(task, { ...stored, ...changes, revision });
      if (revision > stored.revision) this.#changed.set(task, ++this.#changes);
      const run = operation.kind === 'release' && operation.run;
      if (run) this.#histories.set(task, [run.entry, ...(this.#histories.get(task) ?? [])].slice(0, run.keep));
    }
    return { applied: changes !== undefined, task: this.#tasks.get(task) ?? null };
  }
}

function isHeld({ lease }: StoredTask, now: number): boolean {
  return lease !== null && now < lease.expiresAt;
}

/** What an operation changes, if it applies. */
function changesOf(operation: StoreOperation, stored: StoredTask, now: number): Partial<StoredTask> | undefined {
  switch (operation.kind) {
    case 'read':
      return undefined;
    case 'write':
      return stored.revision === operation.revision
        ? { state: operation.state, nextDue: operation.nextDue }
        : undefined;
    case 'claim': {
      const { revision, state, nextDue, slot, owner, lease } = operation;
      if (stored === ABSENT || stored.revision !== revision || slot > now || isHeld(stored, now)) return undefined;
      return { state, nextDue, fencingToken: stored.fencingToken + 1, lease: { owner, slot, expiresAt: now + lease } };
    }
    case 'renew':
      if (stored.lease?.owner !== operation.owner || !isHeld(stored, now)) return undefined;
      return { lease: { ...stored.lease, expiresAt: now + operation.lease } };
    case 'release': {
      if (stored.lease?.owner !== operation.owner) return undefined;
      const { nextDue = stored.nextDue, run } = operation;
      return { lease: null, releasedAt: now, nextDue, lastRun: run?.entry ?? stored.lastRun };
    }
  }
}
