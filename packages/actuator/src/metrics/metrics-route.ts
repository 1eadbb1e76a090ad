import type { Registry } from 'prom-client';
import {
  describeError,
  loadPeer,
  readInteger,
  readObjectWith,
  readOptions,
  SchedulingError,
} from '../../../support/index.js';
import { HttpError, type Route, type Subject } from '../http/route.js';
import type { MetricsOptions } from '../metrics-options.js';
import { registerMetrics } from './register-metrics.js';
import { TaskTallies } from './task-tallies.js';

const readers = { registry: readObjectWith<Registry>('registerMetric'), maxTaskLabels: readInteger(0) };

/** So that the actuators of one application share a count. */
const started = new WeakMap<object, Map<Registry | number, Promise<Registry>>>();

/** `GET prometheus`. Counting begins with this call. */
export function metricsRoute(subject: Subject, options: MetricsOptions = {}): Route {
  const { registry: given, maxTaskLabels = 200 } = readOptions('metrics', options, readers);
  const known = started.get(subject.runtime) ?? new Map<Registry | number, Promise<Registry>>();
  const key = given ?? maxTaskLabels;
  const loading = known.get(key) ?? start(subject, given, maxTaskLabels);
  started.set(subject.runtime, known.set(key, loading));
  return {
    method: 'GET',
    path: 'prometheus',
    async handle() {
      const registry = await loading.catch((error: unknown) => {
        throw isMissing(error) ? new HttpError(501, error.code, error.message) : error;
      });
      return { text: await registry.metrics(), type: registry.contentType };
    },
  };
}

function start({ context, runtime }: Subject, given: Registry | undefined, maxLabels: number): Promise<Registry> {
  const tallies = new TaskTallies(runtime.tasks, maxLabels);
  const loading = loadPeer('prom-client', 'The prometheus endpoint', () => import('prom-client')).then((client) => {
    const registry = given ?? new client.Registry();
    registerMetrics(client, registry, runtime, tallies);
    return registry;
  });
  loading.catch((error: unknown) => {
    tallies.stop();
    if (given || !isMissing(error)) context.logger.error(`There are no metrics: ${describeError(error)}`);
  });
  return loading;
}

function isMissing(error: unknown): error is SchedulingError {
  return error instanceof SchedulingError && error.code === 'ERR_MISSING_PEER';
}
