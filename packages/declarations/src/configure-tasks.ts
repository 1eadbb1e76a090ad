import type { ApplicationContext } from '../../context/index.js';
import type { TaskRuntime } from '../../runtime/index.js';
import { quote } from '../../support/index.js';
import type { Declaration } from './declarations.js';
import type { JobDetail } from './job.js';
import type { Jobs } from './jobs.js';
import { ScheduledTaskRegistrar } from './scheduled-task-registrar.js';
import { SCHEDULING_CONFIGURERS, type SchedulingConfigurer } from './scheduling-configurer.js';

/** Calls every configurer in order. Their tasks are declared afterwards, because the last may still set the scheduler. */
export async function configureTasks(
  context: ApplicationContext,
  runtime: TaskRuntime,
  jobs: Jobs,
): Promise<Declaration[]> {
  const declared: Declaration[] = [];
  const beans = runtime.beans(SCHEDULING_CONFIGURERS);
  const configurers = await context.attempt('A SchedulingConfigurer could not be built', () => beans.all());
  let lastToSet: SchedulingConfigurer | undefined;
  for (const configurer of configurers ?? []) {
    const { name } = configurer.constructor;
    const registrar = new ScheduledTaskRegistrar(configurer, {
      setScheduler(scheduler) {
        const rival = lastToSet !== configurer && scheduler !== runtime.schedulers.configured ? lastToSet : undefined;
        // With different orders, the one is meant to overrule the other.
        if (rival && (rival.order ?? 0) === (configurer.order ?? 0)) {
          context.logger.warn(
            `${rival.constructor.name} and ${name} both call setScheduler, and that of ${name} is used. ` +
              'Remove one call, or give the configurer that should win a higher order.',
          );
        }
        lastToSet = configurer;
        runtime.pools.add((runtime.schedulers.configured = scheduler), 'taskScheduler');
      },
      warn: (message) => context.logger.warn(message),
      addTask: (declaration) => declared.push(declaration),
      addJob(detail) {
        const triggers = jobs.read(detail, `${name}.configureTasks`);
        declared.push(...triggers);
        if (triggers[0]) noteJob(context, detail as JobDetail<object>, triggers[0].label);
      },
    });
    await context.attempt(`${name}.configureTasks failed`, () => configurer.configureTasks(registrar));
    registrar.seal();
  }
  return declared;
}

/** A reload reads the triggers of a job again, but not these. */
function noteJob(
  { decisions }: ApplicationContext,
  { concurrent, data, triggers }: JobDetail<object>,
  label: string,
): void {
  const layers = [data, ...triggers.map((trigger) => trigger.data)];
  const values: unknown[] = [concurrent, ...layers.flatMap((layer) => Object.values(layer ?? {}))];
  const texts = values.filter((value) => typeof value === 'string');
  decisions.note(`concurrent or data of the job ${quote(label)}`, (config) =>
    texts.map((text) => config.resolve(text)),
  );
}
