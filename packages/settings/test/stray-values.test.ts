import { describe, expect, test } from '@jest/globals';
import { temporaryFolder, writeFiles } from '../../../test/support/temporary-folder.js';
import { createActuator } from '../../actuator.js';
import { serve } from '../../actuator/test/harness.js';
import { appOf, faultsOf, job, start } from '../../decorators/test/application.js';
import { TaskExecutor, TaskScheduler } from '../../index.js';
import { EXECUTORS, SCHEDULERS, SETTINGS } from '../src/setting-table.js';

function startWith(yaml, env = {}) {
  const dir = temporaryFolder();
  writeFiles(dir, { 'application.yml': yaml });
  return start(appOf(job().Job), { config: { dir, env } });
}

async function statusFor(app, token) {
  const origin = await serve(createActuator(app, { port: false }));
  const headers = token === undefined ? {} : { authorization: `Bearer ${token}` };
  return (await fetch(`${origin}/actuator/scheduledtasks`, { headers })).status;
}

describe('an empty setting', () => {
  const variableOf = (key) => key.toUpperCase().replace(/[.-]/g, '_');
  const each = (keys, value) => Object.fromEntries(keys.map((key) => [key, value]));

  test.each([
    { env: each(Object.keys(SETTINGS).map(variableOf), '') },
    { properties: each(Object.keys(SETTINGS), '${missing:}') },
    {
      properties: each(
        Object.keys(SETTINGS).map((key) => `spring.${key}`),
        ' ',
      ),
    },
  ])('is not set (%#)', async (config) => {
    const { Job, runs } = job();
    const { clock, log } = await start(appOf(Job), { config });
    await clock.advance('1s');
    expect([runs.length, log.warn]).toEqual([1, []]);
  });

  test('of a named pool leaves the others in force', async () => {
    const properties = {
      [`${SCHEDULERS.prefix}.main`]: each(Object.keys(SCHEDULERS.rows), ''),
      [`${EXECUTORS.prefix}.mail`]: { ...each(Object.keys(EXECUTORS.rows), ''), 'pool-size': '0-3' },
    };
    const { app } = await start(appOf(), { properties });
    expect(app.get(TaskExecutor, { name: 'mail' }).stats.maxSize).toBe(3);
  });

  test('in a variable declares no pool', async () => {
    const { app } = await startWith('', { TASK_SCHEDULING_SCHEDULERS_SLOW_POOL_SIZE: '' });
    expect(app.bindings(TaskScheduler).flatMap(({ names }) => names)).not.toContain('slow');
  });

  test('in a variable is named if it hides the value of a file', async () => {
    const { log } = await startWith('task.actuator.token: s3cret', { TASK_ACTUATOR_TOKEN: '' });
    expect(log.warn).toEqual([expect.stringMatching(/^TASK_ACTUATOR_TOKEN is empty, and hides .*application.yml:1/)]);
    expect(log.warn[0]).not.toContain('s3cret');
  });

  test('for the token opens nothing', async () => {
    const { app } = await startWith('', { TASK_ACTUATOR_TOKEN: '' });
    for (const token of [undefined, '', 'undefined']) expect(await statusFor(app, token)).toBe(401);
  });
});

describe('a section that is given a value', () => {
  test.each([
    ['task:\n  scheduling:\n    enabled:false', 'enabled'],
    ['spring:\n  task:\n    scheduling:\n      enabled=false', 'enabled'],
    ['task:\n  scheduling:\n    pool:\n      size:4', 'size'],
    ['task:\n  execution:\n    pool.coreSize:4', 'pool.core-size'],
    ['task:\n  scheduling.enabled:false', 'scheduling.enabled'],
    ['task:\n  actuator:\n    token:s3cret', 'token'],
  ])('fails the start for %j', async (yaml, name) => {
    const faults = await faultsOf(startWith(yaml));
    expect(faults).toEqual([expect.stringMatching(/application.yml:\d\) is a section/)]);
    expect(faults[0]).toContain(`write "${name}: "`);
    expect(faults[0]).not.toContain('s3cret');
  });

  test.each([
    ['task.scheduling: false'],
    ['spring.task: off'],
    ['task.execution: force'],
    ['task.actuator: 8081'],
    ['task.scheduling:\n  - nightly'],
    ['', { TASK_SCHEDULING: 'false' }],
  ])('is a warning for %j, which may be a key of the application', async (...[yaml, env]) => {
    expect((await startWith(yaml, env)).log.warn).toEqual([expect.stringMatching(/is a section, and .* is not read/)]);
  });

  test('is nothing for a variable TASK', async () => {
    expect((await startWith('', { TASK: 'build' })).log.warn).toEqual([]);
  });
});

describe('the token under spring.task.actuator', () => {
  test.each([
    ['spring:\n  task:\n    actuator:\n      token: right', {}],
    ['task.actuator.token: wrong', { SPRING_TASK_ACTUATOR_TOKEN: 'right' }],
    ['spring.task.actuator.token: wrong', { TASK_ACTUATOR_TOKEN: 'right' }],
  ])('has the rank of its source: %j, %j', async (yaml, env) => {
    const { app } = await startWith(yaml, env);
    expect([await statusFor(app, 'right'), await statusFor(app, 'wrong')]).toEqual([200, 401]);
  });
});

describe("Kubernetes' variables for a Service", () => {
  const linksOf = (service) => ({
    [`${service}_SERVICE_HOST`]: '10.0.0.11',
    [`${service}_SERVICE_PORT`]: '80',
    [`${service}_SERVICE_PORT_TIMEOUT`]: '80',
    [`${service}_PORT`]: 'tcp://10.0.0.11:80',
    [`${service}_PORT_80_TCP`]: 'tcp://10.0.0.11:80',
    [`${service}_PORT_80_TCP_PROTO`]: 'tcp',
    [`${service}_PORT_80_TCP_PORT`]: '80',
    [`${service}_PORT_80_TCP_ADDR`]: '10.0.0.11',
  });

  test.each([
    'TASK_ACTUATOR',
    'SPRING_TASK_ACTUATOR',
    'TASK_SCHEDULING',
    'TASK_SCHEDULING_TASKS',
    'TASK_SCHEDULING_TASKS_API',
    'TASK_EXECUTION_POOL',
    'TASK_EXECUTION_EXECUTORS_MAIL',
  ])('called %s are ignored, with one warning', async (service) => {
    const { log, names } = await startWith('', linksOf(service));
    expect([names(), log.warn]).toEqual([['Job.run'], [expect.stringMatching(`^${service}_PORT .*Kubernetes`)]]);
  });

  test('outside our prefixes are not mentioned', async () => {
    expect((await startWith('', linksOf('TASK_API'))).log.warn).toEqual([]);
  });

  test('leave the port of a file in force', async () => {
    const { app } = await startWith('task.actuator.port: 0', linksOf('TASK_ACTUATOR'));
    expect((await createActuator(app).listening).url).toMatch(/^http:\/\/127.0.0.1:\d+\/actuator$/);
  });

  test('are named as the cause where a placeholder asks for one', async () => {
    const faults = await faultsOf(startWith('task.actuator.port: ${API_PORT:0}', linksOf('API')));
    expect(faults).toEqual([expect.stringContaining('Kubernetes')]);
  });
});
