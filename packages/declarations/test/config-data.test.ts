import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterEach, expect, it } from '@jest/globals';
import { Container } from 'inversify';
import { bootstrap, Configuration, EnableScheduling, Scheduled } from '../../index.js';
import { VirtualClock } from '../../testing/index.js';

const YAML = 'application.yml';
const cleanUp: (() => unknown)[] = [];
afterEach(async () => {
  for (const step of cleanUp.splice(0).reverse()) await step();
});

async function start(files: Record<string, string>, { container = new Container(), components = [] } = {}) {
  const dir = mkdtempSync(path.join(tmpdir(), 'config-data-'));
  cleanUp.push(() => rmSync(dir, { recursive: true }));
  const write = (name: string, text: string) => {
    mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
    writeFileSync(path.join(dir, name), text);
  };
  for (const [name, text] of Object.entries(files)) write(name, text);
  const clock = new VirtualClock('2030-01-01T00:00:00Z');
  const runs: number[] = [];
  container.bind('job').toConstantValue({ run: () => void runs.push(clock.monotonic() / 1000) });
  @EnableScheduling()
  @Configuration({ components })
  class App {}
  const lines: string[] = [];
  const log = (line: string) => void lines.push(line);
  const config = { dir, env: {}, argv: [], files: Object.keys(files).filter((name) => name.endsWith('.xml')) };
  const logger = { debug() {}, info: log, warn: log, error: log };
  const app = await bootstrap(App, { container, clock, logger, config, signals: false });
  cleanUp.push(() => app.close());
  return { app, clock, runs, lines, write };
}

it('runs an XML task on each of its schedules', async () => {
  const { app, clock, runs } = await start({
    'tasks.xml': `<beans xmlns:task="http://www.springframework.org/schema/task"><task:scheduled-tasks>
      <task:scheduled ref="job" method="run" cron="*/10 * * * * *" fixed-rate="7000"/>
    </task:scheduled-tasks></beans>`,
  });
  await clock.advance('15s');
  expect(runs).toEqual([0, 7, 10, 14]);
  expect(app.tasks.list().map(({ name }) => name)).toEqual(['job.run', 'job.run#2']);
});

it('gives each task a random delay of its own, which only an edit of it changes', async () => {
  class Decorated {
    @Scheduled({ fixedRate: '1d', initialDelayString: '$<random.long(1,1000000000000)>' }) run() {}
  }
  const task = (range: string) =>
    `{ ref: job, method: run, fixed-rate: 1d, initial-delay: "\${random.long(${range})}" }`;
  const text = (range: string) => `task.scheduling.tasks:\n  a: ${task('1,1000000000000')}\n  b: ${task(range)}\n`;
  const { app, lines, write } = await start({ [YAML]: text('1,1000000000000') }, { components: [Decorated] });
  const due = () => app.tasks.list().map((one) => one.nextRuns(1)[0].getTime());
  const before = due();
  write(YAML, `${text('1,1000000000000')}other: 1`);
  expect([await app.config.reload(), due(), new Set(before).size, lines]).toEqual([['other'], before, 3, []]);
  write(YAML, text('5,6'));
  await app.config.reload();
  expect(lines).toEqual(['b was rescheduled from the config.']);
});

it.each([
  ['[2030-01-03]', [1, 3, 4]],
  ['2030-01-03', [1, 3, 4]],
])("replaces a task's whole list by %s of a later document", async (dates, days) => {
  const { clock, runs } = await start({
    [YAML]: `task.scheduling.tasks.a:
      { ref: job, method: run, cron: "@daily", zone: UTC, exclude.dates: [2030-01-02, 2030-01-04] }
---
task.scheduling.tasks.a.exclude.dates: ${dates}`,
  });
  await clock.advance('4d');
  expect(runs.map((seconds) => seconds / 86_400)).toEqual(days);
});

it('takes the files of a config tree as one source', async () => {
  const option = (name: string, value: string) => [`tree/task.scheduling.tasks.a/${name}`, `${value}\n`];
  const { clock, runs } = await start({
    [YAML]: 'spring.config.import: configtree:tree/',
    ...Object.fromEntries([
      ...[option('ref', 'job'), option('method', 'run'), option('cron', '@daily'), option('zone', 'UTC')],
      ...[option('exclude.dates[0]', '2030-01-02'), option('exclude.dates[1]', '2030-01-03')],
    ]),
  });
  await clock.advance('3d');
  expect(runs).toEqual([3 * 86_400]);
});

it("logs the warnings of the load to the application's logger", async () => {
  const { lines } = await start({ [YAML]: 'spring.config.import: "optional:vault://"' });
  expect(lines).toEqual([expect.stringMatching(/^application.yml:1: config cannot be read from "vault:"/)]);
});

it('finds services in a large container by id, by a small first letter and by a constraint', async () => {
  const container = new Container();
  const called: string[] = [];
  const service = (name: string) => ({ run: () => void called.push(name) });
  for (let n = 0; n < 300; n++) container.bind(`Service${n}`).toConstantValue(service(`Service${n}`));
  container
    .bind('other')
    .toConstantValue(service('hidden'))
    .when(({ name }) => name === 'hidden');
  const refs = ['Service1', 'Service2', 'service3', 'hidden'];
  const tasks = refs.map((ref) => `  ${ref}: { ref: ${ref}, method: run, initial-delay: 1s }`);
  const { clock } = await start({ [YAML]: `task.scheduling.tasks:\n${tasks.join('\n')}` }, { container });
  await clock.advance('1s');
  expect(called).toEqual(['Service1', 'Service2', 'Service3', 'hidden']);
});
