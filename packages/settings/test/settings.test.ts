import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterEach, describe, expect, test } from '@jest/globals';
import { inject, injectable, named } from 'inversify';
import {
  Async,
  AsyncConfigurer,
  Bean,
  Configuration,
  EnableAsync,
  EnableScheduling,
  SyncTaskExecutor,
  TaskExecutor,
  TaskScheduler,
} from '../../index.js';
import { appOf, faultsOf, job, start } from '../../decorators/test/application.js';

const folders = [];
afterEach(() => folders.splice(0).forEach((dir) => rmSync(dir, { recursive: true })));

function file(text, name = 'application.properties') {
  const dir = mkdtempSync(path.join(tmpdir(), 'settings-'));
  folders.push(dir);
  writeFileSync(path.join(dir, name), text);
  return { config: { dir } };
}

const rewrite = ({ dir }, text) => writeFileSync(path.join(dir, 'application.properties'), text);

function plain(...components) {
  @Configuration({ components })
  class App {}
  return App;
}

@EnableScheduling()
@EnableAsync()
class Both {}

class Mailer {
  @Async()
  async send() {}

  @Async()
  async fail() {
    throw new Error('no route');
  }
}

const below = (prefix, values) => ({ properties: { [prefix]: values } });
const executors = (values) => below('task.execution.executors', values);

/** How many of 40 submissions run at once, and how many are refused. */
async function loadOf(executor, clock) {
  for (let index = 0; index < 40; index++) executor.submit(() => clock.sleep('1s')).catch(() => {});
  await clock.advance(0);
  const { active, rejected } = executor.stats;
  await clock.advance('1m');
  return [active, rejected];
}

describe("Spring Boot's settings", () => {
  test.each([
    [{ pool: { 'core-size': 2, maxSize: 3, 'queue-capacity': 1, 'keep-alive': '10s' } }, [3, 36]],
    [{ pool: { 'core-size': 1, 'queue-capacity': 0, 'rejection-policy': 'caller-runs' } }, [40, 0]],
    [{ simple: { 'concurrency-limit': 3 } }, [3, 0]],
    [{ simple: { 'concurrency-limit': -1 } }, [40, 0]],
    [{ simple: { 'concurrency-limit': 3, 'reject-tasks-when-limit-reached': true } }, [3, 37]],
    [{ simple: { 'concurrency-limit': 3 }, pool: { 'core-size': 5 } }, [5, 0]],
    [{ 'pool.allow-core-thread-timeout': true, 'propagate-context': false, mode: 'AUTO' }, [8, 0]],
  ])('size the default executor: %j', async (values, load) => {
    const { app, clock, log } = await start(Both, below('spring.task.execution', values));
    expect(await loadOf(app.get(TaskExecutor), clock)).toEqual(load);
    expect(log.warn).toEqual([]);
  });

  test.each(['pool.size', 'simple.concurrency-limit'])('%s limits the default scheduler', async (key) => {
    const { app, clock } = await start(Both, below('spring.task.scheduling', { [key]: 2 }));
    let started = 0;
    for (let index = 0; index < 3; index++) {
      app.get(TaskScheduler).scheduleAtFixedRate(() => (started++, clock.sleep('1s')), '1h');
    }
    await clock.advance(500);
    expect(started).toBe(2);
  });

  test('the prefixes name unnamed work and the pools', async () => {
    const values = (prefix) => ({ 'thread-name-prefix': prefix, 'shutdown.await-termination-period': '2s' });
    const { app, clock, log, names } = await start(Both, {
      properties: { spring: { task: { scheduling: values('cron-'), execution: values('io-') } } },
    });
    app.get(TaskScheduler).scheduleAtFixedRate(() => clock.sleep('10s'), '1h');
    app.get(TaskExecutor).execute(() => clock.sleep('10s'));
    app.get(TaskExecutor).execute(() => clock.sleep('10s'), { name: 'mine' });
    expect(names()).toEqual(['cron-1']);
    await clock.advance(0);
    await Promise.all([app.close(), clock.advance('1m')]);
    expect(log.warn.sort()).toEqual([
      expect.stringMatching(/^cron closed after .* 2s.*cron-1/),
      expect.stringMatching(/^io closed after .* 2s.*io-1.*mine/),
    ]);
  });

  test('mode=force keeps the default executor beside another', async () => {
    const properties = { 'task.execution': { mode: 'force', 'executors.mail.pool-size': 1 } };
    const { app } = await start(plain(Both, Mailer), { properties });
    await app.get(Mailer).send();
    expect(app.get(TaskExecutor, { name: 'applicationTaskExecutor' }).stats.completed).toBe(1);
  });

  test('sizes that contradict each other are a fault of the setting', async () => {
    const starting = start(Both, file('task.execution.pool.core-size=9\ntask.execution.pool.max-size=2'));
    expect(await faultsOf(starting)).toEqual([expect.stringMatching(/^task.execution.pool.max-size .*:2\).*\(9\)/)]);
  });
});

describe('an unknown key', () => {
  test.each([
    ['spring.task.scheduling.pool.sise', 'task.scheduling.pool.size'],
    ['task.scheduling.poolsize', 'task.scheduling.pool.size'],
    ['task.execution.pool.coreSzie', 'task.execution.pool.core-size'],
    ['task.execution.queue-capacity', 'task.execution.pool.queue-capacity'],
    ['task.scheduling.task.report.cron', 'task.scheduling.tasks.report.cron'],
    ['task.execution.executers.mail.pool-size', 'task.execution.executors.mail.pool-size'],
    ['task.execution.executors.mail.pool-sise', 'task.execution.executors.mail.pool-size'],
    ['task.execution.executors.mail.pool.core-size', 'task.execution.executors.mail.core-size'],
    ['task.scheduling.schedulers.main.deamon', 'task.scheduling.schedulers.main.daemon'],
  ])('%s in a file fails the start and suggests %s', async (key, meant) => {
    const [fault, ...others] = await faultsOf(start(Both, file(`\n${key}=1`)));
    expect(fault).toMatch(new RegExp(`^"${key}" \\(from .*application.properties:2\\) .* Did you mean "${meant}"\\?$`));
    expect(others).toEqual([]);
  });

  test('fails from an argument or a property too, and lists the settings if none is near', async () => {
    const properties = { 'task.execution.colour': 1, 'task.execution.executors': [{ 'pool-size': 1 }] };
    expect(await faultsOf(start(Both, { properties, config: { argv: ['--task.scheduling.zome=UTC'] } }))).toEqual([
      expect.stringMatching(/executors\[0\].*executors.<name> are pool-size/),
      expect.stringMatching(/argument --task.scheduling.zome.*"task.scheduling.zone"/),
      expect.stringMatching(/"task.execution.colour" \(from the properties option\).*pool.core-size/),
    ]);
  });

  test('from the environment is a warning if it is a near miss, and else nothing', async () => {
    const env = { TASK_EXECUTION_ROLE_ARN: 'a', TASK_EXECUTION_ID: '1', SPRING_TASK_EXECUTION_POOL_CORE_SISE: '1' };
    const { config } = file('TASK_SCHEDULING_OWNER=me', '.env');
    const { log } = await start(Both, { config: { ...config, env } });
    expect(log.warn).toEqual([expect.stringMatching(/CORE_SISE.*"task.execution.pool.core-size"/)]);
  });

  test("the application's own keys and empty sections pass; a misspelt prefix is a warning", async () => {
    const text =
      'task:\n  execution-time: 1\n  fixed-delay: 2\n  schedulng.zone: UTC\n  scheduling:\n    pool:\n    tasks:';
    const { log } = await start(Both, file(text, 'application.yml'));
    expect(log.warn).toEqual([expect.stringMatching(/schedulng.*"task.scheduling.zone"/)]);
  });
});

describe('named pools', () => {
  test.each([
    [{ 'pool-size': 10 }, [10, 0]],
    [{ poolSize: '5-25', queueCapacity: 10 }, [25, 5]],
    [{ 'pool-size': '0-25' }, [25, 0]],
    [{ 'pool-size': '2-4', 'max-size': 6, 'queue-capacity': 0 }, [6, 34]],
    [null, [8, 0]],
  ])('an executor of %j', async (mail, load) => {
    const { app, clock } = await start(plain(), executors({ mail }));
    expect(await loadOf(app.get(TaskExecutor, { name: 'mail' }), clock)).toEqual(load);
  });

  test.each([
    ['5-25', /Set queue-capacity/],
    ['25-5', /rising range/],
    ['0', /at least 1/],
  ])('pool-size %s is refused', async (size, problem) => {
    const faults = await faultsOf(start(plain(Both, Mailer), file(`task.execution.executors.mail.pool-size=${size}`)));
    expect(faults).toEqual([expect.stringMatching(/^task.execution.executors.mail.pool-size \(from .*:1\)/)]);
    expect(faults[0]).toMatch(problem);
  });

  test('one is injected by name, displaces the default and closes with the application', async () => {
    @injectable()
    class User {
      constructor(@inject(TaskExecutor) @named('app.mail') readonly executor) {}
    }
    const { app } = await start(plain(Both, Mailer, User), executors({ 'app.mail': { 'pool-size': 1 } }));
    const { executor } = app.get(User);
    await app.get(Mailer).send();
    expect([executor.stats.completed, app.bindings(TaskExecutor).length]).toEqual([1, 1]);
    await app.close();
    await expect(executor.submit(() => {})).rejects.toThrow(/^app.mail .*closed/);
  });

  test('a variable overrides the pool of a file, or declares one', async () => {
    const { config } = file(
      'task.execution.executors.mailSender:\n  pool-size: 1\n  keep-alive: 1s',
      'application.yml',
    );
    const env = {
      TASK_EXECUTION_EXECUTORS_MAIL_SENDER_POOL_SIZE: '3',
      SPRING_TASK_EXECUTION_EXECUTORS_BULK_IO_MAXSIZE: '2',
    };
    const { app } = await start(plain(), { config: { ...config, env } });
    const pools = app.bindings(TaskExecutor).map((binding) => [binding.names[0], binding.resolve().stats.maxSize]);
    expect(Object.fromEntries(pools)).toEqual({ mailSender: 3, 'bulk-io': 2 });
  });

  test('one that only variables describe is chosen by any spelling of its name', async () => {
    class Sender {
      @Async('mailSender')
      async send() {}
    }
    const env = { TASK_EXECUTION_EXECUTORS_MAIL_SENDER_POOL_SIZE: '3', TASK_EXECUTION_EXECUTORS_IO_POOL_SIZE: '1' };
    const { app } = await start(plain(Both, Sender), { config: { env } });
    await app.get(Sender).send();
    expect(app.get(TaskExecutor, { name: 'mail-sender' }).stats.completed).toBe(1);
  });

  test('a task takes the scheduler it names, or else the one that the setting names', async () => {
    const [one, other] = [
      job({ name: 'one', fixedRate: '1h' }),
      job({ name: 'other', fixedRate: '1h', scheduler: 'b' }),
    ];
    const { app, clock, log } = await start(
      appOf(one.Job, other.Job),
      below('task.scheduling', {
        scheduler: 'a',
        schedulers: { a: { 'pool-size': 1, 'shutdown.await-termination-period': '3s' }, b: null, taskScheduler: null },
      }),
    );
    app.get(TaskScheduler, { name: 'a' }).schedule(() => clock.sleep('1m'), new Date(clock.now() + 3_599_000));
    await clock.advance('1h');
    expect([one.runs.length, other.runs.length]).toEqual([1, 2]);
    await Promise.all([app.close(), clock.advance('1m')]);
    expect(log.warn).toContainEqual(expect.stringMatching(/^a closed after a grace period of 3s/));
  });

  test('the setting names the default executor, unless a configurer does', async () => {
    const options = below('task.execution', { executor: 'b', executors: { taskExecutor: null, b: null } });
    const { app } = await start(plain(Both, Mailer), options);
    await app.get(Mailer).send();
    expect(app.get(TaskExecutor, { name: 'b' }).stats.completed).toBe(1);

    const own = new SyncTaskExecutor();
    class Configurer extends AsyncConfigurer {
      getAsyncExecutor() {
        return own;
      }
    }
    await (await start(plain(Both, Mailer, Configurer), options)).app.get(Mailer).send();
    expect(own.stats.completed).toBe(1);
  });

  test.each(['scheduling.scheduler', 'execution.executor', 'execution.exception-handler'])(
    'task.%s must name a bean',
    async (key) => {
      expect(await faultsOf(start(Both, file(`task.${key}=nobody`)))).toEqual([
        expect.stringMatching(new RegExp(`^task.${key} \\(from .*:1\\): There is no .* named "nobody"`)),
      ]);
    },
  );
});

describe('without decorators', () => {
  test.each(['task', 'spring.task'])('%s.annotation-driven enables both, with a named handler', async (prefix) => {
    const seen = [];
    class Handlers {
      @Bean()
      pager() {
        return { handleUncaughtException: (error, method) => void seen.push(`${method}: ${error.message}`) };
      }
    }
    const { Job, runs } = job();
    const options = below(prefix, { 'annotation-driven': true, 'execution.exception-handler': 'pager' });
    const { app, clock, log } = await start(plain(Job, Mailer, Handlers), options);
    app.get(Mailer).fail();
    await clock.advance('1s');
    expect([runs.length, seen, log.warn, log.error]).toEqual([1, ['Mailer.fail: no route'], [], []]);
  });

  test.each([
    [{ ref: 'Mailer', method: 'send', 'fixed-rate': '1s' }, ['Job.run', 'mail']],
    [{ enabled: false }, []],
  ])('only a task with a ref enables scheduling: %j', async (mail, expected) => {
    const { names } = await start(plain(job().Job, Mailer), below('task.scheduling.tasks', { mail }));
    expect(names().sort()).toEqual(expected);
  });
});

describe('a reload', () => {
  test.each([
    ['task.scheduling.pool.size=0', /pool.size \(from .*:2\)/],
    ['task.scheduling.pool.sise=2', /Did you mean "task.scheduling.pool.size"/],
    ['task.scheduling.zone=Mars/Olympus', /Mars/],
  ])('is rejected whole for %s', async (line, message) => {
    const { config } = file('a=1');
    const { app } = await start(Both, { config });
    rewrite(config, `a=2\n${line}`);
    await expect(app.config.reload()).rejects.toThrow(message);
    expect(app.config.get('a')).toBe('1');
  });

  test('says once what needs a restart', async () => {
    const first = 'task.scheduling.pool.size=1\ntask.execution.pool.keep-alive=60s\n';
    const { config } = file(first);
    const { app, log } = await start(Both, { config });
    const warningsAfter = async (text) => (rewrite(config, text), await app.config.reload(), log.warn.splice(0));
    const second = 'task.scheduling.pool.size=2\ntask.execution.pool.keepAlive=1m\ntask.scheduling.zone=UTC\n';
    expect(await warningsAfter(second)).toEqual(['Restart to apply the change of task.scheduling.pool.size.']);
    expect(await warningsAfter(`${second}a=1`)).toEqual([]);
    expect(await warningsAfter(first)).toEqual([]);
    expect(await warningsAfter(`${first}task.execution.executors.mail=`)).toEqual([
      'Restart to apply the change of task.execution.executors.mail.',
    ]);
  });

  test('says that the first task needs a restart where scheduling is not enabled', async () => {
    const { config } = file('');
    const { app, log } = await start(plain(Mailer), { config });
    rewrite(config, 'task.scheduling.tasks.mail.ref=Mailer');
    await app.config.reload();
    expect(log.warn).toContain('Restart to apply the change of task.scheduling.tasks.');
  });
});
