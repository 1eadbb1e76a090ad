export { WorkerThreadTaskExecutor, type WorkerThreadTaskExecutorOptions } from './src/worker-thread-task-executor.js';
