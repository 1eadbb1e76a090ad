import { expect, test } from '@jest/globals';
import { PooledTaskExecutor } from '../../index.js';
import { outcome, setUp } from './helpers.js';

test('options that submit does not have are named once', async () => {
  const { pool, warnings } = setUp();
  await pool.submit(() => {}, { name: 'fine' });
  for (const timeout of [1, 2]) await pool.submit(() => {}, { name: 'a', timeout } as never);
  expect(warnings).toEqual([expect.stringMatching(/submit\(\).*"timeout".*name/)]);
});

test.each([
  [0, 1],
  ['0s', 1],
  [{ timeout: 0 }, 1],
  [{ gracePeriod: 0 }, 0],
  ['SIGTERM', 0],
])('close(%j) gives %d warnings', async (options, count) => {
  const { pool, warnings } = setUp();
  await pool.close(options as never);
  expect(warnings).toEqual(Array(count).fill(expect.stringContaining('gracePeriod')));
});

test('a second close with a shorter grace period ends the first', async () => {
  const { pool, clock, job } = setUp();
  const work = job('slow', 20_000);
  const closes = [outcome(pool.close()), outcome(pool.close({ gracePeriod: '1s' }))];
  await clock.advance('2s');
  expect(work.value).not.toBe('pending');
  await pool.close();
  await clock.advance(0);
  expect(closes).toEqual([{ value: undefined }, { value: undefined }]);
});

test('options may be getters of a class', () => {
  class Options {
    get coreSize() {
      return 1;
    }
  }
  expect(new PooledTaskExecutor(new Options()).stats.maxSize).toBe(1);
});
