export * from './src/worker-thread-task-executor.js';
