// What docs/from-spring.md and docs/from-nestjs.md promise, where no other test shows it.
import { describe, expect, test } from '@jest/globals';
import { postConstruct, preDestroy } from 'inversify';
import {
  Async,
  Bean,
  Configuration,
  CronExpression,
  EnableAsync,
  PooledTaskExecutor,
  Scheduled,
  TaskDecorator,
  TaskExecutor,
  Value,
} from '../../index.js';
import { appOf, faultsOf, job, newClock, start } from './application.js';

@EnableAsync()
@Configuration()
class WithAsync {}

/** The first three times of an expression after the start of 2026, a Thursday. */
function firstTimes(text, zone = 'UTC', after = new Date('2026-01-01T00:00:00Z')) {
  const cron = CronExpression.parse(text, { zone });
  return [1, 2, 3].map(() => (after = cron.next(after)).toISOString().slice(5, 16)).join(' ');
}

describe('from Spring', () => {
  test.each([
    [{}, [0, 4500, 5000]],
    [
      { misfire: { policy: 'catch-up', limit: 100 }, overlap: { policy: 'queue', limit: 100 } },
      [0, 4500, 4500, 4500, 4500, 5000],
    ],
  ])('a fixed rate with %j whose first run is slow starts at %j', async (options, expected) => {
    const clock = newClock();
    const origin = clock.now();
    const starts = [];
    class Job {
      @Scheduled({ fixedRate: 1000, ...options }) async run() {
        if (starts.push(clock.now() - origin) === 1) await clock.sleep(4500);
      }
    }
    await start(appOf(Job), { clock });
    await clock.advance(5000);
    expect(starts).toEqual(expected);
  });

  test('a task that "-" disables stays listed, and can be given a schedule', async () => {
    const { Job, runs } = job({ cron: '${job.cron:-}' });
    const { app, clock } = await start(appOf(Job));
    expect(app.tasks.list().map(({ name, state }) => [name, state])).toEqual([['Job.run', 'disabled']]);
    app.tasks.get('Job.run').reschedule({ cron: '* * * * * *' });
    await clock.advance('2s');
    expect(runs).toHaveLength(2);
  });

  test.each([{ cron: '#{@settings.cron}' }, { fixedRateString: '#{60 * 1000}' }, { cron: '@daily', zone: 'PST' }])(
    '%j fails the start',
    async (options) => {
      expect(await faultsOf(start(appOf(job(options).Job)))).toEqual([expect.stringContaining('Job.run')]);
    },
  );

  test("task decorators nest by order, then as listed, and a pool's own is innermost", async () => {
    const entered = [];
    const decorate = (label) => (run) => () => (entered.push(label), run());
    const decorator = (label, order?) =>
      class extends TaskDecorator {
        order = order;
        decorate = decorate(label);
      };
    @Configuration()
    class Pool {
      @Bean(TaskExecutor) pool() {
        return new PooledTaskExecutor({ taskDecorator: { decorate: decorate('own') } });
      }
    }
    const decorators = [decorator('1', 1), decorator('first'), decorator('second'), decorator('-1', -1)];
    const { app, clock } = await start(appOf(job().Job, Pool, ...decorators));
    await clock.advance('1s');
    expect(entered.splice(0)).toEqual(['-1', 'first', 'second', '1']);
    await app.get(TaskExecutor).submit(() => {});
    expect(entered).toEqual(['-1', 'first', 'second', '1', 'own']);
  });

  test.each([
    [{}, 8],
    [{ 'spring.threads.virtual.enabled': true }, 8],
    [{ 'spring.task.execution.simple.concurrency-limit': -1 }, 20],
    [{ 'spring.task.execution.pool.queue-capacity': 1 }, 8],
    [{ 'spring.task.execution.pool.queue-capacity': 1, 'spring.task.execution.pool.max-size': 100 }, 19],
  ])('with %j the default executor starts %i of 20 calls', async (properties, expected) => {
    const clock = newClock();
    let started = 0;
    class Mailer {
      @Async() async send() {
        started++;
        await clock.sleep('1s');
      }
    }
    const { app } = await start(appOf(Mailer, WithAsync), { clock, properties });
    // A refusal must reject the promise, and not throw here.
    for (let call = 0; call < 20; call++) void app.get(Mailer).send();
    await clock.advance(1);
    expect(started).toBe(expected);
  });

  test('of what a bean method returns, only @preDestroy is called', async () => {
    const called = [];
    class Client {
      @postConstruct() connect() {
        called.push('postConstruct');
      }
      @preDestroy() disconnect() {
        called.push('preDestroy');
      }
    }
    @Configuration()
    class Clients {
      @Bean(Client) client() {
        return new Client();
      }
      @Bean() pool() {
        return { close: () => called.push('close'), shutdown: () => called.push('shutdown') };
      }
    }
    const { app } = await start(appOf(Clients));
    await app.close();
    expect(called).toEqual(['preDestroy']);
  });

  test('a bean method that calls another builds a second object', async () => {
    @Configuration()
    class Beans {
      @Bean() inner() {
        return {};
      }
      @Bean() outer() {
        return this.inner();
      }
    }
    const { app } = await start(appOf(Beans));
    expect(app.get('outer')).not.toBe(app.get('inner'));
  });

  test('@Value gives text, whatever the type', async () => {
    class Limits {
      @Value('${size:5}') size: number;
      @Value('${enabled:false}') enabled: boolean;
    }
    const { app } = await start(appOf(Limits));
    expect({ ...app.get(Limits) }).toEqual({ size: '5', enabled: 'false' });
  });
});

describe('from Nest', () => {
  test.each([
    ['0 0-23/1 * * *', '01-01T01:00 01-01T02:00 01-01T03:00'],
    ['0 01 * * *', '01-01T01:00 01-02T01:00 01-03T01:00'],
    ['0 30 09 * * 1-5', '01-01T09:30 01-02T09:30 01-05T09:30'],
    ['0 0 1 */3 *', '04-01T00:00 07-01T00:00 10-01T00:00'],
  ])("the constant %s keeps Nest's times", (text, expected) => {
    expect(firstTimes(text)).toBe(expected);
  });

  test.each(['0 9 */1 * 1', '0 9 1-31 * 1', '0 9 13 * 0-6'])('%s fires every day', (text) => {
    expect(firstTimes(text)).toBe('01-01T09:00 01-02T09:00 01-03T09:00');
  });

  test('an hourly expression has no extra run when clocks go forward', () => {
    expect(firstTimes('0 30 * * * *', 'America/New_York', new Date('2026-03-08T06:00:00Z'))).toBe(
      '03-08T06:30 03-08T07:30 03-08T08:30',
    );
  });

  test.each(['@secondly', '@minutely', '@weekdays', '@weekends'])('%s is refused', (text) => {
    expect(() => CronExpression.parse(text)).toThrow(expect.objectContaining({ code: 'ERR_INVALID_CRON' }));
  });

  test('a disabled task is started by reschedule, not by resume', async () => {
    const { Job, runs } = job({ cron: '* * * * * *', enabled: false });
    const { app, clock } = await start(appOf(Job));
    app.tasks.get('Job.run').resume();
    await clock.advance('2s');
    expect(runs).toHaveLength(0);
    app.tasks.get('Job.run').reschedule({ enabled: true });
    await clock.advance('2s');
    expect(runs).toHaveLength(2);
  });

  test('a date that has passed runs at the start, unless missed slots are skipped', async () => {
    const at = new Date('2025-01-01T00:00:00Z');
    const [plain, skipping] = [job({ at }), job({ at, misfire: 'skip' })];
    const { clock } = await start(appOf(plain.Job, skipping.Job));
    await clock.advance(1);
    expect([plain.runs.length, skipping.runs.length]).toEqual([1, 0]);
  });

  test('with a grace period of zero, the shutdown waits for no run', async () => {
    let signal;
    class Job {
      @Scheduled({ initialDelay: 0 }) run(context) {
        ({ signal } = context);
        return new Promise(() => {});
      }
    }
    const properties = { 'task.scheduling.shutdown.await-termination-period': 0 };
    const { app, clock } = await start(appOf(Job), { properties });
    await clock.advance(1);
    await app.close();
    expect(signal.aborted).toBe(true);
  });
});
