import type { ApplicationContext } from '../../context/index.js';
import type { TaskRuntime } from '../../runtime/index.js';
import type { Declaration } from './declarations.js';
import type { Jobs } from './jobs.js';
import { ScheduledTaskRegistrar } from './scheduled-task-registrar.js';
import { SCHEDULING_CONFIGURERS } from './scheduling-configurer.js';

/** Calls every configurer in order. Their tasks are declared afterwards, because the last may still set the scheduler. */
export async function configureTasks(
  context: ApplicationContext,
  runtime: TaskRuntime,
  jobs: Jobs,
): Promise<Declaration[]> {
  const declared: Declaration[] = [];
  const beans = runtime.beans(SCHEDULING_CONFIGURERS);
  const configurers = await context.attempt('A SchedulingConfigurer could not be built', () => beans.all());
  for (const configurer of configurers ?? []) {
    const { name } = configurer.constructor;
    const registrar = new ScheduledTaskRegistrar(configurer, {
      setScheduler: (scheduler) => runtime.pools.add((runtime.schedulers.configured = scheduler), 'taskScheduler'),
      addTask: (declaration) => declared.push(declaration),
      addJob: (detail) => declared.push(...jobs.read(detail, `${name}.configureTasks`)),
    });
    await context.attempt(`${name}.configureTasks failed`, () => configurer.configureTasks(registrar));
    registrar.seal();
  }
  return declared;
}
