import { describe, expect, test } from '@jest/globals';
import { createActuator, EnableActuator, type HealthIndicator } from '../../actuator.js';
import { checkApplication } from '../../application/index.js';
import { Async, Bean, PooledTaskExecutor, TaskExecutor } from '../../index.js';
import { startActuator, startApp } from './harness.js';

test('a component that only implements HealthIndicator is named', async () => {
  class Database implements HealthIndicator {
    health() {
      return false;
    }
  }
  expect((await startActuator([Database])).lines).toEqual([
    expect.stringMatching(/^Database .*extends HealthIndicator/),
  ]);
  expect((await startApp([Database])).lines).toEqual([]);
});

describe('task.actuator.port', () => {
  const properties = { 'task.actuator.port': 0 };

  test('is named if no actuator follows the start', async () => {
    const { clock, lines } = await startApp([], { properties });
    await clock.advance('1m');
    expect(lines).toEqual([expect.stringMatching(/task\.actuator\.port.*@EnableActuator/)]);
  });

  test('is left alone if one does', async () => {
    const { app, clock, lines } = await startApp([], { properties });
    await clock.advance('1s');
    createActuator(app, { port: false });
    await clock.advance('1m');
    expect(lines).toEqual([]);
  });
});

describe('a check', () => {
  const check = (options, properties = {}) => {
    @EnableActuator(options)
    class App {}
    return checkApplication(App, { config: { env: {}, argv: [], properties } });
  };

  test.each([
    [{ tokn: 'x' }, {}, /Did you mean "token"/],
    [{ port: 70_000 }, {}, /port/],
    [{ metrics: { maxTaskLabels: -1 } }, {}, /maxTaskLabels/],
    [{}, { 'task.actuator.base-path': 'admin' }, /a path such as/],
  ])('finds the fault in %j, %j', async (options, properties, fault) => {
    await expect(check(options, properties)).rejects.toThrow(fault);
  });

  test('passes a valid actuator', async () => {
    expect(await check({ port: 0 })).toEqual({ tasks: [] });
  });
});

test.each([
  ['yes', true],
  ['on', true],
  ['no', false],
])('show-values=%s is a flag', async (word, shown) => {
  const properties = { 'task.actuator.show-values': word, 'no.colour': 'turquoise' };
  const { call } = await startActuator([], {}, { properties });
  expect((await call('env')).text.includes('turquoise')).toBe(shown);
});

test('health is down while @Async calls go to an executor that was closed by hand', async () => {
  class Mailer {
    @Async('mail') async send() {}
    @Bean(TaskExecutor) mail() {
      return new PooledTaskExecutor();
    }
    @Bean(TaskExecutor) batch() {
      return new PooledTaskExecutor();
    }
  }
  const { app, call } = await startActuator([Mailer]);
  await app.get(TaskExecutor, { name: 'batch' }).close();
  expect((await call('health')).status).toBe(200);
  await app.get(TaskExecutor, { name: 'mail' }).close();
  expect(await call('health')).toMatchObject({
    status: 503,
    json: { components: { executors: { details: { stalled: ['mail'] } } } },
  });
  await app.container.unbind(TaskExecutor);
  expect((await call('health')).status).toBe(200);
});
