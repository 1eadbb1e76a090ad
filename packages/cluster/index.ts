export { ClusterPacer } from './src/cluster-pacer.js';
export { StoreLink } from './src/store-link.js';
export {
  type StoredTask,
  type StoreReading,
  type StoreResult,
  type TaskClaim,
  type TaskLease,
  type TaskRelease,
  TaskStore,
  type TaskWrite,
} from './src/task-store.js';
