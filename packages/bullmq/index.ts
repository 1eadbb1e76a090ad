export { BullMqTaskExecutor } from './src/bullmq-task-executor.js';
export type { BullMqJobOptions, BullMqTaskExecutorOptions } from './src/queue-options.js';
