import { type ApplicationContext, type Class, type ContextOptions, startContext } from '../../context/index.js';
import { AsyncPostProcessor, ScheduledPostProcessor } from '../../decorators/index.js';
import { TaskDecorator } from '../../execution/index.js';
import { StartCheck, TaskRuntime } from '../../runtime/index.js';
import type { ScheduleDescription, TaskState } from '../../scheduling/index.js';
import { messageOf, printable } from '../../support/index.js';
import { RuntimeConfiguration } from './runtime-configuration.js';
import { StartReview } from './start-review.js';

/** A valid task of an application. */
export interface CheckedTask {
  readonly name: string;
  /** Where it was declared. */
  readonly label: string;
  readonly state: TaskState;
  readonly schedule: ScheduleDescription;
  /** If the application were started now. */
  readonly nextRuns: Date[];
  /** For each option that the config has a say in, where. */
  readonly origins: Record<string, string[]>;
}

const NEXT_RUNS = 3;

/** A service that has to be built may make `@Async` calls as it is. */
class RunsNothing extends TaskDecorator {
  decorate(): () => void {
    return () => {};
  }
}

/**
 * Validates the tasks of an application without running any, or throws a `StartupError`. Tasks are read from their
 * classes; only schedulers, executors, configurers, handlers and what these inject are built.
 */
export async function checkApplication(root: Class, options: ContextOptions = {}): Promise<{ tasks: CheckedTask[] }> {
  let tasks: CheckedTask[] = [];
  const check = async (starting: ApplicationContext): Promise<void> => {
    const runtime = starting.get(TaskRuntime);
    try {
      await runtime.attachDecorators();
      tasks = await inspect(starting, runtime);
    } finally {
      await runtime.pools.stopExecutors();
    }
  };
  const context = await startContext(root, { ...options, signals: false }, [RuntimeConfiguration, RunsNothing], check);
  await context.close();
  return { tasks };
}

async function inspect(context: ApplicationContext, runtime: TaskRuntime): Promise<CheckedTask[]> {
  const scheduled = context.get(ScheduledPostProcessor, { optional: true });
  const steps = [
    () => scheduled?.prepare({ build: false }),
    () => context.get(AsyncPostProcessor, { optional: true })?.prepare(),
    () => runtime.prepare(),
    ...(await runtime.beans({ base: StartCheck }).all()).map((one) => async () => one.check()),
  ];
  for (const step of steps) await step()?.catch((error: unknown) => context.reportFault(messageOf(error), error));
  context.checkProperties();
  context.get(StartReview).review();
  if (!scheduled) return [];
  for (const getter of scheduled.describeGetters()) context.logger.warn(getter);
  const unseen = context.bindings().filter(({ type, alias, typeIsCertain }) => !type && !alias && !typeIsCertain);
  if (unseen.length > 0) {
    const names = printable(unseen.map(({ knownNames: [name] }) => name).join(', '));
    context.logger.warn(`Not checked for @Scheduled methods, as their class shows only once they are built: ${names}.`);
  }
  const unbound = scheduled.describeUnbound();
  if (unbound) context.logger.warn(unbound);
  // The caller stops the schedulers in this same turn, before any timer can fire.
  runtime.pools.open();
  const { reader } = scheduled.declarations;
  return scheduled.declarations.list().map(({ declaration, task }) => {
    const { name, state, schedule, lastRun } = task;
    // No body has run, so what has failed is the question for the first slot.
    if (lastRun?.outcome === 'failure') {
      const fault = `${declaration.label}: its trigger or exclusion failed: ${messageOf(lastRun.error)}`;
      context.reportFault(fault, lastRun.error);
    }
    const origins = Object.keys(reader.definitionOf(declaration, name))
      .map((option) => [option, reader.originsOf(declaration, name, option)] as const)
      .filter(([, found]) => found.length > 0);
    const nextRuns = task.nextRuns(NEXT_RUNS);
    return { name, label: declaration.label, state, schedule, nextRuns, origins: Object.fromEntries(origins) };
  });
}
