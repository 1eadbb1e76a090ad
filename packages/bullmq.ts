export { BullMqTaskExecutor, type BullMqJobOptions, type BullMqTaskExecutorOptions } from './bullmq/index.js';
