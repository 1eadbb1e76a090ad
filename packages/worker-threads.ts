import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { WorkerExecutor, type WorkerPlatform, type WorkerThreadTaskExecutorOptions } from './worker-threads/index.js';
import { loadPeer } from './support/index.js';

export type { WorkerThreadTaskExecutorOptions };

/** Runs `@Async` methods on real threads, each with a container of its own, built from `module`. Needs `piscina`. */
export class WorkerThreadTaskExecutor extends WorkerExecutor {
  constructor(options: WorkerThreadTaskExecutorOptions) {
    const require = createRequire(import.meta.url);
    const { Piscina } = loadPeer(
      'piscina',
      'WorkerThreadTaskExecutor',
      () => require('piscina') as Pick<WorkerPlatform, 'Piscina'>,
    );
    super(options, {
      Piscina,
      script: fileURLToPath(new URL('./worker-threads/src/worker-script.js', import.meta.url)),
    });
  }
}
