import { Duplex, Readable } from 'node:stream';
import { describe, expect, test } from '@jest/globals';
import { concatMap, defer, from, NEVER, finalize, throwError } from 'rxjs';
import { Async, Configuration, EnableAsync, Scheduled, SimpleAsyncTaskExecutor } from '../../index.js';
import { appOf, newClock, start } from './application.js';

/** Ways to say "call `step` three times, one after the other", none of which does anything until it is consumed. */
const lazily = {
  'an async generator': async function* (step) {
    for (const number of [1, 2, 3]) yield await step(number);
  },
  'a generator of promises': function* (step) {
    for (const number of [1, 2, 3]) yield step(number);
  },
  'an Observable': (step) => from([1, 2, 3]).pipe(concatMap((number) => defer(async () => step(number)))),
  'a stream': (step) => Readable.from(lazily['an async generator'](step)),
  'a web stream': (step) => ReadableStream.from(lazily['an async generator'](step)),
  'a promise of an Observable': async (step) => lazily['an Observable'](step),
};

describe.each(Object.entries(lazily))('a method that returns %s', (_, lazy) => {
  async function startWith(step, options = {}) {
    const clock = newClock();
    class Job {
      @Scheduled({ initialDelay: 0, ...options })
      run() {
        return lazy((number) => step(number, clock));
      }
    }
    const { app, log } = await start(appOf(Job), { clock });
    return { clock, log, task: app.tasks.get('Job.run') };
  }

  test('runs to its end', async () => {
    const steps = [];
    const { clock, task } = await startWith((number, clock) => clock.sleep('1s').then(() => steps.push(number)));
    await clock.advance('2500ms');
    expect([steps, task.lastRun]).toEqual([[1, 2], null]);
    await clock.advance('1s');
    expect(task.lastRun).toMatchObject({ outcome: 'success', duration: 3000 });
  });

  test('fails with what it throws', async () => {
    const error = new Error('boom');
    const { clock, task, log } = await startWith(async (number) => (number === 2 ? Promise.reject(error) : number));
    await clock.advance('1s');
    expect([task.lastRun.outcome, task.lastRun.error, log.error.length]).toEqual(['failure', error, 1]);
  });

  test('is stopped by an abort', async () => {
    const steps = [];
    const step = (number, clock) => clock.sleep('1s').then(() => steps.push(number));
    const { clock, task } = await startWith(step, { timeout: '1500ms' });
    await clock.advance('1m');
    expect([steps, task.lastRun.outcome, task.activeRuns]).toEqual([[1, 2], 'timeout', 0]);
  });
});

test('an abort runs the clean-up of a generator and of an Observable', async () => {
  const { app, clock } = await start(appOf());
  const cleaned = [];
  async function* endless() {
    try {
      for (;;) yield await clock.sleep('1s');
    } finally {
      cleaned.push('generator');
    }
  }
  const bodies = [endless, () => NEVER.pipe(finalize(() => cleaned.push('observable')))];
  const tasks = bodies.map((body) => app.tasks.add(body, { initialDelay: 0 }));
  await clock.advance('2500ms');
  app.tasks.all().cancel({ abort: true });
  await clock.advance('1s');
  expect([cleaned, tasks.map(({ lastRun }) => lastRun.outcome)]).toEqual([
    ['observable', 'generator'],
    ['aborted', 'aborted'],
  ]);
});

test('a generator that never waits still lets the event loop turn', async () => {
  const { app } = await start(appOf());
  const task = app.tasks.add(
    function* () {
      for (;;) yield;
    },
    { cron: '@yearly' },
  );
  setImmediate(() => task.cancel({ abort: true }));
  expect((await task.runNow()).outcome).toBe('aborted');
});

test('a socket, a client that can subscribe and a collection are results, and are left alone', async () => {
  const { app } = await start(appOf());
  const socket = new Duplex({ read() {} });
  const client = { on() {}, subscribe: () => socket.destroy() };
  for (const result of [socket, client, [1], new Map(), 'text']) {
    expect((await app.tasks.add(async () => result, { cron: '@yearly' }).runNow()).outcome).toBe('success');
  }
  expect([socket.readableFlowing, socket.destroyed]).toEqual([null, false]);
});

test('a service with a method called subscribe is no Observable', async () => {
  const { app, clock } = await start(appOf());
  const subscribers = [];
  const task = app.tasks.add(() => ({ subscribe: (address) => subscribers.push(address) }), { fixedRate: '1h' });
  await clock.advance('1h');
  expect([task.counts.success, subscribers]).toEqual([2, []]);
});

test('an abort cancels a web stream that has stalled', async () => {
  const { app, clock } = await start(appOf());
  const reasons = [];
  const stalled = new ReadableStream({ cancel: ({ code }) => void reasons.push(code) });
  const task = app.tasks.add(() => stalled, { initialDelay: 0, timeout: '1s' });
  await clock.advance('2s');
  expect([task.lastRun.outcome, task.stuck, reasons]).toEqual(['timeout', false, ['ERR_TASK_TIMEOUT']]);
});

describe('@Async', () => {
  const withAsync = (...components) => {
    @EnableAsync()
    @Configuration({ components })
    class App {}
    return App;
  };

  test('on a class leaves generator methods alone', async () => {
    @Async()
    class Pages {
      *numbers() {
        yield 1;
      }
      async *rows() {
        yield 2;
      }
    }
    const pages = (await start(withAsync(Pages))).app.get(Pages);
    expect([[...pages.numbers()], await pages.rows().next()]).toEqual([[1], { value: 2, done: false }]);
  });

  test('hands a stream to its caller unread', async () => {
    @Async()
    class Files {
      open() {
        return Readable.from(['data']);
      }
    }
    const stream = await (await start(withAsync(Files))).app.get(Files).open();
    expect(await stream.toArray()).toEqual(['data']);
  });

  test('on a method consumes what it returns, but hands over what its promise gives', async () => {
    const steps = [];
    class Work {
      @Async() async *generate() {
        yield steps.push('ran');
        return 'done';
      }
      @Async() observe() {
        return throwError(() => new Error('boom'));
      }
      @Async() async download() {
        return Readable.from(['data']);
      }
    }
    const work = (await start(withAsync(Work))).app.get(Work);
    expect([await work.generate(), steps]).toEqual(['done', ['ran']]);
    await expect(work.observe()).rejects.toThrow('boom');
    expect(await (await work.download()).toArray()).toEqual(['data']);
  });
});

test('execute consumes a generator, which nobody else could', async () => {
  const executor = new SimpleAsyncTaskExecutor();
  const steps = [];
  executor.execute(() => lazily['an async generator']((number) => steps.push(number)));
  await executor.close();
  expect(steps).toEqual([1, 2, 3]);
});

test('a parameter with a default gets the context', async () => {
  const seen = [];
  class Cache {
    @Scheduled({ initialDelay: 0 }) purge(force = false) {
      seen.push(force);
    }
  }
  await (await start(appOf(Cache))).clock.advance(0);
  expect(seen).toMatchObject([{ name: 'Cache.purge' }]);
});
