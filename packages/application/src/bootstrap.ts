import { type ApplicationContext, type Class, type ContextOptions, startContext } from '../../context/index.js';
import { onExecutorThread } from '../../execution/index.js';
import { TaskRegistry } from '../../scheduling/index.js';
import { SchedulingError } from '../../support/index.js';
import { RuntimeConfiguration } from './runtime-configuration.js';

/** How an application is started. */
export type BootstrapOptions = ContextOptions;

/** A running application. */
export interface Application extends ApplicationContext {
  /** Its tasks, whoever declared them. Services can inject it as `TaskRegistry`. */
  readonly tasks: TaskRegistry;
}

/** Builds and starts the application that `root` describes. Rejects with a `StartupError` that names every fault. */
export async function bootstrap(root: Class, options?: BootstrapOptions): Promise<Application> {
  if (onExecutorThread()) {
    throw new SchedulingError(
      'ERR_BOOTSTRAP_IN_WORKER',
      'bootstrap() was called on a thread of a WorkerThreadTaskExecutor, where it would run every schedule again. ' +
        "Move the call out of the executor's module and the files which that imports.",
    );
  }
  const context = await startContext(root, options, [RuntimeConfiguration]);
  return Object.assign(context, { tasks: context.get(TaskRegistry) });
}
