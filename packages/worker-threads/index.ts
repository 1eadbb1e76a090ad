export { WorkerExecutor, type WorkerThreadTaskExecutorOptions } from './src/worker-executor.js';
export type { WorkerPlatform } from './src/worker-thread.js';
