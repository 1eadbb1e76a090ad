import { expect, test } from '@jest/globals';
import { fail, setUp } from './harness.js';

test('a run lasts until the promises of a returned array have settled', async () => {
  const { clock, tasks, errors } = setUp();
  const task = tasks.add(async () => [1, 2].map((n) => clock.sleep(n * 1000).then(fail)), { initialDelay: 0 });
  await clock.advance('1m');
  expect([task.lastRun?.outcome, task.lastRun?.duration, errors.length]).toEqual(['failure', 2000, 1]);
});

test('a body that fails at once is a failure under an async decorator that drops its promise', async () => {
  const { clock, tasks } = setUp({ taskDecorator: (run) => async () => void run() });
  const task = tasks.add(async () => fail(), { initialDelay: 0 });
  await clock.advance(1);
  expect(task.lastRun?.outcome).toBe('failure');
});

test('a daemon reports the failure whose retry the exit of the process cuts off', async () => {
  const listeners = process.listenerCount('beforeExit');
  const { clock, tasks, errors } = setUp({ daemon: true });
  const task = tasks.add(fail, { fixedRate: '1h', retry: 2 });
  await clock.advance('1.5s');
  expect(errors).toEqual([]);
  process.emit('beforeExit', 0);
  expect([task.lastRun?.attempts, errors]).toEqual([2, [expect.stringContaining('boom')]]);
  expect(process.listenerCount('beforeExit')).toBe(listeners);
});
