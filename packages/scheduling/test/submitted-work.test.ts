import { describe, expect, test } from '@jest/globals';
import { PooledTaskExecutor, PooledTaskScheduler, SimpleAsyncTaskScheduler } from '../../index.js';
import { fail, setUp } from './harness.js';

describe.each([
  ['SimpleAsyncTaskScheduler', (options) => new SimpleAsyncTaskScheduler({ ...options, concurrencyLimit: 1 })],
  [
    'SimpleAsyncTaskScheduler with a target',
    (options) =>
      new SimpleAsyncTaskScheduler({ ...options, targetTaskExecutor: new PooledTaskExecutor({ coreSize: 1 }) }),
  ],
  ['PooledTaskScheduler', (options) => new PooledTaskScheduler({ ...options, poolSize: 1 })],
])('%s', (_, make) => {
  test('tells its error handler of a failure of execute, and the caller of one of submit', async () => {
    const { clock } = setUp();
    const handled = [];
    const scheduler = make({ clock, errorHandler: (error, { name }) => handled.push([name, error.message]) });
    scheduler.execute(fail);
    await expect(scheduler.submit(fail)).rejects.toThrow('boom');
    await scheduler.close();
    expect(handled).toEqual([['fail', 'boom']]);
  });

  test('counts submitted work toward its limit, waits for it as it closes, and then refuses more', async () => {
    const { clock, starts, body } = setUp();
    const scheduler = make({ clock });
    scheduler.tasks.add(body(3000), { initialDelay: 0 });
    await clock.advance(0);
    const result = scheduler.submit(() => clock.sleep('1s').then(() => clock.monotonic()));
    await Promise.all([scheduler.close(), clock.advance('1m')]);
    expect([starts, await result]).toEqual([[0], 4000]);
    await expect(scheduler.submit(() => {})).rejects.toMatchObject({ reason: 'closed' });
  });
});

describe('a task decorator', () => {
  test('that does not call the method has the slot skipped', async () => {
    const { clock, tasks } = setUp({ taskDecorator: () => async () => {} });
    const reasons = [];
    tasks.on('skipped', ({ run }) => reasons.push(run.reason));
    const task = tasks.add(fail, { fixedDelay: '1s' });
    await clock.advance('1500ms');
    expect([task.counts.success, reasons]).toEqual([0, ['excluded', 'excluded']]);
  });

  test.each([
    ['returns', (run) => () => void run()],
    ['awaits', (run) => async () => void run()],
  ])('that never %s the promise of the method cannot hide its failure', async (_, taskDecorator) => {
    const { clock, tasks } = setUp({ taskDecorator });
    const task = tasks.add(() => clock.sleep('1s').then(fail), { initialDelay: 0 });
    await clock.advance('1s');
    expect(task.lastRun).toMatchObject({ outcome: 'failure', duration: 1000 });
  });
});
