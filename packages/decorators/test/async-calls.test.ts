import { AsyncResource } from 'node:async_hooks';
import { describe, expect, jest, test } from '@jest/globals';
import { Container, inject, preDestroy } from 'inversify';
import {
  ApplicationContext,
  Async,
  AsyncUncaughtExceptionHandler,
  Bean,
  EnableAsync,
  PooledTaskExecutor,
  PooledTaskScheduler,
  Scheduled,
  TaskDecorator,
  TaskExecutor,
} from '../../index.js';
import { collected } from '../../../test/support/garbage.js';
import { appOf, newClock, start } from './application.js';

@EnableAsync()
class WithAsync {}

class Calls {
  @Async() async run(body) {
    return body();
  }
}

async function startCalls(pool, ...components) {
  const properties = Object.fromEntries(
    Object.entries(pool).map(([key, value]) => [`task.execution.pool.${key}`, value]),
  );
  const started = await start(appOf(WithAsync, Calls, ...components), { properties });
  return { ...started, calls: started.app.get(Calls) };
}

describe('a pool never has more bodies working than its size', () => {
  const ignore = () => {};
  test.each([
    ['void', () => {}],
    ['catch', (result) => result.catch(ignore)],
    ['then and catch', (result) => result.then(ignore).catch(ignore)],
    ['finally', (result) => result.finally(ignore)],
    ['the reject of a promise', (result) => new Promise((_, reject) => result.catch(reject))],
    ['a bound function', (result) => result.then(ignore.bind(null))],
    ['a built-in function', (result) => result.then(String)],
  ])('when a call leaves the next to itself with %s', async (_, leave) => {
    const { calls, clock } = await startCalls({ 'core-size': '2' });
    let [working, peak, pages] = [0, 0, 0];
    const page = async () => {
      peak = Math.max(peak, ++working);
      if (++pages < 200) leave(calls.run(page));
      await clock.sleep('1s');
      working--;
    };
    calls.run(page);
    await clock.advance('100s');
    expect([peak, pages, working]).toEqual([2, 200, 0]);
  });

  test.each([
    ['await', async (result) => await result],
    ['return', (result) => result],
    ['Promise.all', async (result) => (await Promise.all([result]))[0]],
    [
      'a chain',
      async (result) =>
        await result
          .then((value) => value)
          .catch(ignore)
          .finally(ignore),
    ],
    [
      'a promise of its own',
      (result) => new Promise((resolve, reject) => result.then((value) => resolve(value), reject)),
    ],
    [
      'a callback that resolves, and its reject',
      (result) => new Promise((resolve, reject) => result.then((value) => resolve(value)).catch(reject)),
    ],
    ['finally with its resolve', (result) => new Promise((resolve) => result.finally(resolve)).then(() => 'inner')],
    ['handing on its resolve', (result) => new Promise((resolve, reject) => result.then(resolve).catch(reject))],
  ])('and still lends the slot of a call that waits by %s', async (_, wait) => {
    const { calls } = await startCalls({ 'core-size': '1' });
    expect(await calls.run(() => wait(calls.run(() => 'inner')))).toBe('inner');
  });
});

describe("an awaited call gets its caller's slot", () => {
  test('also if it was made outside the pool', async () => {
    const { calls, clock } = await startCalls({ 'core-size': '2' });
    const results = [];
    const work = () => calls.run(() => clock.sleep('1s').then(() => token)).then((value) => results.push(value));
    void [work(), work()];
    const token = calls.run(() => 'token');
    await clock.advance('1s');
    expect(results).toEqual(['token', 'token']);
  });

  class Delegating extends TaskExecutor {
    pool = new PooledTaskExecutor({ coreSize: 1, queueCapacity: 0 });
    execute = (fn, options) => this.pool.execute(fn, options);
    submit = (fn, options) =>
      new Promise((resolve, reject) => this.execute(() => Promise.resolve().then(fn).then(resolve, reject), options));
    close = (options) => this.pool.close(options);
  }
  class OwnExecutor {
    @Bean(TaskExecutor) taskExecutor() {
      return new Delegating();
    }
  }
  class Snapshots extends TaskDecorator {
    decorate = (run) => AsyncResource.bind(run);
  }

  test.each([
    ['an executor that passes it on to a pool', OwnExecutor],
    ['a task decorator that restores the async context', Snapshots],
  ])('also behind %s', async (_, component) => {
    const { calls, clock } = await startCalls({ 'core-size': '1' }, component);
    let result;
    calls.run(() => calls.run(() => 'inner')).then((value) => (result = value));
    await clock.advance(0);
    expect(result).toBe('inner');
  });
});

test('a failure that reaches two chains that nobody awaits is reported once', async () => {
  const { calls, clock, log } = await startCalls({});
  const result = calls.run(() => Promise.reject(new Error('boom')));
  result.then(() => {});
  result.finally(() => {});
  await clock.advance('1s');
  expect(log.error).toEqual([expect.stringContaining('boom')]);
});

describe('a handler of uncaught failures that makes calls', () => {
  function handlerThat(react) {
    const heard = [];
    class Handler extends AsyncUncaughtExceptionHandler {
      @inject(Calls) calls;
      handleUncaughtException(error) {
        // Ends the loop of a library that does not.
        if (heard.push(error.reason ?? error.message) < 1000) return react(this.calls, heard.length);
      }
    }
    return { Handler, heard };
  }
  const fail = () => Promise.reject(new Error('boom'));

  test.each([
    ['at once', (calls) => void calls.run(() => {})],
    ['after an await', async (calls) => void (await null, calls.run(() => {}))],
  ])('to a full pool, %s, is told once, and the refusal is logged', async (_, react) => {
    const { Handler, heard } = handlerThat(react);
    const { calls, clock, log } = await startCalls({ 'core-size': '1', 'queue-capacity': '0' }, Handler);
    calls.run(() => clock.sleep('1s'));
    calls.run(() => {});
    await clock.advance('1s');
    expect([heard, log.error]).toEqual([['saturated'], [expect.stringContaining('did not run "Calls.run"')]]);
  });

  test.each([
    ['itself', (calls) => void calls.run(fail)],
    ['through another call', (calls) => void calls.run(() => void calls.run(fail))],
  ])('which always fail, %s, is told ten times, and then the log is', async (_, react) => {
    const { Handler, heard } = handlerThat(react);
    const { calls, clock, log } = await startCalls({}, Handler);
    calls.run(fail);
    await clock.advance(0);
    expect([heard.length, log.error]).toEqual([10, [expect.stringContaining('boom')]]);
  });

  test('can repeat a call a few times, and hears of every unrelated failure', async () => {
    const { Handler, heard } = handlerThat((calls, count) => void (count < 3 && calls.run(fail)));
    const { calls, clock, log } = await startCalls({}, Handler);
    for (let round = 0; round < 20; round++) await Promise.all([void calls.run(fail), clock.advance(0)]);
    expect([heard.length, log.error]).toEqual([22, []]);
  });
});

describe('calls keep their order', () => {
  test.each([0, 1, 2, 3, 4])('%i turns apart, after a child container resolved something', async (turns) => {
    const { calls, container } = await startCalls({ 'core-size': '1' });
    const order = [];
    const child = new Container({ parent: container });
    child.bind('id').to(Calls);
    child.get('id');
    const first = calls.run(() => order.push('a'));
    for (let turn = 0; turn < turns; turn++) await null;
    await Promise.all([first, calls.run(() => order.push('b'))]);
    expect(order).toEqual(['a', 'b']);
  });

  test('while their executor is being built, also after a build that failed', async () => {
    class Late {
      @Async('late') async put(into, item) {
        into.push(item);
      }
    }
    const { container } = await startCalls({});
    let builds = 0;
    const build = async () => (builds++ ? new PooledTaskExecutor({ coreSize: 1 }) : Promise.reject(new Error('down')));
    container.bind('late').toDynamicValue(build);
    container.bind(Late).toSelf();
    const [late, order, results] = [container.get(Late), [], []];
    await expect(late.put(order, 'lost')).rejects.toThrow('down');
    for (let item = 0; item < 30; item++) await void results.push(late.put(order, item));
    await Promise.all(results);
    expect(order).toEqual([...results.keys()]);
  });
});

test('a spy that is put on the class after the start is what runs, on the executor', async () => {
  const { calls, app } = await startCalls({});
  const spy = jest.spyOn(Calls.prototype, 'run').mockResolvedValue('spied');
  const spied = await calls.run(() => 'real');
  spy.mockRestore();
  expect([spied, await calls.run(() => 'real')]).toEqual(['spied', 'real']);
  expect(app.get(TaskExecutor).stats.completed).toBe(2);
});

describe('a service that is being destroyed', () => {
  class Buffer {
    flushed = false;
    @Async() async flush() {
      this.flushed = true;
    }
    @preDestroy() async destroy() {
      await this.flush();
    }
  }

  test('can await its own call', async () => {
    const { app, log } = await startCalls({}, Buffer);
    const buffer = app.get(Buffer);
    await app.close();
    expect([buffer.flushed, log.error]).toEqual([true, []]);
    await expect(buffer.flush()).rejects.toMatchObject({ reason: 'closed' });
  });

  test('also when calls that outlasted the grace period fill the pool', async () => {
    const { app, calls, clock, log } = await startCalls({ 'core-size': '1' }, Buffer);
    const buffer = app.get(Buffer);
    calls.run(() => new Promise(() => {}));
    await Promise.all([app.close(), clock.advance('30s')]);
    expect([buffer.flushed, log.warn]).toEqual([true, [expect.stringContaining('Did not end')]]);
  });
});

describe.each([
  ['a task', []],
  ['an @Async task', [WithAsync]],
])('%s that closes the application', (_, imports) => {
  async function closedBy(close) {
    const [clock, events] = [newClock(), []];
    const note = (event) => events.push(`${event}@${clock.monotonic()}`);
    class Job {
      @inject(ApplicationContext) context;
      @Async() @Scheduled({ initialDelay: 0 }) async run() {
        await clock.sleep(0);
        await close(this.context, () => clock.sleep('1s'));
        note('ended');
      }
      @preDestroy() destroy() {
        note('destroyed');
      }
    }
    const { log } = await start(appOf(Job, ...imports), { clock });
    await clock.advance('1m');
    expect(log.warn.filter((line) => line.includes('grace period'))).toEqual([]);
    return events;
  }

  test('and awaits that later is not waited for from then on', async () => {
    const close = async (app, other) => {
      const closing = app.close();
      await other();
      await closing;
    };
    expect(await closedBy(close)).toEqual(['destroyed@1000', 'ended@1000']);
  });

  test.each([
    ['with a second listener', (app, closing = app.close()) => (closing.catch(() => {}), closing)],
    [
      'through a callback',
      (app) => new Promise((resolve, reject) => process.nextTick(() => app.close().then(resolve, reject))),
    ],
    ['by disposing of it', (app) => app[Symbol.asyncDispose]()],
  ])('and awaits that %s is not waited for', async (_, close) => {
    expect(await closedBy((app) => close(app))).toEqual(['destroyed@0', 'ended@0']);
  });

  test.each([
    ['catch', (closing) => closing.catch(() => {})],
    ['the resolve of a promise for others', (closing) => new Promise((resolve) => closing.then(resolve))],
  ])('and leaves that to %s is waited for', async (_, leave) => {
    const close = (app, other) => (leave(app.close()), other());
    expect(await closedBy(close)).toEqual(['ended@1000', 'destroyed@1000']);
  });
});

test('a task that awaits the close of something else is still waited for by its own application', async () => {
  const { app, clock } = await startCalls({});
  const body = async () => (await new PooledTaskExecutor().close(), clock.sleep('5s'));
  const task = app.tasks.add(body, { initialDelay: 0 });
  await clock.advance('1s');
  const closed = app.close().then(() => task.counts.success);
  await clock.advance('4s');
  expect(await closed).toBe(1);
});

test.each([
  [
    'executors',
    () => new PooledTaskExecutor(),
    (pool) => pool.submit(() => {}, { call: { target: {}, method: 'run', args: [] } }),
  ],
  [
    'schedulers',
    () => new PooledTaskScheduler({ poolSize: 1 }),
    (pool) => pool.scheduleAtFixedRate(() => {}, '1h').runNow(),
  ],
])('%s that were resolved and closed are collected', async (_, make, use) => {
  const { container } = await startCalls({});
  container.bind('pool').toDynamicValue(make);
  const useOne = async () => {
    const pool = container.get('pool');
    await use(pool);
    await pool.close();
    return new WeakRef(pool);
  };
  const pools = [];
  for (let count = 0; count < 200; count++) pools.push(await useOne());
  expect(await collected(pools)).toBe(200);
});
