export * from './src/bullmq-task-executor.js';
export type * from './src/queue-options.js';
