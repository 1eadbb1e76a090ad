import { createRequire } from 'node:module';
import { QueueExecutor } from './bullmq/index.js';
import type { Peers } from './bullmq/src/queue-link.js';
import type { BullMqJobOptions, BullMqTaskExecutorOptions } from './bullmq/index.js';
import { loadPeer } from './support/index.js';

export type { BullMqJobOptions, BullMqTaskExecutorOptions };

/** Turns `@Async` calls into durable jobs, which any node runs in its own container. Needs `bullmq` and `ioredis`. */
export class BullMqTaskExecutor extends QueueExecutor {
  constructor(options: BullMqTaskExecutorOptions) {
    const require = createRequire(import.meta.url);
    const load = (name: string): unknown => loadPeer(name, 'BullMqTaskExecutor', () => require(name) as unknown);
    super(options, { bullmq: load('bullmq'), ioredis: load('ioredis') } as Peers);
  }
}
