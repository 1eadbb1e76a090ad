import { expect, test } from '@jest/globals';
import { temporaryFolder, writeFiles } from '../../../test/support/temporary-folder.js';
import {
  Async,
  Bean,
  ConditionalOnProperty,
  Configuration,
  EnableAsync,
  PooledTaskScheduler,
  Scheduled,
  TaskExecutor,
  TaskScheduler,
} from '../../index.js';
import { appOf, job, start } from './application.js';

async function startWith(root, text) {
  const dir = temporaryFolder();
  const write = (content) => writeFiles(dir, { 'application.properties': content });
  write(text);
  const started = await start(root, { config: { dir } });
  return { ...started, reload: (content) => (write(content), started.app.config.reload()) };
}

test.each(['a', ''])(
  '@Async keeps the executor that its placeholder gave at start (%j), and says so once',
  async (first) => {
    @EnableAsync()
    @Configuration()
    class App {
      @Async('${pool}') async call() {}
    }
    const pools =
      'task.execution.executor=a\ntask.execution.executors.a.pool-size=1\ntask.execution.executors.b.pool-size=1\n';
    const { app, log, reload } = await startWith(App, `${pools}pool=${first}`);
    await reload(`${pools}pool=b`);
    await reload(`${pools}pool=b\nother=1`);
    app.container.bind('unrelated').toConstantValue(1);
    await app.get(App).call();
    expect(app.get(TaskExecutor, { name: 'a' }).stats.completed).toBe(1);
    await reload(`${pools}pool=${first}`);
    expect(log.warn).toEqual(['Restart to apply the change of the TaskExecutor "${pool}".']);
  },
);

test('a reload that would turn a condition asks for a restart', async () => {
  @ConditionalOnProperty('billing.enabled')
  class Billing {}
  @ConditionalOnProperty('audit.enabled')
  class Audit {}
  const { log, reload } = await startWith(appOf(Billing, Audit), 'billing.enabled=true');
  await reload('billing.enabled=yes\naudit.enabled=false');
  expect(log.warn).toEqual([]);
  await reload('billing.enabled=false\naudit.enabled=true');
  expect(log.warn).toEqual([
    'Restart to apply the change of @ConditionalOnProperty(billing.enabled) on Billing, @ConditionalOnProperty(audit.enabled) on Audit.',
  ]);
});

test.each(['both=garbage', 'region=us', 'size=2'])(
  "a reload that changes a job's %s asks for a restart",
  async (line) => {
    class Export {
      execute() {}
      configureTasks(registrar) {
        const triggers = [{ fixedRate: '${rate:1h}', data: { size: '${size:1}' } }];
        const data = { region: '${region:eu}', id: '${random.uuid}' };
        registrar.addJob({ job: Export, concurrent: '${both:true}', data, triggers });
      }
    }
    const { log, reload } = await startWith(appOf(Export), '');
    await reload('rate=2h');
    expect(log.warn).toEqual([]);
    await reload(line);
    expect(log.warn).toEqual(['Restart to apply the change of concurrent or data of the job "Export".']);
  },
);

test('a reload switches the tasks of an application without @EnableScheduling', async () => {
  class App {
    @Bean(TaskScheduler) scheduler() {
      return new PooledTaskScheduler();
    }
  }
  const { app, reload } = await startWith(App, '');
  const task = app.tasks.add(() => {}, { fixedRate: '1h' });
  await reload('task.scheduling.enabled=false');
  expect(task.state).toBe('disabled');
  await reload('task.scheduling.zone=Asia/Tokyo');
  expect([task.state, app.tasks.add(() => {}, { cron: '@daily' }).schedule.zone]).toEqual(['scheduled', 'Asia/Tokyo']);
});

test('a reload does not call a one-off task that has run rescheduled', async () => {
  const { Job, runs } = job({ initialDelay: '${delay}' });
  const { clock, log, reload } = await startWith(appOf(Job), 'delay=1s');
  await clock.advance('2s');
  await reload('delay=5s');
  await clock.advance('1m');
  expect([runs.length, log.info.filter((line) => line.startsWith('Job.run'))]).toEqual([
    1,
    [expect.stringMatching(/has completed/)],
  ]);
});

test('an override that disables one schedule of a method names those that go on', async () => {
  class Reports {
    @Scheduled({ fixedRate: '1h' }) @Scheduled({ cron: '@daily' }) send() {}
  }
  const key = 'task.scheduling.tasks.Reports.send';
  const { log, reload } = await startWith(appOf(Reports), `${key}.enabled=false`);
  expect(log.warn).toEqual([expect.stringMatching(/disables "Reports\.send", but "Reports\.send#2" goes on/)]);
  await reload(`${key}.enabled=false\n${key}#2.enabled=true`);
  await reload(`${key}.fixed-rate=2h`);
  await reload(`${key}.enabled=false\ntask.scheduling.enabled=false`);
  expect(log.warn).toHaveLength(1);
});
