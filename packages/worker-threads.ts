export { WorkerThreadTaskExecutor, type WorkerThreadTaskExecutorOptions } from './worker-threads/index.js';
