import {
  applyOneByOne,
  type StoreBatchResult,
  type StoreCallOptions,
  type StoreOperation,
  type StoreReading,
  type StoreResult,
  type TaskClaim,
  type TaskRelease,
  TaskStore,
  type TaskWrite,
} from '../../cluster/index.js';

/** How a built-in store is asked to carry out operations. */
export interface ApplyOptions extends StoreCallOptions {
  /** Whether to wait for a task that is locked, rather than leave it out. */
  readonly waits: boolean;
}

const SINGLE_METHODS = ['read', 'write', 'claim', 'renew', 'release'] as const;

/** What the built-in stores share: each of their single methods is a batch of one. */
export abstract class BatchingTaskStore extends TaskStore {
  async read(task: string): Promise<StoreReading> {
    const { now, task: stored } = await this.#one({ kind: 'read', task });
    return { now, task: stored };
  }

  write(task: string, write: TaskWrite): Promise<StoreResult> {
    return this.#one({ ...write, kind: 'write', task });
  }

  claim(task: string, claim: TaskClaim): Promise<StoreResult> {
    return this.#one({ ...claim, kind: 'claim', task });
  }

  async renew(task: string, owner: string, lease: number): Promise<boolean> {
    return (await this.#one({ kind: 'renew', task, owner, lease })).applied;
  }

  release(task: string, owner: string, release: TaskRelease): Promise<StoreResult> {
    return this.#one({ ...release, kind: 'release', task, owner });
  }

  override applyBatch(operations: readonly StoreOperation[], options?: StoreCallOptions): Promise<StoreBatchResult> {
    // A subclass that overrides one of the methods expects to see its calls.
    const overridden = SINGLE_METHODS.some((method) => this[method] !== BatchingTaskStore.prototype[method]);
    return overridden ? applyOneByOne(this, operations) : this.applyAll(operations, { ...options, waits: false });
  }

  /** @internal */
  protected abstract applyAll(operations: readonly StoreOperation[], options: ApplyOptions): Promise<StoreBatchResult>;

  async #one(operation: StoreOperation): Promise<StoreResult> {
    const { now, answers } = await this.applyAll([operation], { waits: true });
    return { applied: answers[0]!.applied, now, task: answers[0]!.task };
  }
}
