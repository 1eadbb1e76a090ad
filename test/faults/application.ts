import { injectable } from 'inversify';
import type * as Library from 'inversify-scheduling';
import type { Bodies } from './bodies.js';
import { load } from './connect.js';
import { definitionOf, type NodeSettings } from './plan.js';

interface Parts {
  store: Library.TaskStore;
  logger: Library.Logger;
  bodies: Bodies;
}

/** Decorators are applied by hand, as they come from a build that is chosen at run time. */
function addMethod({ prototype }: { prototype: object }, name: string, value: unknown, ...decorators: unknown[]) {
  const descriptor = { value, writable: true, configurable: true };
  Object.defineProperty(prototype, name, descriptor);
  for (const decorate of decorators) (decorate as MethodDecorator)(prototype, name, descriptor);
}

/** Starts a node as an application with an actuator. With a queue, it declares its tasks as methods. */
export async function startApplication({ dist, tasks, queue, only }: NodeSettings, { store, logger, bodies }: Parts) {
  const library: typeof Library = await load(dist, 'index');
  const { Async, Bean, Configuration, EnableAsync, EnableScheduling, Scheduled } = library;
  class App {}
  class Jobs {}
  addMethod(App, 'store', () => store, Bean(library.TaskStore));
  if (queue) {
    const { BullMqTaskExecutor } = await load(dist, 'bullmq');
    const options = { connection: queue, worker: only !== 'schedules', lockDuration: 4000, gracePeriod: 500 };
    addMethod(App, 'queue', () => new BullMqTaskExecutor(options), Bean(library.TaskExecutor));
    for (const [index, task] of tasks.entries()) {
      const run = (context: Library.TaskContext) => bodies.run(task, context);
      addMethod(Jobs, `run${index}`, run, Async('queue'), Scheduled(definitionOf(task)));
    }
    EnableAsync()(App);
  }
  injectable()(Jobs);
  for (const decorate of [Configuration({ components: [Jobs] }), EnableScheduling()]) decorate(App);

  const env = {
    TASK_SCHEDULING_ENABLED: `${only !== 'runs jobs'}`,
    TASK_SCHEDULING_SHUTDOWN_AWAITTERMINATIONPERIOD: '500ms',
  };
  const app = await library.bootstrap(App, { logger, config: { argv: [], env } });
  const { listening } = (await load(dist, 'actuator')).createActuator(app, { port: 0, token: 'test' });
  return { tasks: app.tasks, close: () => app.close(), actuator: (await listening).url as string };
}
