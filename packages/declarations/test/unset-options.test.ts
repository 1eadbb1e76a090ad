import { describe, expect, test } from '@jest/globals';
import { checkApplication } from '../../application/index.js';
import { appOf, faultsOf, job, start } from '../../decorators/test/application.js';
import {
  Async,
  AsyncConfigurer,
  Configuration,
  EnableAsync,
  PeriodicTrigger,
  Scheduled,
  SchedulingConfigurer,
  SimpleAsyncTaskExecutor,
  SimpleAsyncTaskScheduler,
  SyncTaskExecutor,
} from '../../index.js';
import { temporaryFolder, writeFiles } from '../../../test/support/temporary-folder.js';

const OPTIONAL = (
  'name enabled zone dialect dst initialDelay initialDelayString timeUnit scheduler overlap misfire timeout abandonAfter retry ' +
  'jitter cluster startAt endAt maxRuns runOnStart exclude historySize'
).split(' ');
const all = (value, options = OPTIONAL) => Object.fromEntries(options.map((option) => [option, value]));
const inConfig = OPTIONAL.filter((option) => option !== 'name');
const tasks = (values) => ({ properties: { 'task.scheduling.tasks': values } });
const hourly = { kind: 'fixedRate', period: 3_600_000, initialDelay: 0 };

describe.each(['', ' ', '${missing:}'])('an option of %j is not set', (empty) => {
  test('in a decorator', async () => {
    const { Job, runs } = job({ ...all(empty), cron: '0 0 * * * *' });
    const { app, clock, log } = await start(appOf(Job), { properties: { 'task.scheduling.zone': 'Asia/Tokyo' } });
    await clock.advance('2h');
    expect([app.tasks.get('Job.run').schedule.zone, runs.length, log.warn]).toEqual(['Asia/Tokyo', 2, []]);
  });

  test('in a task of the config', async () => {
    const mine = { ...all(empty, inConfig), ref: 'Job', method: 'run', fixedRate: '1h', 'cluster.lease': empty };
    const { app } = await start(appOf(job().Job), tasks({ mine }));
    expect(app.tasks.get('mine').schedule).toEqual(hourly);
  });

  test('in tasks.add and reschedule', async () => {
    const { app } = await start(appOf());
    const task = app.tasks.add(() => {}, { ...all(empty), fixedRate: '1h' });
    expect(task.schedule).toEqual(hourly);
    task.reschedule({ ...all(empty, inConfig), cron: '@daily' });
    expect(task.schedule).toMatchObject({ kind: 'cron', cron: '@daily' });
  });

  test('within another', async () => {
    const { app, clock } = await start(appOf());
    let attempts = 0;
    app.tasks.add(() => Promise.reject(new Error(`attempt ${++attempts}`)), {
      initialDelay: 0,
      retry: { maxRetries: 1, delay: empty, multiplier: empty, maxDelay: empty },
      overlap: { policy: empty, limit: empty },
      misfire: { policy: 'skip', limit: empty, threshold: empty },
      exclude: { dates: empty, zone: empty },
    });
    await clock.advance('1m');
    expect(attempts).toBe(2);
  });

  test('in an override, which leaves the decorator its say', async () => {
    const [on, off] = [
      job({ name: 'on', cron: '@daily', zone: 'Asia/Tokyo' }),
      job({ name: 'off', cron: '@daily', enabled: false }),
    ];
    const { app } = await start(appOf(on.Job, off.Job), tasks({ on: all(empty, inConfig), off: all(empty, inConfig) }));
    expect([app.tasks.get('on').schedule.zone, app.tasks.get('off').state]).toEqual(['Asia/Tokyo', 'disabled']);
  });

  test('as the name of an executor', async () => {
    const own = new SyncTaskExecutor();
    class Configurer extends AsyncConfigurer {
      getAsyncExecutor() {
        return own;
      }
    }
    class Mailer {
      @Async(empty)
      async send() {}
    }
    @EnableAsync()
    @Configuration({ components: [Mailer, Configurer] })
    class App {}
    await (await start(App)).app.get(Mailer).send();
    expect(own.stats.completed).toBe(1);
  });

  test('as the overlap or cluster of an @Async task, whose runs then overlap', async () => {
    let started = 0;
    class Slow {
      @Async()
      @Scheduled({ fixedRate: '1s', overlap: empty, cluster: empty })
      run({ signal }) {
        started++;
        return new Promise((resolve) => signal.addEventListener('abort', resolve));
      }
    }
    @EnableAsync()
    @Configuration({ components: [appOf(Slow)] })
    class App {}
    await (await start(App)).clock.advance(2500);
    expect(started).toBe(3);
  });

  test.each(['cron', 'fixedRate', 'fixedDelayString', 'at'])('but an empty %s is a fault', async (kind) => {
    const faults = await faultsOf(
      start(appOf(job({ [kind]: empty, ...(kind.startsWith('f') && { initialDelay: 5 }) }).Job)),
    );
    expect(faults).toEqual([expect.stringMatching(new RegExp(`^Job.run, ${kind} .*not empty.*"-"`))]);
    expect(await faultsOf(start(appOf(job().Job), tasks({ 'Job.run': { [kind]: empty } })))).toHaveLength(1);
  });

  test('and an empty schedule gives way to another', async () => {
    const { Job } = job({ cron: empty, zone: 'UTC', fixedRateString: '1h', fixedDelay: -1 });
    expect((await start(appOf(Job))).app.tasks.get('Job.run').schedule).toEqual(hourly);
  });
});

test('a reload that empties an option unsets it, and one that fills it sets it', async () => {
  const dir = temporaryFolder();
  const write = (zone) =>
    writeFiles(dir, { 'application.properties': `zone=${zone}\ntask.scheduling.zone=Europe/Paris` });
  write('Asia/Tokyo');
  const { app } = await start(appOf(job({ cron: '@daily', zone: '${zone}' }).Job), { config: { dir } });
  const zoneAfter = async (zone) => (write(zone), await app.config.reload(), app.tasks.get('Job.run').schedule.zone);
  expect([await zoneAfter(''), await zoneAfter('UTC')]).toEqual(['Europe/Paris', 'UTC']);
});

test('an empty list still replaces that of the decorator', async () => {
  const { Job, runs } = job({ fixedRate: '1h', exclude: { weekdays: 'THU' } });
  await (await start(appOf(Job), tasks({ 'Job.run.exclude.weekdays': [] }))).clock.advance(0);
  expect(runs).toHaveLength(1);
});

describe("Spring's -1", () => {
  test.each([{ initialDelay: -1 }, { initialDelayString: '${missing:-1}' }, { initialDelay: '-1s' }])(
    '%j is no delay, also beside cron',
    async (delay) => {
      const { app } = await start(appOf(job({ ...delay, fixedRate: '1h' }).Job));
      expect(app.tasks.get('Job.run').schedule).toEqual(hourly);
      expect(app.tasks.add(() => {}, { ...delay, cron: '@daily' }).schedule.kind).toBe('cron');
      expect(() => app.tasks.add(() => {}, delay)).toThrow('negative');
    },
  );

  test('is no delay of a trigger', () => {
    expect(new PeriodicTrigger('1s', { initialDelay: -1 }).initialDelay).toBe(0);
  });

  test.each([SimpleAsyncTaskExecutor, SimpleAsyncTaskScheduler])('is no limit of a %p', async (Executor) => {
    const executor = new Executor({ concurrencyLimit: -1 });
    expect([executor.stats.maxSize, await executor.submit(() => 1)]).toEqual([Infinity, 1]);
    await executor.close();
  });
});

test.each([
  [{ fixedDelay: 2 ** 63 }, /Long.MAX_VALUE.*remove fixedDelay and set initialDelay: 0/],
  [{ fixedRateString: '9223372036854775807', initialDelay: 5 }, /Long.MAX_VALUE.*keep initialDelay/],
  [{ fixedRate: 5, initialDelayString: '9223372036854775807' }, /Long.MAX_VALUE.*never runs, write "-"/],
  [{ cron: '#{@props.cron}' }, /SpEL/],
  [{ cron: '@daily', zone: '#{@props.zone}' }, /SpEL/],
  [{ cron: '0 12 * * ? *' }, /AWS.*"0 0 12 \* \* \?"/],
])('the start explains %j', async (options, message) => {
  expect(await faultsOf(start(appOf(job(options).Job)))).toEqual([expect.stringMatching(message)]);
});

test.each([
  ['* 13 * * *', [/60 times/]],
  ['0 18 1-7 * TUE', [/both day fields/]],
  ['* 0 0 1 1 ? 2001', [/60 times/, /no time left/]],
])('the start and the check warn of %j', async (cron, warnings) => {
  const App = appOf(job({ cron }).Job);
  const expected = warnings.map((warning) => expect.stringMatching(warning));
  expect((await start(App)).log.warn).toEqual(expected);
  const lines = [];
  const logger = { debug() {}, info() {}, error() {}, warn: (line) => lines.push(line) };
  await checkApplication(App, { logger, config: { env: {}, argv: [] } });
  // The check also names the classes of other tests, which this application does not bind.
  expect(lines.filter((line) => line.startsWith('Job.run: '))).toEqual(expected);
});

test.each(['', '${missing:}', -1])('rescheduling with an initial delay of %j starts nothing', async (initialDelay) => {
  const { app, clock } = await start(appOf());
  const on = app.tasks.add(() => {}, { fixedRate: '1h' });
  const off = app.tasks.add(() => {}, { fixedRate: '1h', enabled: false });
  await clock.advance('10m');
  for (const task of [on, off]) task.reschedule({ initialDelay });
  await clock.advance(0);
  expect([on.counts.success, on.nextRun, off.state]).toEqual([1, new Date('2026-01-01T01:00:00Z'), 'disabled']);
});

test.each([
  ['${DELAY:-30s}', {}],
  ['${DELAY:-30000}', {}],
  ['${delay}', { properties: { delay: '${FIRST:-1m}' } }],
  ['1h', tasks({ 'Job.run.initial-delay': '${DELAY:-30s}' })],
])("a shell's default does not turn the initial delay %j into none: %j", async (initialDelay, options) => {
  const faults = await faultsOf(start(appOf(job({ fixedRate: '1h', initialDelay }).Job), options));
  expect(faults).toEqual([expect.stringMatching(/initialDelay.*negative.*\$\{NAME:default\}/)]);
});

test.each(['', ' ', '${missing:}'])("a job's option of %j is not set", async (empty) => {
  class Report {
    execute() {}
  }
  class Jobs extends SchedulingConfigurer {
    configureTasks(registrar) {
      const triggers = [{ name: empty, overlap: 'allow', cron: '@daily' }];
      registrar.addJob({ job: Report, name: empty, concurrent: empty, triggers });
    }
  }
  const { names, log } = await start(appOf(Report, Jobs));
  expect([names(), log.warn]).toEqual([['Report'], [expect.stringContaining('its runs take turns')]]);
});
