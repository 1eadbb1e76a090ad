import { once } from 'node:events';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from '@jest/globals';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { describeWith } from '../../../test/support/describe-with.js';
import { startRedis } from '../../../test/support/servers.js';
import { checkApplication } from '../../application/index.js';
import { Async, AsyncUncaughtExceptionHandler, Scheduled, TaskDecorator } from '../../index.js';
import { contextOf } from '../../scheduling/index.js';
import { rootOf, startNode, until } from './bullmq-application.js';

let runs, uncaught, open, gate;

class Work {
  @Async('queue')
  async echo(...args) {
    runs.push(args);
    return args;
  }

  @Async('queue')
  async flaky(failures) {
    if (runs.push('flaky') > failures) return runs.length;
    throw Object.assign(new RangeError(`failure ${runs.length}`), { code: 'E_FLAKY' });
  }

  @Async('queue')
  async held(signal) {
    runs.push('held');
    await (signal ? once(signal, 'abort') : gate);
    runs.push('let go');
    signal?.throwIfAborted();
    return 'done';
  }

  @Async('queue')
  async nest(depth) {
    return depth === 0 ? 0 : 1 + (await this.nest(depth - 1));
  }

  @Async('queue')
  async page(left) {
    if (left > 0) this.page(left - 1).catch(() => {});
    runs.push('start');
    await new Promise((resolve) => setTimeout(resolve, 100));
    runs.push('end');
  }

  @Async('queue')
  async odd() {
    runs.push('odd');
    return { run() {} };
  }

  @Async('queue')
  async token({ fencingToken }) {
    return fencingToken;
  }

  secret() {
    runs.push('secret');
  }
}

class Handler extends AsyncUncaughtExceptionHandler {
  handleUncaughtException(error, method, args) {
    uncaught.push([error.code, method, args]);
  }
}

describeWith('redis')('BullMqTaskExecutor', () => {
  let server, redis, queue;
  let count = 0;
  const node = (options = {}, components = [Work, Handler]) =>
    startNode(components, { connection: server.url, queue: queue.name, ...options });
  const unclaimed = () => redis.zcard(`bull:${queue.name}:unclaimed:due`);

  beforeAll(async () => {
    server = await startRedis();
    redis = new Redis(server.url);
  });
  afterAll(() => (redis.disconnect(), server.stop()));
  beforeEach(async () => {
    [runs, uncaught] = [[], []];
    gate = new Promise((resolve) => (open = resolve));
    queue = new Queue(`q${++count}`, { connection: redis });
    await queue.waitUntilReady();
  });
  afterEach(() => queue.close());

  test('connects only when needed, and refuses what cannot be stored at the call', async () => {
    const connections = async () => (await redis.info('stats')).match(/total_connections_received:\d+/)[0];
    const before = await connections();
    await checkApplication(rootOf([Work], { connection: server.url }), { config: { env: {}, argv: [] } });
    const { service, executor, app } = await node({ worker: false });
    await expect(service.echo(1, { a: [() => {}] })).rejects.toThrow(
      /Argument 2 of Work.echo .* \.a\[0\] is a function/,
    );
    await expect(executor.submit(() => 1)).rejects.toThrow('cannot store a function');
    expect(() => executor.execute(() => 1)).toThrow('cannot store a function');
    await app.close();
    expect(await connections()).toBe(before);
  });

  test('results come back though jobs are removed at once, also to a caller who asks late', async () => {
    await node({ connection: redis });
    const { service } = await node({ worker: false, connection: { host: '127.0.0.1', port: server.port } });
    const args = [new Date(5), undefined, new Map([[1n, NaN]])];
    const late = service.echo(...args);
    const numbers = Array.from({ length: 200 }, (_, index) => index);
    expect((await Promise.all(numbers.map((index) => service.echo(index)))).flat()).toEqual(numbers);
    expect(await late).toEqual(args);
    expect([runs.length, await queue.getCompletedCount()]).toEqual([201, 0]);
    expect(await redis.ping()).toBe('PONG');
  });

  test('retries, and gives the last error to the caller alone', async () => {
    const { service } = await node({ jobOptions: { attempts: 3, backoff: '10ms', removeOnFail: true } });
    expect(await service.flaky(2)).toBe(3);
    const error = await service.flaky(99).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RangeError);
    expect(error).toMatchObject({
      message: 'failure 6',
      code: 'E_FLAKY',
      stack: expect.stringContaining('Work.flaky'),
    });
    await expect(service.odd()).rejects.toThrow(/The result of Work.odd .* \.run is a function/);
    await until(async () => (await unclaimed()) === 0);
    expect([uncaught, runs.length]).toEqual([[], 7]);
  });

  test('a failure that nobody awaits is reported once, also when the caller has gone', async () => {
    const caller = await node({ worker: false, jobOptions: { attempts: 2 } });
    void caller.service.flaky(98);
    const waiting = caller.service.flaky(99).catch((error) => error);
    await caller.app.close();
    expect(await waiting).toMatchObject({ code: 'ERR_JOB_DETACHED', message: expect.stringContaining('stays queued') });
    await Promise.all([node(), node()]);
    await until(() => uncaught.length >= 2);
    expect(uncaught).toEqual([98, 99].map((n) => ['E_FLAKY', 'Work.flaky', [n]]));
    expect([await unclaimed(), runs.length]).toEqual([0, 4]);
  });

  test('a failed job that an operator retries runs again', async () => {
    await expect((await node()).service.flaky(1)).rejects.toThrow('failure 1');
    await until(async () => (await queue.getFailedCount()) === 1);
    await (await queue.getFailed())[0].retry('failed', { resetAttemptsMade: true });
    await until(() => runs.length === 2);
  });

  test('a forged job runs nothing and is not retried', async () => {
    await node({ unknownMethodTimeout: 20 });
    const jobs = [];
    for (const [name, data] of [
      ['Work.secret', { format: 1, args: [] }],
      ['Work.constructor', { format: 1, args: [] }],
      ['Work.echo', { format: 2 }],
      ['Work.echo', { args: [1] }],
      ['Work.echo', null],
    ]) {
      jobs.push(await queue.add(name, data, { attempts: 5 }));
    }
    await until(async () => (await queue.getFailedCount()) === 5 && uncaught.length === 5);
    for (const { id } of jobs) expect((await queue.getJob(id)).attemptsMade).toBe(1);
    expect(runs).toEqual([]);
  });

  test('an old worker leaves a new method for a new one', async () => {
    const old = await node({}, [Handler]);
    const result = (await node({ worker: false })).service.echo('new');
    await until(() => old.log.warn.some((line) => line.includes('newer worker')));
    await old.app.close();
    await node();
    expect(await result).toEqual(['new']);
  });

  test('close finishes the running job and leaves the rest queued', async () => {
    const { service, app, log } = await node({ concurrency: 1 });
    const running = service.held().then(String);
    const queued = service.echo().catch((error) => error.code);
    await until(() => runs.length === 1);
    const closing = app.close();
    expect(await queued).toBe('ERR_JOB_DETACHED');
    open();
    await closing;
    expect(await running).toBe('done');
    expect(await queue.getJobCounts('waiting', 'active')).toMatchObject({ waiting: 1, active: 0 });
    expect([runs, log.warn, log.error]).toEqual([['held', 'let go'], [], []]);
  });

  test('a job that the end of the grace period aborts goes back to the queue', async () => {
    const { service, app } = await node({ gracePeriod: 20 });
    const result = service.held(new AbortController().signal).catch((error) => error.code);
    await until(() => runs.length === 1);
    await app.close();
    expect(await result).toBe('ERR_JOB_DETACHED');
    expect(await queue.getWaiting()).toMatchObject([{ attemptsMade: 0, attemptsStarted: 1 }]);
  });

  test("a caller's abort reaches the body, which is not retried", async () => {
    const { service } = await node({ jobOptions: { attempts: 3 } });
    const controller = new AbortController();
    const result = service.held(controller.signal).catch((error) => error);
    await until(() => runs.length === 1);
    controller.abort('enough');
    expect(await result).toBe('enough');
    await until(async () => (await queue.getFailedCount()) === 1);
    expect([runs, uncaught]).toEqual([['held', 'let go'], []]);
  });

  test('a job whose lock is lost is told to abort', async () => {
    const { service } = await node({ lockDuration: 1000, maxStalledCount: 0 });
    void service.held(new AbortController().signal);
    await until(() => runs.length === 1);
    await redis.del(`bull:${queue.name}:${(await queue.getActive())[0].id}:lock`);
    await until(() => runs.length === 2);
  });

  test('a job that is removed does not leave its caller waiting', async () => {
    const result = (await node({ worker: false })).service.echo().catch((error) => error.code);
    await until(async () => (await queue.getWaitingCount()) === 1);
    await queue.drain();
    expect(await result).toBe('ERR_JOB_LOST');
  });

  test('jobs that await jobs do not deadlock a full worker', async () => {
    const { service } = await node({ concurrency: 1 });
    expect(await Promise.all([service.nest(3), service.nest(2)])).toEqual([3, 2]);
  });

  test('a job lends its slot to no job that it does not await', async () => {
    await (await node({ concurrency: 1 })).service.page(2);
    await until(() => runs.length === 6);
    expect(runs).toEqual(['start', 'end', 'start', 'end', 'start', 'end']);
  });

  test("a scheduled method gets its context and the decorators' carrier, and can cancel its task", async () => {
    class Ticker {
      @Scheduled({ fixedDelay: '1h' })
      @Async('queue')
      async tick({ name, scheduledAt, attempt, cancel }) {
        runs.push([name, scheduledAt instanceof Date, attempt]);
        cancel();
      }
    }
    class Trace extends TaskDecorator {
      decorate(run, { kind, carrier }) {
        if (kind === 'submitted') carrier.trace = 'abc';
        if (kind === 'remote') runs.push(carrier.trace);
        return run;
      }
    }
    const { app } = await node({}, [Ticker, Trace]);
    const task = app.tasks.get('Ticker.tick');
    await until(() => task.state === 'cancelled');
    expect(runs).toEqual(['abc', ['Ticker.tick', true, 1]]);
  });

  test('a context keeps its fencing token', async () => {
    expect(await (await node()).service.token(contextOf({ task: { name: 'task' }, slot: 0 }, 1, 42))).toBe(42);
  });

  test('an outage is logged once, holds a bounded number of calls, and needs no restart', async () => {
    const own = await startRedis({ appendonly: true });
    try {
      const { service, log, app, executor } = await node({ connection: own.url, queueCapacity: 2 });
      await service.echo(0);
      await own.kill();
      await until(() => log.warn.length > 0);
      const held = Promise.all([service.echo(1), service.echo(2)]);
      await expect(service.echo(3)).rejects.toMatchObject({ reason: 'saturated' });
      expect(executor.stats).toMatchObject({ queued: 2, active: 0 });
      await own.restart();
      expect(await held).toEqual([[1], [2]]);
      expect(log.warn).toEqual([expect.stringContaining('cannot reach Redis')]);
      expect(log.info).toEqual([expect.stringContaining('reached Redis again')]);
      await app.close();
    } finally {
      await own.stop();
    }
  });
});
