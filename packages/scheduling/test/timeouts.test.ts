import { describe, expect, test } from '@jest/globals';
import { TaskTimeoutError } from '../../index.js';
import { MemoryTaskStore } from '../../index.js';
import { VirtualClock } from '../../testing/index.js';
import { HOUR, setUp, START } from './harness.js';

const never = () => new Promise(() => {});
const hourly = { name: 'report', cron: '0 0 * * * *', zone: 'UTC' };
const outcomes = (task) => task.history.map(({ outcome }) => outcome);

describe('a body that outlasts its timeout', () => {
  test.each([undefined, 2])('is a timeout at once, and once, with retry %s', async (retry) => {
    const reported = [];
    const { clock, tasks, warnings } = setUp({ errorHandler: (error) => reported.push(error) });
    const events = [];
    tasks.on('timeout', ({ run }) => events.push(run));
    let runs = 0;
    const task = tasks.add(() => runs++ > 0 && never(), { ...hourly, timeout: '10m', retry });
    await clock.advance('2h 9m');
    expect([task.lastRun.outcome, task.stuck]).toEqual(['success', false]);

    await clock.advance('1m');
    expect(task.lastRun).toMatchObject({ outcome: 'timeout', duration: 600_000, error: expect.any(TaskTimeoutError) });
    expect([task.state, task.stuck, task.activeRuns]).toEqual(['running', true, 1]);

    await clock.advance('71h');
    expect([runs, task.counts.timeout, task.counts.skipped, task.stuck]).toEqual([2, 1, 71, true]);
    expect([events, reported]).toEqual([[task.lastRun], [task.lastRun.error]]);
    expect(warnings.filter((line) => /report is stuck.*abandonAfter/.test(line))).toHaveLength(1);
  });

  test('is not counted again when it ends, and a fixed delay counts from that end', async () => {
    const { clock, tasks, starts, errors, body } = setUp();
    const task = tasks.add(body(5000), { fixedDelay: '10s', timeout: '1s', maxRuns: 2 });
    await clock.advance('6s');
    expect([task.stuck, task.state, outcomes(task)]).toEqual([false, 'scheduled', ['timeout']]);
    await clock.advance('1m');
    expect([starts, task.counts.timeout, task.counts.success, errors.length]).toEqual([[0, 15], 2, 0, 2]);
  });

  test('has what it throws afterwards logged', async () => {
    const { clock, tasks, warnings } = setUp();
    const late = () => clock.sleep('1500ms').then(() => Promise.reject(new Error('disk full')));
    const task = tasks.add(late, { name: 'late', initialDelay: 0, timeout: '1s' });
    await clock.advance('1m');
    expect([outcomes(task), warnings]).toEqual([['timeout'], [expect.stringMatching(/^late .*disk full/)]]);
  });

  test.each([
    ['succeeds', () => {}, ['success', 'timeout'], 1],
    ['fails', () => Promise.reject(new Error('boom')), ['failure', 'timeout'], 2],
  ])('keeps its record when a retry %s', async (_, retried, expected, reports) => {
    const { clock, tasks, errors } = setUp();
    const run = ({ attempt, signal }) => (attempt === 1 ? clock.sleep('1h', signal) : retried());
    const task = tasks.add(run, { initialDelay: 0, timeout: '1s', retry: 1 });
    await clock.advance('1m');
    expect([outcomes(task), errors.length]).toEqual([expected, reports]);
  });

  test('settles runNow()', async () => {
    const { clock, tasks } = setUp();
    let record;
    void tasks
      .add(never, { ...hourly, timeout: '1m' })
      .runNow()
      .then((ended) => (record = ended));
    await clock.advance('1m');
    expect(record).toMatchObject({ outcome: 'timeout', manual: true });
  });

  test('shows as aborted and stuck if it ignored an abort first', async () => {
    const { clock, tasks, errors } = setUp();
    const task = tasks.add(never, { fixedRate: '1h', timeout: '1m' });
    await clock.advance('1s');
    task.cancel({ abort: true });
    await clock.advance('1m');
    expect([outcomes(task), task.stuck, errors]).toEqual([['aborted'], true, []]);
  });

  test('is named in a warning if it blocked the timer, and is not run again', async () => {
    const { clock, tasks, warnings } = setUp();
    const task = tasks.add(() => clock.block('5s'), { name: 'busy', initialDelay: 0, timeout: '1s', retry: 1 });
    await clock.advance('1m');
    expect([outcomes(task), warnings]).toEqual([['success'], [expect.stringMatching(/^busy .*timeout of 1s/)]]);
  });
});

describe('abandonAfter', () => {
  test('lets the next slot run beside the old body, whose late end changes nothing', async () => {
    const { clock, tasks, slots, errors, warnings, body } = setUp({ poolSize: 1 });
    const abandoned = [];
    tasks.on('abandoned', ({ scheduledAt }) => abandoned.push([scheduledAt.getUTCHours(), clock.monotonic() / HOUR]));
    const run = (context) => body(slots.length === 0 ? 5 * HOUR : 0)(context);
    const task = tasks.add(run, { ...hourly, timeout: '10m', abandonAfter: '90m', retry: 3 });
    await clock.advance('2h 29m');
    expect(task.stuck).toBe(true);
    await clock.advance('1m');
    expect([task.stuck, task.state, abandoned]).toEqual([false, 'scheduled', [[1, 2.5]]]);
    await clock.advance('4h');
    expect(slots.map((slot) => slot.slice(11, 13))).toEqual(['01', '03', '04', '05', '06']);
    expect(task.counts).toMatchObject({ timeout: 1, success: 4, skipped: 1 });
    expect([errors.length, warnings.filter((line) => line.includes('was abandoned')).length]).toEqual([1, 1]);
  });

  test('is also the timeout of a task that has none', async () => {
    const { clock, tasks } = setUp();
    const signals = [];
    const task = tasks.add(({ signal }) => (signals.push(signal), never()), { fixedDelay: '1m', abandonAfter: '4m' });
    await clock.advance('9m');
    expect(outcomes(task)).toEqual(['timeout', 'timeout']);
    expect(signals.map(({ reason }) => reason)).toEqual([expect.any(TaskTimeoutError), expect.any(TaskTimeoutError)]);
  });

  test('counts from the start of each attempt', async () => {
    const { clock, tasks } = setUp();
    const run = ({ attempt }) => clock.sleep('50s').then(() => attempt < 3 && Promise.reject(new Error('boom')));
    const task = tasks.add(run, { initialDelay: 0, abandonAfter: '1m', retry: 2 });
    await clock.advance('1h');
    expect(task.history).toMatchObject([{ outcome: 'success', attempts: 3 }]);
  });

  test('keeps a shutdown from waiting for the body', async () => {
    const { clock, scheduler, tasks } = setUp();
    tasks.add(never, { initialDelay: 0, abandonAfter: '1s' });
    await clock.advance('1s');
    await scheduler.close();
    expect(clock.monotonic()).toBe(1000);
  });

  test('gives up the lease of a cluster task', async () => {
    const clock = new VirtualClock(START);
    const { tasks, slots, body } = setUp({ store: new MemoryTaskStore({ clock }) }, clock);
    const run = (context) => (body()(context), slots.length === 2 ? never() : undefined);
    const task = tasks.add(run, { ...hourly, cluster: true, timeout: '10m', abandonAfter: '30m' });
    await clock.advance('2h 10m');
    expect([task.stuck, task.lastRun.outcome]).toEqual([true, 'timeout']);
    await clock.advance('1h');
    expect((await task.fetchHistory()).map(({ outcome }) => outcome)).toEqual(['success', 'timeout', 'success']);
  });

  test('is refused if it would come before the timeout', () => {
    expect(() => setUp().tasks.add(never, { ...hourly, timeout: '10m', abandonAfter: '1m' })).toThrow(
      /abandonAfter.*shorter than timeout/s,
    );
  });
});
