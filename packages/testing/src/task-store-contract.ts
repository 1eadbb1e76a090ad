import type { TaskStore } from '../../cluster/index.js';
import { OPTIONAL_CASES } from './optional-store-cases.js';
import { STORE_CASES } from './store-cases.js';
import { StoreProbe } from './store-probe.js';

/** One test of the contract. `run` rejects if the store fails it. */
export interface TaskStoreContractCase {
  /** The title for its test. */
  readonly name: string;
  /** Rejects if the store breaks the contract. */
  readonly run: () => Promise<void>;
}

/**
 * The tests that every `TaskStore` must pass, for any test runner. They use real time and random task names.
 * Each calls `connect` twice, to stand for two nodes: both stores must be on the same data.
 * The test of an optional method passes if the store lacks that method.
 */
export function taskStoreContract(connect: () => TaskStore | Promise<TaskStore>): TaskStoreContractCase[] {
  return Object.entries({ ...STORE_CASES, ...OPTIONAL_CASES }).map(([name, check]) => ({
    name,
    run: async () => check(new StoreProbe(await connect(), await connect())),
  }));
}
