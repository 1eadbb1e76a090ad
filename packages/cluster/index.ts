export * from './src/apply-operations.js';
export * from './src/cluster-pacer.js';
export * from './src/store-link.js';
export * from './src/task-store.js';
