import type { TaskStore } from '../../cluster/index.js';
import type { ApplicationContext } from '../../context/index.js';
import type { TaskRuntime } from '../../runtime/index.js';
import { messageOf, readObjectWith, type SchedulingError } from '../../support/index.js';

const readStore = readObjectWith<TaskStore>('claim');

/** Fails the start if the task store can never work. One that is only out of reach is logged, and tried again later. */
export async function openStore(context: ApplicationContext, { settings, pools }: TaskRuntime): Promise<void> {
  const link = settings.enabled ? pools.findStore() : undefined;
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
    if (lasting) context.reportFault(`The TaskStore cannot be used: ${messageOf(error)}`, error);
  }
}
