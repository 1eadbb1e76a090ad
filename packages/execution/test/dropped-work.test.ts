import { expect, test } from '@jest/globals';
import { outcome, setUp, values } from './helpers.js';

const failsAtOnce = () => Promise.reject(new Error('boom'));

test.each([
  ['a plain function', (run) => () => void run()],
  ['an async function', (run) => async () => void run()],
  ['one that waits first', (run) => async () => void (await undefined, run())],
])('work keeps its slot and its outcome when a decorator drops its promise: %s', async (_, taskDecorator) => {
  const { pool, clock, job, starts } = setUp({ coreSize: 1, taskDecorator });
  const results = [job('a'), job('b'), outcome(pool.submit(failsAtOnce))];
  await clock.advance('1m');
  expect(starts).toEqual(['a@0', 'b@1000']);
  expect(values(results)).toEqual(['a', 'b', 'boom']);
});

test.each([
  ['calls nothing', () => () => {}, undefined],
  ['catches the failure', (run) => () => run().catch(() => {}), undefined],
  ['awaits and catches it', (run) => async () => void (await run().then(undefined, () => {})), undefined],
  ['answers by itself', (run) => () => (run().catch(() => {}), 'cached'), 'cached'],
])('a decorator that %s has the last word', async (_, taskDecorator, expected) => {
  const { pool } = setUp({ taskDecorator });
  expect(await pool.submit(failsAtOnce)).toBe(expected);
});

test('an array of promises is part of what execute runs, and the result of submit as it is', async () => {
  const { pool, clock, errors } = setUp();
  pool.execute(() => [undefined, failsAtOnce(), clock.sleep('2s')]);
  await clock.advance('1s');
  expect([pool.stats.active, errors]).toEqual([1, []]);
  await clock.advance('1s');
  expect([pool.stats.active, errors]).toEqual([0, [expect.stringContaining('boom')]]);
  const promises = [Promise.resolve(1)];
  expect(await pool.submit(() => promises)).toBe(promises);
});
