import { expect, test } from '@jest/globals';
import { startActuator } from './harness.js';

test.each([
  [{ maxRuns: 2 }, 400],
  [{ maxRuns: 3 }, 200],
  [{ endAt: '2030-01-01T01:45:00Z' }, 400],
  [{ endAt: '2030-01-01T02:00:00Z' }, 200],
  [{ fixedRate: '2h', endAt: '2030-01-01T02:30:00Z' }, 400],
  [{ fixedRate: '40m', endAt: '2030-01-01T01:45:00Z' }, 200],
  [{ initialDelay: '1d', endAt: '2030-01-01T09:00:00Z' }, 400],
  [{ exclude: { windows: '00:00-24:00' } }, 400],
  [{ exclude: { windows: '00:00-23:00' } }, 200],
  [{ enabled: false }, 200],
  [{ cron: '-' }, 200],
  [{ enabled: false, bogus: 1 }, 400],
  [{ enabled: false, timeout: 'soon' }, 400],
])('reschedule with %j gives %d', async (changes, status) => {
  const { app, clock, post } = await startActuator();
  const task = app.tasks.add(() => {}, { name: 't', fixedRate: '1h' });
  await clock.advance('90m');
  expect((await post('scheduledtasks/t/reschedule', changes)).status).toBe(status);
  expect(task.state).not.toBe('completed');
});

test('changes are checked while scheduling is switched off', async () => {
  const { app, post } = await startActuator([], {}, { properties: { 'task.scheduling.enabled': 'false' } });
  app.tasks.add(() => {}, { name: 't', cron: '@daily' });
  expect((await post('scheduledtasks/t/reschedule', { cron: 'garbage' })).status).toBe(400);
  expect((await post('scheduledtasks/t/reschedule', { zone: 'UTC' })).status).toBe(200);
});

test('the reply names a run that was skipped, and input that was ignored', async () => {
  const { app, clock, call, post } = await startActuator();
  app.tasks.add(() => clock.sleep('1s'), { name: 't', cron: '@daily' });
  expect((await post('scheduledtasks/t/run')).json).not.toHaveProperty('skipped');
  expect(await post('scheduledtasks/t/run')).toMatchObject({ status: 202, json: { skipped: 'overlap' } });
  expect((await post('scheduledtasks/t/pause', { for: '10m' })).json.ignored).toEqual(['for']);
  expect((await post('scheduledtasks/-/resume?name=t', {})).json).not.toHaveProperty('ignored');
  expect((await call('scheduledtasks?status=running&limit=1')).json.ignored).toEqual(['status']);
});
