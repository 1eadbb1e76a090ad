import assert from 'node:assert';
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { Container } from 'inversify';
import {
  Async,
  bootstrap,
  ConcurrencyLimit,
  Configuration,
  EnableAsync,
  EnableResilientMethods,
  EnableScheduling,
  Retryable,
  Scheduled,
} from '../../index.js';
import { VirtualClock } from '../../testing/index.js';

let clock: VirtualClock;
let lines: string[];
const running = [];
afterEach(() => Promise.all([...running.splice(0).map((app) => app.close()), clock?.advance('1m')]));

async function start(components, { env = {}, enable = EnableResilientMethods(), container = new Container() } = {}) {
  @enable
  @EnableAsync()
  @EnableScheduling()
  @Configuration({ components })
  class App {}
  [clock, lines] = [new VirtualClock('2030-01-01T00:00:00Z'), []];
  const log = (line: string) => void lines.push(line);
  const logger = { debug() {}, info: log, warn: log, error: log };
  const app = await bootstrap(App, { container, clock, logger, signals: false, config: { env, argv: [] } });
  running.push(app);
  return { app, service: components[0] && app.get(components[0]) };
}

const second = () => clock.monotonic() / 1000;
const settled = (call: Promise<unknown>) => call.catch((error) => error.reason ?? error.message);

/** A service whose `call` has `decorators`, takes `takes` ms and fails `failures` times. */
function serviceWith(decorators, { failures = Infinity, takes = 0 } = {}) {
  const starts: number[] = [];
  class Service {
    #answer = 'answer';

    async call() {
      const attempt = starts.push(second());
      if (takes) await clock.sleep(takes);
      if (attempt <= failures) throw new Error(`failure ${attempt}`);
      return this.#answer;
    }
  }
  for (const decorate of decorators.toReversed()) decorate(Service.prototype, 'call');
  return { Service, starts };
}

describe('@Retryable', () => {
  test.each([
    [undefined, [0, 1, 2, 3]],
    [{ maxRetries: 4, delay: '2s', multiplier: 3, maxDelay: '20s' }, [0, 2, 8, 26, 46]],
    [{ maxRetries: '$<tries>', delay: '$<wait:5s>', multiplier: '$<none:>' }, [0, 5, 10]],
    [{ when: (error) => error.message !== 'failure 2' }, [0, 1]],
  ])('%j tries at %j, and gives the last failure', async (options, times) => {
    const { Service, starts } = serviceWith([Retryable(options)]);
    const { service } = await start([Service], { env: { TRIES: '2' } });
    const result = settled(service.call());
    await clock.advance('1h');
    expect([starts, await result, lines]).toEqual([times, `failure ${times.length}`, []]);
  });

  test('gives the result of the attempt that succeeds, also after a synchronous throw and in a self-call', async () => {
    class Service {
      tries = 0;

      @Retryable({ delay: 0 })
      inner(value): Promise<string> {
        if (++this.tries < 3) throw new Error('not yet');
        return Promise.resolve(value);
      }

      outer = () => this.inner('done');
    }
    const result = (await start([Service])).service.outer();
    await clock.advance(10);
    expect(await result).toBe('done');
  });

  test.each([
    [0, [0, 10, 20, 40]],
    [1, [0, 15, 45, 90]],
  ])('jitter grows with the wait, between delay and maxDelay (random %d)', async (random, times) => {
    const spy = jest.spyOn(Math, 'random').mockReturnValue(random);
    const options = { delay: '10s', multiplier: 2, jitter: '5s', maxDelay: '45s' };
    const [method, task] = [
      serviceWith([Retryable(options)]),
      serviceWith([Scheduled({ initialDelay: 0, retry: options })]),
    ];
    void settled((await start([method.Service, task.Service])).service.call());
    await clock.advance('1h').finally(() => spy.mockRestore());
    expect([method.starts, task.starts]).toEqual([times, times]);
  });

  test("a task's retry.when ends the run, and one that throws is logged", async () => {
    const once = (when) => serviceWith([Scheduled({ initialDelay: 0, retry: { when } })]);
    const [picky, broken] = [once((error) => error.message === 'failure 1'), once((error) => error.response.status)];
    const { app } = await start([picky.Service, broken.Service]);
    await clock.advance('1h');
    expect([picky.starts, broken.starts]).toEqual([[0, 1], [0]]);
    expect(app.tasks.list().map(({ lastRun }) => lastRun.error.message)).toEqual(['failure 2', 'failure 1']);
    expect(lines).toContainEqual(expect.stringContaining('its option when failed'));
  });

  test.each([
    ['a signal', (signal) => signal],
    ['options with a signal', (signal) => ({ signal })],
  ])('%s among the arguments ends the wait', async (_, argumentOf) => {
    const { Service, starts } = serviceWith([Retryable()]);
    const { service } = await start([Service]);
    const controller = new AbortController();
    const result = settled(service.call(1, argumentOf(controller.signal)));
    await clock.advance(1500);
    controller.abort(new Error('enough'));
    expect(await result).toBe('enough');
    await clock.advance('1h');
    expect(starts).toEqual([0, 1]);
  });

  test.each([() => Promise.resolve(false), () => Promise.reject(new Error('no answer'))])(
    'a promise from when is not taken for a yes (%#)',
    async (when) => {
      const { Service, starts } = serviceWith([Retryable({ when: when as never })]);
      const result = settled((await start([Service])).service.call());
      await clock.advance('1h');
      expect([starts, await result]).toEqual([[0], 'failure 1']);
      expect(lines).toEqual([expect.stringContaining('its option when returned a promise')]);
    },
  );

  test('an argument that throws for unknown members is passed on', async () => {
    const strict = new Proxy({}, { get: (_, name) => assert.fail(`${String(name)} is not set`) });
    const { service } = await start([serviceWith([Retryable()], { failures: 0 }).Service]);
    expect(await service.call(strict)).toBe('answer');
  });

  test('a shutdown ends the wait at once, with the last failure', async () => {
    const { Service, starts } = serviceWith([Async(), Retryable({ delay: '1h' })]);
    const { app, service } = await start([Service]);
    const result = settled(service.call());
    await clock.advance(1);
    await app.close();
    expect([await result, starts, lines]).toEqual(['failure 1', [0], []]);
  });

  test("a task's timeout ends the retries of its method", async () => {
    const { Service, starts } = serviceWith([
      Retryable({ maxRetries: 99 }),
      Scheduled({ initialDelay: 0, timeout: 2500 }),
    ]);
    const { app } = await start([Service]);
    await clock.advance('1h');
    expect([starts, app.tasks.list()[0]]).toMatchObject([[0, 1, 2], { stuck: false, lastRun: { outcome: 'timeout' } }]);
  });
});

describe('@ConcurrencyLimit', () => {
  const slow = { failures: 0, takes: 1000 };

  test('lets calls in, in order, and rejects those that may not wait', async () => {
    const { Service, starts } = serviceWith([ConcurrencyLimit('$<most:2>', { queueCapacity: 3 })], slow);
    const { service } = await start([Service]);
    const results = Promise.all(Array.from({ length: 6 }, () => settled(service.call())));
    await clock.advance('9s');
    expect([starts, await results]).toEqual([
      [0, 0, 1, 1, 2],
      [...Array(5).fill('answer'), 'saturated'],
    ]);
  });

  test('holds for all transient instances together, and for each singleton apart', async () => {
    const [transient, singleton] = [1, 2].map(() => serviceWith([ConcurrencyLimit(1)], slow));
    const container = new Container();
    container.bind('transient').to(transient.Service);
    for (const id of ['a', 'b']) container.bind(id).to(singleton.Service).inSingletonScope();
    await start([], { container });
    for (const id of ['transient', 'transient', 'a', 'b']) void container.get(id).call();
    await clock.advance('9s');
    expect([transient.starts, singleton.starts]).toEqual([
      [0, 1],
      [0, 0],
    ]);
  });

  test('an abort takes waiting calls out, and frees their room', async () => {
    const { Service, starts } = serviceWith([ConcurrencyLimit(1, { queueCapacity: 50 })], slow);
    const { service } = await start([Service]);
    const controller = new AbortController();
    const results = Array.from({ length: 51 }, () => settled(service.call(controller.signal)));
    controller.abort(new Error('enough'));
    results.push(service.call());
    await clock.advance('9s');
    expect([starts, await Promise.all(results)]).toEqual([
      [0, 1],
      ['answer', ...Array(50).fill('enough'), 'answer'],
    ]);
  });

  test('a shutdown rejects waiting calls, but first lets those of its executors have their turn', async () => {
    const [direct, queued] = [
      serviceWith([ConcurrencyLimit(1)], { failures: 0, takes: 50_000 }),
      serviceWith([Async(), ConcurrencyLimit(1)], slow),
    ];
    const { app, service } = await start([direct.Service, queued.Service]);
    const calls = [service.call(), service.call(), ...[1, 2, 3].map(() => app.get(queued.Service).call())];
    const results = Promise.all(calls.map(settled));
    await Promise.all([app.close(), clock.advance('1m')]);
    expect(await results).toEqual(['answer', 'closed', 'answer', 'answer', 'answer']);
  });

  test('a call that awaits itself does not deadlock, and one that does not await keeps the limit', async () => {
    const starts: number[] = [];
    class Tree {
      @Retryable()
      @ConcurrencyLimit(1)
      async walk(depth: number, awaits: boolean) {
        starts.push(second());
        const child = depth > 0 && this.walk(depth - 1, awaits);
        if (awaits) await child;
        await clock.sleep(1000);
      }
    }
    const { service } = await start([Tree]);
    for (const awaits of [true, false]) await Promise.all([service.walk(2, awaits), clock.advance('10s')]);
    expect(starts).toEqual([0, 0, 0, 10, 11, 12]);
  });
});

describe('together', () => {
  const orders = [
    [0, 1, 2],
    [0, 2, 1],
    [1, 0, 2],
    [1, 2, 0],
    [2, 0, 1],
    [2, 1, 0],
  ];

  test.each(orders)('@Async, then retries, then the limit, written as %i %i %i', async (...order) => {
    const decorators = [Async(), Retryable({ maxRetries: 1, delay: '5s' }), ConcurrencyLimit(1)];
    const { Service, starts } = serviceWith(
      order.slice(0, 3).map((at) => decorators[at]),
      { takes: 1000 },
    );
    const { service } = await start([Service]);
    void service.call();
    void service.call();
    await clock.advance('1m');
    // The second call starts while the first waits, and each is reported once.
    expect([starts, lines.map((line) => /failure \d/.exec(line)?.[0])]).toEqual([
      [0, 1, 6, 7],
      ['failure 3', 'failure 4'],
    ]);
  });

  test('a second application on the same instance does not double the layers', async () => {
    const { Service, starts } = serviceWith([Async(), Retryable({ maxRetries: 1 })]);
    const container = new Container();
    const service = new Service();
    container.bind(Service).toConstantValue(service);
    await start([], { container }).then(({ app }) => app.close());
    await start([], { container });
    const result = settled(service.call());
    await clock.advance('1m');
    expect([starts, await result]).toEqual([[0, 1], 'failure 2']);
  });

  test('without @EnableResilientMethods() a warning says that they do nothing', async () => {
    const { Service, starts } = serviceWith([Retryable()]);
    await settled((await start([Service], { enable: () => {} })).service.call());
    expect([starts, lines]).toEqual([
      [0],
      [expect.stringMatching(/^Service uses @Retryable.*without @EnableResilientMethods/)],
    ]);
  });

  test.each([
    [[Retryable({ maxAttempts: 3 })], /Service.call, @Retryable: "maxAttempts" is not an option/],
    [[Retryable({ delay: '$<missing>' })], /Service.call, @Retryable: .*missing/],
    [[Retryable({ when: TypeError })], /instanceof TypeError/],
    [[Retryable({ when: async () => true })], /Remove its async/],
    [[Retryable(), Retryable()], /more than once/],
    [[ConcurrencyLimit(0)], /Service.call, @ConcurrencyLimit: expected a whole number of at least 1/],
    [[ConcurrencyLimit(1, { queue: 1 })], /"queue" is not an option/],
  ])('fault %# fails the start', async (decorators, fault) => {
    await expect(start([serviceWith(decorators).Service])).rejects.toThrow(fault);
  });
});
