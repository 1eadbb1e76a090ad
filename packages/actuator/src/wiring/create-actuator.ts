import { randomBytes } from 'node:crypto';
import { ApplicationContext } from '../../../context/index.js';
import { Lookalikes, TaskRuntime } from '../../../runtime/index.js';
import { messageOf, SchedulingError } from '../../../support/index.js';
import { type ActuatorOptions, type ActuatorValues, readActuatorOptions } from '../actuator-options.js';
import { dashboardRoutes } from '../dashboard/dashboard-routes.js';
import { envRoute } from '../endpoints/env-route.js';
import { healthRoute } from '../endpoints/health-route.js';
import { infoRoute } from '../endpoints/info-route.js';
import { taskRoutes } from '../endpoints/task-routes.js';
import { HealthIndicator } from '../health-indicator.js';
import { createHandler, type RequestHandler } from '../http/create-handler.js';
import { type ActuatorAddress, listen } from '../http/listen.js';
import type { Route, Subject } from '../http/route.js';
import { metricsRoute } from '../metrics/metrics-route.js';

/** A request handler for `node:http` and Express. */
export interface Actuator extends RequestHandler {
  /** Where it listens by itself; `undefined` if no port is set. A failure to listen is also logged. */
  readonly listening: Promise<ActuatorAddress | undefined>;
}

/** Serves an application's tasks, health, metrics and dashboard below `/actuator`. Only `health` is open to strangers. */
export function createActuator(app: ApplicationContext, options: ActuatorOptions = {}): Actuator {
  if (!(app instanceof ApplicationContext)) {
    throw new SchedulingError(
      'ERR_INVALID_OPTIONS',
      'createActuator takes the application that `await bootstrap(…)` gives.',
    );
  }
  const subject: Subject = { context: app, runtime: app.get(TaskRuntime) };
  const values = readActuatorOptions(options, subject.runtime.settings);
  noteActuator(subject, values);
  const { port = false } = values;
  if (port !== false && !values.authorize) values.token ??= randomBytes(24).toString('base64url');
  const get = (path: string, json: () => unknown): Route => ({ method: 'GET', path, handle: () => ({ json: json() }) });
  const routes: Route[] = [
    get('', () => ({
      endpoints: routes
        .filter(({ path }) => /^(?!dashboard\/)./.test(path))
        .map(({ method, path }) => ({ method, path })),
    })),
    healthRoute(subject, values),
    ...taskRoutes(subject),
    get('executors', () => ({
      executors: subject.runtime.pools.executors().map(({ name, stats }) => ({ name, ...stats })),
    })),
    infoRoute(subject, values.info ?? {}),
    get('conditions', () => ({ conditions: app.conditions })),
    envRoute(subject, values.showValues ?? false),
    metricsRoute(subject, values.metrics ?? {}),
    ...dashboardRoutes(subject),
  ];
  const handler = createHandler(routes, values, app);
  const listening = port === false ? Promise.resolve(undefined) : listen(app, handler, { ...values, port });
  listening.catch((error: unknown) => app.logger.error(messageOf(error)));
  return Object.assign(handler, { listening });
}

function noteActuator({ context, runtime }: Subject, { health }: ActuatorValues): void {
  // The functions in `health` may call any service.
  if (!health && !runtime.enabled.has('Actuator')) {
    const lookalikes = new Lookalikes(context.unreferenced(), runtime.tasks);
    for (const warning of lookalikes.describe({ base: HealthIndicator, required: ['health'] }))
      context.logger.warn(warning);
  }
  runtime.enabled.add('Actuator');
}
