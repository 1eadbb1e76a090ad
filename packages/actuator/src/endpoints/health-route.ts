import { Beans } from '../../../runtime/index.js';
import { overdueBy } from '../../../scheduling/index.js';
import { messageOf } from '../../../support/index.js';
import type { Clock } from '../../../time/index.js';
import type { ActuatorValues } from '../actuator-options.js';
import { type Health, HealthIndicator } from '../health-indicator.js';
import type { Route, Subject } from '../http/route.js';
import { within } from '../within.js';

type Check = readonly [name: string, check: HealthIndicator['health']];

const TIMEOUT = 5000;
const MOST_NAMES = 20;

/** `health`: 503 if any part is down. Strangers learn only that. */
export function healthRoute(subject: Subject, options: ActuatorValues): Route {
  let pending: Promise<Record<string, Health>> | undefined;
  return {
    method: 'GET',
    path: 'health',
    open: true,
    async handle({ authorised }) {
      if (!subject.runtime.pools.running) return { status: 503, json: { status: 'OUT_OF_SERVICE' } };
      // Requests that come together share one check, as anybody can send them.
      const components = await (pending ??= checkAll(subject, options).finally(() => (pending = undefined)));
      const up = Object.values(components).every(({ status }) => status === 'UP');
      return { status: up ? 200 : 503, json: { status: up ? 'UP' : 'DOWN', ...(authorised ? { components } : {}) } };
    },
  };
}

async function checkAll(
  { context, runtime }: Subject,
  { health = {}, overdueAfter = 60_000 }: ActuatorValues,
): Promise<Record<string, Health>> {
  const indicators = await within(context.clock, TIMEOUT, () =>
    new Beans(context, { base: HealthIndicator, method: 'health' }).all(),
  ).catch((error: unknown): HealthIndicator[] => [{ name: 'indicators', health: () => Promise.reject(error) }]);
  const checks: Check[] = [
    [
      'tasks',
      () => {
        const all = runtime.tasks.list();
        return noneOf({
          stuck: all.filter(({ stuck }) => stuck),
          overdue: all.filter((task) => overdueBy(task) > overdueAfter),
        });
      },
    ],
    ['executors', () => noneOf({ stalled: runtime.pools.executors().filter(({ stats }) => stats.stalled) })],
    ...runtime.pools.stores().map((link): Check => ['taskStore', () => link.check().then(() => true)]),
    ...indicators.map((indicator): Check => [indicator.name ?? indicator.constructor.name, () => indicator.health()]),
    ...Object.entries(health),
  ];
  const results = await Promise.all(checks.map(([, check]) => bounded(check, context.clock)));
  const components = new Map<string, Health>();
  checks.forEach(([name], index) => components.set(components.has(name) ? `${name}#${index}` : name, results[index]!));
  return Object.fromEntries(components);
}

/** Down if any of the lists has an entry, with the names under each fault and how many there are in all. */
function noneOf(faults: Record<string, readonly { name: string }[]>): Health {
  const found = Object.entries(faults).filter(([, items]) => items.length > 0);
  if (found.length === 0) return { status: 'UP' };
  const names = found.map(([fault, items]) => [fault, items.slice(0, MOST_NAMES).map(({ name }) => name)] as const);
  return {
    status: 'DOWN',
    details: { ...Object.fromEntries(names), count: new Set(Object.values(faults).flat()).size },
  };
}

async function bounded(check: Check[1], clock: Clock): Promise<Health> {
  const down = (error: string): Health => ({ status: 'DOWN', details: { error } });
  try {
    const result: unknown = await within(clock, TIMEOUT, check);
    const { status, details } =
      typeof result === 'boolean' ? { status: result ? 'UP' : 'DOWN', details: undefined } : (Object(result) as Health);
    if (status !== 'UP' && status !== 'DOWN') return down('It must return true, false, or { status: "UP" | "DOWN" }.');
    // Throws here, and not for the whole answer, if the details cannot be written.
    return JSON.parse(JSON.stringify({ status, details })) as Health;
  } catch (error) {
    return down(messageOf(error));
  }
}
