import { inject } from 'inversify';
import type { TaskStore } from '../../cluster/index.js';
import { ApplicationContext, Lifecycle } from '../../context/index.js';
import { messageOf, readObjectWith, type SchedulingError } from '../../support/index.js';
import { TaskRuntime } from './task-runtime.js';

const readStore = readObjectWith<TaskStore>('claim');

/** Fails the start if the task store can never work. One that is only out of reach is logged, and tried again later. */
export class StoreOpening extends Lifecycle {
  constructor(
    @inject(ApplicationContext) private readonly context: ApplicationContext,
    @inject(TaskRuntime) private readonly runtime: TaskRuntime,
  ) {
    super();
  }

  override async prepare(): Promise<void> {
    const link = this.runtime.settings.enabled ? this.runtime.pools.findStore() : undefined;
    let built = false;
    try {
      await link?.call(async (store) => {
        readStore(store);
        built = true;
        await store.open?.();
      });
    } catch (error) {
      const { code } = Object(error) as Partial<SchedulingError>;
      const lasting = code === 'ERR_STORE_FORMAT' || (!built && code !== 'ERR_STORE_TIMEOUT');
      if (lasting) this.context.reportFault(`The TaskStore cannot be used: ${messageOf(error)}`, error);
    }
  }

  start(): void {}

  stop(): void {}
}
