export * from './src/beans.js';
export * from './src/instances.js';
export * from './src/lookalikes.js';
export * from './src/pool-selector.js';
export * from './src/start-check.js';
export * from './src/task-runtime.js';
