import fc from 'fast-check';

/** Off the second, so that no cron slot ties with the start. */
export const ORIGIN = Date.parse('2030-01-01T00:00:00.250Z');
export const THREE_HOURS = 3 * 3_600_000;
export const GRACE = 2000;

const oneOf = fc.constantFrom;
const sometimes = (arbitrary) => fc.oneof({ weight: 2, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary });
const weighted = (...choices) => fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const record = (fields) => fc.record(fields, { noNullPrototype: true });
const upTo = (most, step) => fc.nat(most / step).map((steps) => steps * step);

const interval = (kind) =>
  record({ kind: oneOf(kind), period: oneOf(500, 1000, 2000, 3000), initialDelay: sometimes(upTo(3000, 500)) });
const schedule = weighted(
  [3, record({ kind: oneOf('cron'), period: oneOf(1000, 2000, 3000, 5000) })],
  [3, interval('rate')],
  [2, interval('delay')],
  [1, record({ kind: oneOf('at'), at: upTo(20_000, 500) })],
  [1, record({ kind: oneOf('once'), initialDelay: upTo(10_000, 500) })],
);

/** A user's trigger, which counts its gap from the start or from the end of the last run. */
const trigger = record({ kind: oneOf('trigger'), gap: oneOf(600, 2100), from: oneOf('start', 'end') });

const limited = (policy) => record({ policy: oneOf(policy), limit: sometimes(oneOf(1, 2, 3)) });
const policies = record({
  overlap: sometimes(fc.oneof(record({ policy: oneOf('skip') }), limited('queue'), limited('allow'))),
  misfire: sometimes(
    fc.oneof(record({ policy: oneOf('skip'), threshold: sometimes(oneOf(130, 730)) }), limited('catch-up')),
  ),
  timeout: sometimes(oneOf(410, 1510)),
  abandonAfter: sometimes(sometimes(oneOf(1910, 2610))),
  retry: sometimes(record({ maxRetries: oneOf(1, 2, 3), delay: oneOf(110, 610), maxDelay: sometimes(oneOf(700)) })),
  jitter: sometimes(sometimes(oneOf(300, 4000))),
  maxRuns: sometimes(sometimes(oneOf(1, 2, 5))),
  startAt: sometimes(sometimes(upTo(6000, 250))),
  endAt: sometimes(sometimes(upTo(20_000, 250).map((time) => time + 6250))),
});

const body = record({
  takes: oneOf(0, 0, 0, 70, 500, 1000, 1730, 4270, Infinity),
  fails: oneOf(false, false, true),
  heedsSignal: fc.boolean(),
});
const bodies = fc.array(body, { minLength: 1, maxLength: 3 });
// A config file can hold neither a trigger nor a predicate.
const task = fc.oneof(
  record({ declared: oneOf(true), schedule, policies, bodies }),
  record({
    declared: oneOf(false),
    schedule: weighted([3, schedule], [1, trigger]),
    excluded: fc.option(record({ from: upTo(12_000, 500).map((time) => time - 95), length: oneOf(1000, 5000) })),
    policies,
    bodies,
  }),
);

const step = (type, fields = {}) =>
  record({ wait: fc.oneof(upTo(4000, 250), upTo(4000, 10)), type, task: fc.nat(2), ...fields });
const anyStep = weighted(
  [8, step(oneOf('pause', 'resume', 'resume', 'runNow'))],
  [4, step(oneOf('reschedule', 'reload'), { schedule })],
  [2, step(oneOf('newPeriod'), { period: oneOf(1000, 2000, 3000, 5000) })],
  [2, step(oneOf('cancel', 'abort', 'invalidReload', 'toggleSection', 'toggleSection'))],
  [2, step(oneOf('block'), { by: oneOf(300, 1200, 7000, 70_000) })],
  [2, step(oneOf('jump'), { by: oneOf(400, 7000, 4 * 3_600_000, -400, -6000, -4 * 3_600_000) })],
);

const common = {
  tasks: fc.array(task, { minLength: 1, maxLength: 3 }),
  steps: fc.array(anyStep, { maxLength: 14, size: 'max' }),
};

/** Timers are punctual or early, and the scheduler catches up after each step, so the rules fix most start times. */
export const orderly = record({ ...common, skews: sometimes(fc.array(oneOf(0, -1, -20), { minLength: 1 })) });

const alone = (schedule, policies, takes, ...types) => ({
  tasks: [{ schedule, policies, bodies: [{ takes }] }],
  steps: types.map((type) => ({ wait: 400, type, task: 0 })),
});

/** Too rare for a short run: a pause that takes a one-off slot out of the queue, and slots exactly on both dates. */
export const rareCases = [
  alone({ kind: 'at', at: 500 }, {}, 1730, 'runNow', 'pause'),
  alone({ kind: 'cron', period: 1000 }, { startAt: 1750, endAt: 3750 }, 0),
];

/** Too rare for a short run: the clock is set far back while a trigger that has not run yet is paused. */
export const rareRoughCase = {
  ...alone({ kind: 'trigger', gap: 2100, from: 'end' }, {}, 0),
  steps: [{ type: 'pause' }, { type: 'jump', by: -4 * 3_600_000 }].map((step) => ({ ...step, wait: 0, task: 0 })),
  rough: true,
};

/** Timers are also late, runs may wait for a pool, and a step can come before the last has been noticed. */
export const rough = record({
  ...common,
  rough: oneOf(true),
  skews: sometimes(fc.array(oneOf(0, -1, -20, 1, 40, 1300), { minLength: 1 })),
  poolSize: oneOf(undefined, 1, 2),
  closesAtOnce: fc.boolean(),
});

/** What an attempt does follows from when it starts, so model and application agree without sharing state. */
export function bodyAt({ bodies, policies }, time) {
  const body = bodies[Math.floor(time / 170) % bodies.length];
  return body.takes === Infinity && !policies.timeout && !policies.abandonAfter ? { ...body, takes: 4270 } : body;
}

/** Whether a task's calendar excludes a time on the wall clock, counted from the origin. */
export const isExcluded = ({ excluded }, time) =>
  Boolean(excluded) && time >= excluded.from && time < excluded.from + excluded.length;

export const overlapOf = ({ policies, schedule }) => {
  const policy = policies.overlap?.policy ?? (schedule.kind === 'cron' ? 'skip' : 'queue');
  const { limit } = policies.overlap ?? {};
  return {
    running: policy === 'allow' ? (limit ?? Infinity) : 1,
    waiting: policy === 'queue' ? (limit ?? 1) : 0,
  };
};
