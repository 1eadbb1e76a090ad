import { expect, test } from '@jest/globals';
import { appOf, start } from '../../decorators/test/application.js';
import { CronTrigger, PeriodicTrigger, TaskScheduler } from '../../index.js';
import { fail, setUp } from './harness.js';

const never = () => new Promise(() => {});

test.each([
  [{ fixedDelay: 5, timeUnit: 'MINUTES', timeout: 2 }, 'timeout is 2 ms'],
  [{ fixedDelay: 5, timeUnit: 's', retry: { delay: '1' } }, 'retry.delay is 1 ms'],
  [{ fixedRate: '1h', initialDelay: '10m', runOnStart: true }, 'runOnStart'],
  [{ trigger: { nextExecution: () => 2e12 }, runOnStart: true }, 'runOnStart'],
  [{ fixedRate: '1h', runOnStart: false }, 'initialDelay'],
  [{ fixedRate: '1h', retry: { delay: '1m', maxDelay: '1s' } }, 'maxDelay'],
  [{ fixedRate: '1h', exclude: new Set(['2030-01-07']) }, 'exclude is a Set'],
  [{ fixedRate: '1h', exclude: new Date() }, 'exclude is a Date'],
  [{ fixedRate: '1h', exclude: async () => false }, 'async'],
  [{ at: '2030-01-05T09:00:00Z', exclude: { weekdays: 'SAT', zone: 'UTC' } }, 'never fire'],
  [{ cron: '0 0 3 * * *', exclude: { windows: '22:00-06:00' } }, 'never fire'],
  [{ cron: '0 0 6 25 * *', endAt: '2030-01-20T00:00:00Z' }, 'never fire'],
  [{ initialDelay: '2h', endAt: '2030-01-01T01:00:00Z' }, 'never fire'],
])('%j is warned of once', async (definition, text) => {
  const { clock, tasks, warnings } = setUp();
  const task = tasks.add(() => {}, definition as never);
  task.reschedule({ historySize: 5 });
  await clock.advance('3h');
  expect(warnings).toEqual([expect.stringContaining(text)]);
});

test.each([
  { fixedDelay: 5, timeUnit: 'MINUTES', timeout: '2ms', jitter: 0, retry: 2 },
  { fixedDelay: 5, timeUnit: 'MINUTES', timeout: 30_000 },
  { fixedDelay: 5, timeUnit: 'ms', timeout: 2 },
  { fixedRate: '1h', runOnStart: true },
  { fixedRate: '1h', initialDelay: '1h', runOnStart: false },
  { cron: '0 0 6 25 * *', endAt: '2030-01-20T00:00:00Z', runOnStart: true },
  { cron: '0 0 3 * * *', exclude: { weekdays: 'MON,TUE,WED,THU,FRI,SAT' } },
  { fixedDelay: '1d', exclude: { windows: '22:00-06:00', zone: 'UTC' }, initialDelay: '7h' },
  { at: '2029-01-01T00:00:00Z', misfire: 'skip' },
  { cron: '-', timeUnit: 's', timeout: 2 },
])('%j is not warned of', (definition) => {
  const { tasks, warnings } = setUp();
  tasks.add(() => {}, definition as never);
  expect(warnings).toEqual([]);
});

test('a change that makes a policy doubtful is warned of', () => {
  const { tasks, warnings, body } = setUp();
  tasks.add(body(), { fixedRate: 5, timeUnit: 'm' }).reschedule({ timeout: 2 });
  expect(warnings).toEqual([expect.stringContaining('timeout is 2 ms')]);
});

test('timeUnit does not reach a trigger that is made already', () => {
  const { scheduler, warnings, body } = setUp();
  scheduler.scheduleAtFixedRate(body(), 5, { timeUnit: 'MINUTES' });
  scheduler.schedule(body(), new PeriodicTrigger('5m'), { timeUnit: 'MINUTES' });
  expect(warnings).toEqual([]);
  scheduler.schedule(body(), new PeriodicTrigger(5), { timeUnit: 'MINUTES' });
  expect(warnings).toEqual([expect.stringMatching(/PeriodicTrigger.*5ms/)]);
});

test('task.scheduling.zone does not reach a CronTrigger', async () => {
  const { app, log } = await start(appOf(), { properties: { 'task.scheduling.zone': 'Pacific/Chatham' } });
  const task = app.tasks.add(() => {}, { cron: '@daily' });
  app.get(TaskScheduler).schedule(() => {}, new CronTrigger('@daily', { zone: 'UTC' }));
  expect(log.warn).toEqual([]);
  app.get(TaskScheduler).schedule(() => {}, new CronTrigger('@daily'));
  task.reschedule({ trigger: new CronTrigger('@hourly') });
  expect(log.warn).toEqual(Array(2).fill(expect.stringContaining("zone: 'Pacific/Chatham'")));
});

test('methods and getters of a class count as options', async () => {
  class Holidays {
    readonly #day = 2;
    when(slot: Date) {
      return slot.getUTCDate() === this.#day;
    }
  }
  class NoRetry {
    get maxRetries() {
      return 0;
    }
  }
  class Options {
    get retry() {
      return new NoRetry();
    }
    get initialDelay() {
      return '1h';
    }
  }
  const { app, clock } = await start(appOf());
  const daily = app.tasks.add(() => {}, { fixedRate: '1d', exclude: new Holidays() });
  const failing = app.get(TaskScheduler).scheduleAtFixedRate(fail, '1d', new Options());
  await clock.advance('2d');
  expect(daily.counts).toMatchObject({ success: 2, skipped: 1 });
  expect(failing.history.map(({ attempts }) => attempts)).toEqual([1, 1]);
});

test('a disabled task keeps its valid policies for runNow', async () => {
  const { clock, tasks } = setUp();
  const slow = tasks.add(never, { cron: '-', timeout: '1s', retry: 'many' as never });
  const failing = tasks.add(fail, { fixedRate: '1h', enabled: false, retry: 2, timeout: '2s', abandonAfter: '1s' });
  for (const task of [slow, failing]) void task.runNow();
  await clock.advance('1m');
  expect([slow.lastRun?.outcome, failing.lastRun?.attempts]).toEqual(['timeout', 3]);
});

test.each([
  [true, false, 1],
  [{ interrupt: true }, false, 1],
  [{ abort: 'false' }, false, 0],
  [{ abort: 1 }, true, 0],
])('cancel(%j)', async (options, aborted, warned) => {
  const { clock, tasks, warnings } = setUp();
  let signal!: AbortSignal;
  const task = tasks.add((context) => ((signal = context.signal), never()), { initialDelay: 0 });
  await clock.advance(1);
  task.cancel(options as never);
  expect([signal.aborted, warnings]).toEqual([aborted, Array(warned).fill(expect.stringContaining('abort'))]);
});

test('reschedule names what it cannot change', () => {
  const { tasks, warnings, body } = setUp({ name: 'main' });
  const definition = { name: 'a', scheduler: 'main', fixedRate: '1h' };
  const task = tasks.add(body(), definition);
  task.reschedule(definition);
  expect(warnings).toEqual([]);
  for (const changes of [{ name: 'b', scheduler: 'other' }, { name: 'b' }, 5000, new Date()]) {
    task.reschedule(changes as never);
  }
  expect(warnings).toEqual(['name', 'scheduler', 'a number', 'a Date'].map((text) => expect.stringContaining(text)));
});

test("Spring's order of arguments is warned of", () => {
  const { scheduler, warnings, body } = setUp();
  scheduler.scheduleAtFixedRate(body(), 1000, 60_000 as never);
  scheduler.scheduleWithFixedDelay(body(), 1000, 60_000 as never);
  expect(warnings).toEqual(Array(2).fill(expect.stringContaining('initialDelay')));
});

test('closing a scheduler names wrong options, and a second close can shorten the first', async () => {
  const { clock, scheduler, tasks, warnings } = setUp();
  const task = tasks.add(({ signal }) => clock.sleep('20s', signal), { initialDelay: 0 });
  await clock.advance(1);
  const closed = Promise.all([scheduler.close(0 as never), scheduler.close({ gracePeriod: '1s' })]);
  await clock.advance('2s');
  expect([task.lastRun?.outcome, warnings[0]]).toEqual(['aborted', expect.stringContaining('gracePeriod')]);
  await closed;
});

test('steering a class without tasks is warned of, but cleaning up after it is not', () => {
  const { tasks, warnings } = setUp();
  class Idle {}
  tasks.of(Idle).list();
  tasks.of(Idle).cancel();
  tasks.of(new Idle()).pause();
  expect(warnings).toEqual([]);
  tasks.of(Idle).pause();
  tasks.of(Idle).resume();
  expect(warnings).toEqual([expect.stringContaining('tasks.of(Idle)')]);
});
