import { workerData } from 'node:worker_threads';

/** The `workerData` of an executor's threads. It marks the thread for every copy of this library that is loaded there. */
export const WORKER_MARK = 'inversify-scheduling worker';

/** Whether this code runs on a thread of a `WorkerThreadTaskExecutor`. */
export function onExecutorThread(): boolean {
  return workerData === WORKER_MARK;
}
