export { QueueExecutor } from './src/queue-executor.js';
export type { BullMqJobOptions, BullMqTaskExecutorOptions } from './src/queue-options.js';
