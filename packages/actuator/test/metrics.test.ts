import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { Counter, register, Registry } from 'prom-client';
import { root } from '../../../test/support/paths.js';
import { TaskExecutor } from '../../execution/index.js';
import { sample, start, START } from './metrics-harness.js';

const fail = () => Promise.reject(new Error('no'));

function value(text, series) {
  const line = text.split('\n').find((each) => each.startsWith(`scheduling_${series} `));
  return line && Number(line.split(' ').at(-1));
}
const runs = (text, task, outcome) => value(text, `task_runs_total{task="${task}",outcome="${outcome}"}`);

test('counts outcomes, retries and skips, and times runs', async () => {
  const { clock, mount, tasks } = await start();
  const scrape = mount();
  tasks.add(() => clock.sleep('2s'), { name: 'good', cron: '10 * * * * *' });
  tasks.add(fail, { name: 'bad', cron: '10 * * * * *', retry: { maxRetries: 2, delay: '1s' } });
  tasks.add(() => clock.sleep('6s'), { name: 'slow', cron: '10,15 * * * * *', overlap: 'skip' });
  tasks.add(() => {}, { name: 'idle', cron: '0 0 12 * * *' }).pause();
  await clock.advance('20s');
  const text = await scrape();
  expect([runs(text, 'good', 'success'), runs(text, 'bad', 'failure'), runs(text, 'idle', 'failure')]).toEqual([
    1, 1, 0,
  ]);
  const expected = {
    'task_retries_total{task="bad"}': 2,
    'task_skips_total{task="slow",reason="overlap"}': 1,
    'task_duration_seconds_sum{task="good"}': 2,
    'task_lateness_seconds_count{task="good"}': 1,
    'task_last_success_timestamp_seconds{task="good"}': Date.parse(START) / 1000 + 12,
    'task_last_success_timestamp_seconds{task="bad"}': undefined,
    'task_next_run_timestamp_seconds{task="good"}': Date.parse(START) / 1000 + 70,
    'task_last_run_failed{task="bad"}': 1,
    'task_last_run_failed{task="good"}': 0,
    'task_overdue_seconds{task="good"}': 0,
    'task_paused{task="idle"}': 1,
    'tasks{state="scheduled"}': 3,
  };
  expect(Object.fromEntries(Object.keys(expected).map((series) => [series, value(text, series)]))).toEqual(expected);
  expect(register.getMetricsAsArray()).toEqual([]);
});

test('misses no run from before the actuator, or from while prom-client loads', async () => {
  const { mount, tasks } = await start();
  const task = tasks.add(() => {}, { name: 'early', cron: '0 0 12 * * *' });
  await task.runNow();
  const scrape = mount();
  void task.runNow();
  const text = await scrape();
  expect(runs(text, 'early', 'success')).toBe(2);
  expect(value(text, 'task_duration_seconds_count{task="early"}')).toBe(2);
  expect(value(text, 'task_lateness_seconds_count{task="early"}')).toBe(0);
});

test('shows lateness, executors, lost leases and a failing store', async () => {
  const { app, clock, mount, tasks, runtime } = await start();
  const scrape = mount();
  const task = tasks.add(() => {}, { name: 'late', cron: '10 * * * * *' });
  clock.jump(13_000);
  expect(value(await scrape(), 'task_overdue_seconds{task="late"}')).toBe(3);
  await clock.advance('10s');
  const { startedAt, scheduledAt } = task.lastRun;
  tasks.events.emit({ type: 'lease-lost', task, scheduledAt, fencingToken: 1 });
  runtime.pools.stores = () => [{ failure: { error: 'down' } }, {}];
  for (let count = 0; count < 11; count++) app.get(TaskExecutor).execute(() => clock.sleep('1s'));
  const text = await scrape();
  await clock.advance('5s');
  expect(startedAt - scheduledAt).toBeGreaterThanOrEqual(3000);
  expect(value(text, 'task_lateness_seconds_sum{task="late"}')).toBe((startedAt - scheduledAt) / 1000);
  expect(value(text, 'task_lease_losses_total{task="late"}')).toBe(1);
  expect(value(text, 'stores_failing')).toBe(1);
  expect(value(text, 'executor_active{executor="applicationTaskExecutor"}')).toBe(8);
  expect(value(text, 'executor_queued{executor="applicationTaskExecutor"}')).toBe(3);
});

test('labels are bounded, and a removed task leaves only what no scrape has seen', async () => {
  const { mount, tasks } = await start();
  const scrape = mount({ maxTaskLabels: 2 });
  const labels = (text) => [...new Set([...text.matchAll(/task="(.*?)"/g)].map(([, name]) => name))];
  for (const name of 'abcde') await tasks.add(fail, { name, cron: '0 0 12 * * *' }).runNow();
  const before = await scrape();
  expect(labels(before)).toEqual(['a', 'b', '(other)']);
  expect(runs(before, '(other)', 'failure')).toBe(3);
  await tasks.get('a').runNow();
  tasks.remove('a');
  const after = await scrape();
  expect(labels(after)).toEqual(['b', 'c', '(other)']);
  expect([runs(after, '(other)', 'failure'), runs(after, 'c', 'failure')]).toEqual([4, 0]);
});

test.each([Registry.PROMETHEUS_CONTENT_TYPE, Registry.OPENMETRICS_CONTENT_TYPE])(
  'two actuators, and then another application, share a registry of %s',
  async (type) => {
    const registry = new Registry(type);
    new Counter({ name: 'own_total', help: 'Own.', registers: [registry] }).inc();
    for (let round = 0; round < 2; round++) {
      const { app, mount, tasks } = await start();
      const scrapes = [mount({ registry }), mount({ registry })];
      await tasks.add(() => {}, { name: 'once', cron: '0 0 12 * * *' }).runNow();
      for (const scrape of scrapes) expect(runs(await scrape(), 'once', 'success')).toBe(1);
      expect(await scrapes[0]()).toContain('own_total 1');
      await app.close();
    }
  },
);

test('bad options are refused', async () => {
  const { mount } = await start();
  expect(() => mount({ maxTaskLabels: -1 })).toThrow(/maxTaskLabels/);
  expect(() => mount({ registry: {} })).toThrow(/registry/);
});

test('names stay text', async () => {
  const text = await sample();
  expect(runs(text, String.raw`a\"} 1\nfake{b=\"\\`, 'success')).toBe(1);
  expect(runs(text, '(other)', 'success')).toBe(1);
  expect(text).not.toMatch(/^fake/m);
});

test.each(['monitoring/grafana-dashboard.json', 'monitoring/alert-rules.yml', 'docs/metrics.md'])(
  '%s names only metrics that exist',
  async (file) => {
    const real = (await sample()).match(/^\w+|(?<=^# TYPE )\w+/gm);
    const named = readFileSync(path.join(root, file), 'utf8').match(/\bscheduling_\w+/g);
    expect(named.length).toBeGreaterThan(8);
    expect(named.filter((name) => !real.includes(name))).toEqual([]);
  },
);
