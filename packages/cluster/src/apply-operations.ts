import type { StoreBatchResult, StoreCallOptions, StoreOperation, StoreResult, TaskStore } from './task-store.js';

/** Carries out `operations` as a batch, if the store can. */
export function applyOperations(
  store: TaskStore,
  operations: readonly StoreOperation[],
  options?: StoreCallOptions,
): Promise<StoreBatchResult> {
  return store.applyBatch ? store.applyBatch(operations, options) : applyOneByOne(store, operations);
}

/** A batch by way of a store's single methods. Its `now` is `-Infinity` if all are renewals, which tell no time. */
export async function applyOneByOne(
  store: TaskStore,
  operations: readonly StoreOperation[],
): Promise<StoreBatchResult> {
  const answers = await Promise.all(operations.map((operation) => apply(store, operation)));
  return { now: answers.reduce((latest, { now }) => Math.max(latest, now), -Infinity), answers };
}

async function apply(store: TaskStore, operation: StoreOperation): Promise<StoreResult> {
  const { task } = operation;
  switch (operation.kind) {
    case 'read':
      return { ...(await store.read(task)), applied: false };
    case 'write':
      return store.write(task, { revision: operation.revision, state: operation.state, nextDue: operation.nextDue });
    case 'claim': {
      const { revision, state, nextDue, slot, owner, lease } = operation;
      return store.claim(task, { revision, state, nextDue, slot, owner, lease });
    }
    case 'renew':
      return { applied: await store.renew(task, operation.owner, operation.lease), now: -Infinity, task: null };
    case 'release':
      return store.release(task, operation.owner, { run: operation.run, nextDue: operation.nextDue });
  }
}
