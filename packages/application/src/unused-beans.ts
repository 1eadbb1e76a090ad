import { type ApplicationContext, BeanPostProcessor, Lifecycle, type ManagedBinding } from '../../context/index.js';
import { AsyncUncaughtExceptionHandler } from '../../decorators/index.js';
import { TaskDecorator, TaskExecutor } from '../../execution/index.js';
import { Lookalikes, type PoolSelector, type TaskRuntime } from '../../runtime/index.js';
import { ErrorHandler, TaskScheduler } from '../../scheduling/index.js';
import { quote } from '../../support/index.js';

/** Names the components and beans that seem meant for the application, which does not find them. */
export function logUnusedBeans(context: ApplicationContext, runtime: TaskRuntime): void {
  const { logger } = context;
  const unreferenced = context.unreferenced();
  const lookalikes = new Lookalikes(unreferenced, runtime.tasks);
  const handlerIsNamed = runtime.settings.chosen.exceptionHandler !== undefined;
  const idle = [...unreferenced].filter(
    ([binding]) =>
      binding.id !== TaskScheduler &&
      binding.id !== TaskExecutor &&
      !runtime.schedulers.uses(binding) &&
      !runtime.executors.uses(binding),
  );
  const warnings = [
    ...lookalikes.describe({ base: ErrorHandler, required: ['handleError'] }),
    ...(handlerIsNamed
      ? []
      : lookalikes.describe({ base: AsyncUncaughtExceptionHandler, required: ['handleUncaughtException'] })),
    ...lookalikes.describe({ base: TaskDecorator, required: ['decorate'] }),
    ...lookalikes.describe({
      base: BeanPostProcessor,
      required: ['postProcess'],
      optional: ['bindingAdded', 'bindingRemoved', 'processesTransient'],
    }),
    ...describePools(idle, runtime.schedulers),
    ...describePools(idle, runtime.executors),
  ];
  for (const warning of warnings) logger.warn(warning);
  // No warning, because it is as usual to get such a service and start it by hand.
  const notes = lookalikes.describe({
    base: Lifecycle,
    required: ['start', 'stop'],
    optional: ['prepare', 'startFailed'],
  });
  for (const note of notes) logger.info(note);
}

/** The pools under an id of their own that nothing uses, while the work goes to the one built from the settings. */
function describePools<Pool extends object>(
  idle: readonly [ManagedBinding, unknown][],
  selector: PoolSelector<Pool>,
): string[] {
  const { fallback, kind } = selector;
  if (!fallback || !selector.uses(fallback)) return [];
  const { name } = kind.base;
  return idle
    .filter(([binding, instance]) => (instance ?? binding.type?.prototype) instanceof kind.base)
    .map(
      ([{ knownNames }]) =>
        `Nothing names or injects the ${name} ${quote(knownNames[0])}, so the one that is built from the settings does the work. ` +
        `To make it the default, declare it with @Bean(${name}).`,
    );
}
