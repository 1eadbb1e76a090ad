import { describe, expect, test } from '@jest/globals';
import { start } from '../../decorators/test/application.js';
import { EnableAsync, EnableScheduling, TaskExecutor } from '../../index.js';

@EnableScheduling()
@EnableAsync()
class App {}

const logOf = async (task) => (await start(App, { properties: { task } })).log;

test.each([
  [{ pool: { 'max-size': 50 } }, /^task.execution.pool.max-size \(from .*from 8 to 50.*queue-capacity/],
  [{ executors: { mail: { 'core-size': 2, 'max-size': 4 } } }, /^task.execution.executors.mail.max-size .*from 2 to 4/],
  [{ simple: { 'reject-tasks-when-limit-reached': true } }, /reject-tasks-when-limit-reached .*no effect/],
  [
    { pool: { 'max-size': 4 }, simple: { 'concurrency-limit': 1, 'reject-tasks-when-limit-reached': true } },
    /reject-tasks.*queue-capacity/,
  ],
  [
    { pool: { 'queue-capacity': 4 }, simple: { 'concurrency-limit': 1, 'reject-tasks-when-limit-reached': true } },
    /reject-tasks.*queue-capacity/,
  ],
])('%j gets a warning', async (execution, warning) => {
  expect((await logOf({ execution })).warn).toEqual([expect.stringMatching(warning)]);
});

test.each([
  [{ pool: { 'max-size': 8 } }],
  [{ pool: { 'max-size': 50, 'queue-capacity': 10 } }],
  [{ simple: { 'reject-tasks-when-limit-reached': false } }],
  [{ executors: { mail: { 'pool-size': '0-25' } } }],
])('%j gets no line', async (execution) => {
  expect(await logOf({ execution })).toMatchObject({ warn: [], info: [] });
});

test.each([
  [
    { execution: { 'simple.cancel-remaining-tasks-on-close': true } },
    /on-close .*No effect: use shutdown.await-termination/,
  ],
  [
    { execution: { 'simple.concurrency-limit': 3, 'pool.core-size': 5 } },
    /execution.simple.concurrency-limit .*No effect/,
  ],
  [
    { scheduling: { 'simple.concurrency-limit': 3, 'pool.size': 5 } },
    /scheduling.simple.concurrency-limit .*No effect/,
  ],
])("%j, which is right in Boot's files, gets a note", async (task, note) => {
  expect(await logOf(task)).toMatchObject({ warn: [], info: [expect.stringMatching(note)] });
});

describe('spring.lifecycle.timeout-per-shutdown-phase', () => {
  const key = 'spring.lifecycle.timeout-per-shutdown-phase';

  /** When the shutdown aborts a run and a piece of work. */
  async function abortsOf(options) {
    const { app, clock, log } = await start(App, options);
    const warnings = [...log.warn];
    const aborts = [];
    const hang = (index, signal) => clock.sleep('1h', signal).catch(() => (aborts[index] = clock.monotonic()));
    app.tasks.add(({ signal }) => hang(0, signal), { initialDelay: 0 });
    app.get(TaskExecutor).execute((signal) => hang(1, signal));
    await clock.advance(0);
    await Promise.all([app.close(), clock.advance('1m')]);
    return [...aborts, ...warnings];
  }

  test.each([
    [{ properties: { [key]: '5s' } }, [5000, 5000]],
    [{ config: { env: { SPRING_LIFECYCLE_TIMEOUT_PER_SHUTDOWN_PHASE: '5s' } } }, [5000, 5000]],
    [{ properties: { [key]: '5s', 'task.execution.shutdown.await-termination-period': '9s' } }, [5000, 9000]],
    [{ properties: { [key]: '5s', 'task.execution.executors.mail.pool-size': 1 } }, [5000, 5000]],
    [{ properties: { [key]: '' } }, [30_000, 30_000]],
    [{ properties: { [key]: 'soon' } }, [30_000, 30_000, expect.stringMatching(/shutdown-phase .*not used/)]],
  ])('is the default grace period: %j', async (options, expected) => {
    expect(await abortsOf(options)).toEqual(expected);
  });
});
