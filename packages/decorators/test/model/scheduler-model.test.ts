import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { play } from './play.js';
import { isExcluded, orderly, ORIGIN, rareCases, rareRoughCase, rough } from './scenario.js';

const numRuns = Number(process.env.MODEL_RUNS ?? 150);
const seed = Number(process.env.MODEL_SEED ?? 1);
const timeout = 30_000 + numRuns * 100;
const ENDS = ['success', 'failure', 'timeout', 'aborted'];
const repeated = (values) => values.filter((value, index) => values.indexOf(value) !== index);
const sorted = (values) => values.toSorted((a, b) => a - b);

function checkInvariants(
  { poolSize = Infinity },
  { tasks, faults, promises, reported, logged, mostAtOnce, timersLeft, closingAt },
) {
  expect({ faults, logged, timersLeft }).toEqual({ faults: [], logged: [], timersLeft: 0 });
  expect(promises.filter((state) => state !== 'resolved')).toEqual([]);
  expect(mostAtOnce).toBeLessThanOrEqual(poolSize);
  expect(repeated(reported)).toEqual([]);
  for (const task of tasks) {
    const { events, attempts, thrown, policies, changed, unsettled } = task;
    // A run that is aborted while it waits for the pool has made no attempt.
    const ends = events.filter(({ type, run }) => ENDS.includes(type) && run.attempts > 0);
    const starts = events.filter(({ type }) => type === 'start');
    const firstAttempts = attempts.filter(({ attempt }) => attempt === 1);

    // One start event for each run, and one outcome, unless a retry follows its timeout or it hangs at the close.
    const slots = sorted(firstAttempts.map(({ slot }) => slot));
    expect(sorted(starts.map(({ scheduledAt }) => scheduledAt - ORIGIN))).toEqual(slots);
    const sameRun = (one, other) => one.scheduledAt - other.scheduledAt === 0 && one.startedAt - other.startedAt === 0;
    const followsTimeout = ({ run }, index) =>
      run.outcome !== 'timeout' &&
      ends
        .slice(0, index)
        .some(({ type, run: first }) => type === 'timeout' && sameRun(run, first) && first.attempts < run.attempts);
    const firstEnds = ends.filter((end, index) => !followsTimeout(end, index));
    const unended = [...slots];
    for (const { run } of firstEnds)
      expect(unended.splice(unended.indexOf(run.scheduledAt - ORIGIN), 1)).toEqual([run.scheduledAt - ORIGIN]);
    expect(unended.length).toBeLessThanOrEqual([...unsettled].filter(({ at }) => at > closingAt - 2000).length);

    // Each failure is retried or reported.
    const retried = events.filter(({ type }) => type === 'retry').map(({ error }) => error);
    const failures = ends.filter(({ type }) => type === 'failure' || type === 'timeout').map(({ run }) => run.error);
    expect(failures.filter((error) => !reported.includes(error))).toEqual([]);
    expect(thrown.filter((error) => !reported.includes(error) && !retried.includes(error))).toEqual([]);

    const manual = new Set([
      ...ends.filter(({ run }) => run.manual).map(({ run }) => +run.scheduledAt),
      ...unended.map((slot) => slot + ORIGIN),
    ]);
    const scheduled = starts.filter(({ scheduledAt }) => !manual.has(+scheduledAt));
    const labelled = scheduled.filter(({ relabelled }) => !relabelled);
    expect(repeated(labelled.map(({ era, scheduledAt }) => `${era} ${scheduledAt - ORIGIN}`))).toEqual([]);
    expect(scheduled.filter(({ paused }) => paused)).toEqual([]);
    expect(scheduled.filter(({ scheduledAt }) => isExcluded(task, scheduledAt - ORIGIN))).toEqual([]);
    if (!changed)
      expect(firstEnds.filter(({ run }) => !run.manual).length).toBeLessThanOrEqual(policies.maxRuns ?? Infinity);
    const { startAt = -Infinity, endAt = Infinity } = policies;
    const outside = ({ at, scheduledAt }) => at < startAt || scheduledAt - ORIGIN > endAt;
    expect(scheduled.filter((start) => !start.stepped && outside(start))).toEqual([]);
  }
}

test(
  'attempts start and runs end exactly when the model says',
  async () => {
    let [predicted, all] = [0, 0];
    const property = fc.asyncProperty(orderly, async (scenario) => {
      const played = await play(scenario);
      checkInvariants(scenario, played);
      for (const { name, model, attempts, events } of played.tasks) {
        const known = (list) => list.filter(({ at }) => at < model.horizon);
        // What happens at one instant has no fixed order, so the model's entries are matched one by one.
        const difference = (expected, actual) => {
          const surplus = known(actual);
          const open = (entry) => Number(Object.values(entry).includes(undefined));
          const missing = known(expected)
            .sort((a, b) => open(a) - open(b))
            .filter((entry) => {
              const fits = (other) => Object.keys(entry).every((key) => (entry[key] ?? other[key]) === other[key]);
              const index = surplus.findIndex(fits);
              return index < 0 || !surplus.splice(index, 1);
            });
          return { name, missing: JSON.stringify(missing[0]), surplus: JSON.stringify(surplus[0]) };
        };
        const ends = events.filter(({ type }) => ENDS.includes(type)).map(({ at, type }) => ({ at, outcome: type }));
        expect(difference(model.attempts, attempts)).toEqual({ name });
        expect(difference(model.outcomes, ends)).toEqual({ name });
        predicted += known(attempts).length;
        all += attempts.length;
      }
    });
    await fc.assert(property, { seed, numRuns, examples: rareCases.map((scenario) => [scenario]) });
    // A model that gave up at once would agree with anything.
    expect(predicted / all).toBeGreaterThan(0.4);
  },
  timeout,
);

test(
  'the invariants hold with late timers, a pool and steps in quick succession',
  async () => {
    const property = fc.asyncProperty(rough, async (scenario) => checkInvariants(scenario, await play(scenario)));
    await fc.assert(property, { seed, numRuns, examples: [[rareRoughCase]] });
  },
  timeout,
);
