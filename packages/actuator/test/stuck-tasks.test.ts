import { expect, test } from '@jest/globals';
import { startActuator } from './harness.js';

test('a body that outlasts its timeout shows in every view until it gives up its place', async () => {
  const { app, clock, call } = await startActuator();
  let runs = 0;
  const hangsOnce = () => ++runs === 2 && new Promise(() => {});
  app.tasks.add(hangsOnce, { name: 'nightly', cron: '@daily', zone: 'UTC', timeout: '10m', abandonAfter: '30h' });
  const views = async () => {
    const [health, { json: overview }, { json: tasks }, { text }] = await Promise.all(
      ['health', 'dashboard/tasks?filter=stuck', 'scheduledtasks', 'prometheus'].map((path) => call(path)),
    );
    const metric = (name) => Number(new RegExp(`^scheduling_task_${name}\\} (.*)`, 'm').exec(text)[1]);
    return {
      health: [health.status, health.json.components.tasks.details?.stuck],
      dashboard: [overview.counts.stuck, overview.counts.failing, overview.tasks.map(({ name }) => name)],
      task: [tasks.cron[0].stuck, tasks.cron[0].lastExecution.status],
      metrics: [
        'stuck{task="nightly"',
        'runs_total{task="nightly",outcome="timeout"',
        'abandoned_total{task="nightly"',
      ].map(metric),
    };
  };

  await clock.advance('2d 9m');
  expect(await views()).toEqual({
    health: [200, undefined],
    dashboard: [0, 0, []],
    task: [false, 'SUCCESS'],
    metrics: [0, 0, 0],
  });
  await clock.advance('1m');
  expect(await views()).toEqual({
    health: [503, ['nightly']],
    dashboard: [1, 1, ['nightly']],
    task: [true, 'ERROR'],
    metrics: [1, 1, 0],
  });
  await clock.advance('30h');
  expect(await views()).toEqual({
    health: [200, undefined],
    dashboard: [0, 1, []],
    task: [false, 'ERROR'],
    metrics: [0, 1, 1],
  });
});
