import { AsyncLocalStorage } from 'node:async_hooks';
import { inspect } from 'node:util';
import { describe, expect, test } from '@jest/globals';
import { inject, postConstruct } from 'inversify';
import { Bean, ErrorHandler, Lifecycle, MemoryTaskStore, Scheduled, TaskRegistry, TaskStore } from '../../index.js';
import { appOf, job, newClock, start, sync } from './application.js';

describe('runNow() during the start', () => {
  function starter(begin) {
    class Starter extends Lifecycle {
      @inject(TaskRegistry) tasks;
      start = () => begin(this.tasks.get('Job.run'));
      stop() {}
    }
    return Starter;
  }

  test('runs if a lifecycle awaits it', async () => {
    const { Job, runs } = job();
    let record;
    const { clock } = await start(
      appOf(
        Job,
        starter(async (task) => void (record = await task.runNow())),
      ),
    );
    expect([record.outcome, runs.length]).toEqual(['success', 1]);
    await clock.advance(1000);
    expect(runs).toHaveLength(2);
  });

  test('also for a cluster task, with nobody advancing the clock', async () => {
    const clock = newClock();
    const { Job, runs } = job({ cron: '0 0 12 * * *', cluster: true });
    class Store {
      @Bean(TaskStore) store() {
        return new MemoryTaskStore({ clock });
      }
    }
    await start(
      appOf(
        Job,
        Store,
        starter((task) => task.runNow()),
      ),
      { clock },
    );
    expect(runs).toHaveLength(1);
  });

  test('runs if a @postConstruct method awaits it', async () => {
    class Warm {
      @inject(TaskRegistry) tasks;
      @postConstruct() async init() {
        this.record = await this.tasks.add(() => {}, { cron: '0 0 12 * * *' }).runNow();
      }
    }
    expect((await start(appOf(Warm))).app.get(Warm).record.outcome).toBe('success');
  });

  test('waits for the start if nobody awaits it', async () => {
    const { Job, runs } = job();
    let runsDuringStart;
    const begin = async (task) => {
      void task.runNow();
      await new Promise(setImmediate);
      runsDuringStart = runs.length;
    };
    await start(appOf(Job, starter(begin)));
    expect([runsDuringStart, runs.length]).toEqual([0, 1]);
  });
});

describe('a service that is bound anew during its run', () => {
  async function rebound() {
    const [clock, starts] = [newClock(), []];
    class Job {
      @Scheduled({ fixedDelay: '1s' }) run() {
        starts.push(clock.monotonic() / 1000);
        return clock.sleep('5s');
      }
    }
    const { app, container } = await start(appOf(Job), { clock });
    const rebind = () => (sync(container, 'rebind', Job).toConstantValue(new Job()), clock.advance('1s'));
    await clock.advance('1s');
    await rebind();
    return { clock, starts, rebind, task: () => app.tasks.get('Job.run') };
  }

  test('does not overlap that run, however often it is bound, nor by a manual run', async () => {
    const { clock, starts, rebind, task } = await rebound();
    await rebind();
    const manual = task().runNow();
    await clock.advance('7s');
    expect([starts.slice(0, 2), starts.filter((at) => at < 10).length]).toEqual([[0, 5], 2]);
    await Promise.all([manual, clock.advance('10s')]);
  });

  test('stays paused', async () => {
    const { clock, starts, task } = await rebound();
    task().pause();
    await clock.advance('1m');
    expect([task().state, starts]).toEqual(['paused', [0]]);
    task().resume();
    await clock.advance(0);
    expect(starts).toEqual([0, 62]);
  });
});

test.each([{}, { retry: { maxRetries: 1, delay: 0 } }])(
  'the async context of a caller of runNow() reaches no run, handler or listener (%j)',
  async (policies) => {
    const [clock, storage, seen] = [newClock(), new AsyncLocalStorage(), new Set()];
    class Handler extends ErrorHandler {
      handleError = () => seen.add(`handler: ${storage.getStore()}`);
    }
    const { app } = await start(appOf(Handler), { clock });
    const body = () => (
      seen.add(`body: ${storage.getStore()}`),
      clock.sleep('2s').then(() => Promise.reject(new Error()))
    );
    const task = app.tasks.add(body, { fixedRate: '1s', initialDelay: '1s', ...policies });
    app.tasks.on('failure', () => seen.add(`listener: ${storage.getStore()}`));
    void storage.run('request', () => task.runNow());
    await clock.advance('20s');
    storage.disable();
    expect([...seen]).toEqual(['body: undefined', 'handler: undefined', 'listener: undefined']);
  },
);

test('the async context of who cancels a run that waits to be retried does not reach the handler', async () => {
  const [storage, seen] = [new AsyncLocalStorage(), []];
  class Handler extends ErrorHandler {
    handleError = () => seen.push(storage.getStore());
  }
  const { app, clock } = await start(appOf(Handler));
  const task = app.tasks.add(() => Promise.reject(new Error()), {
    initialDelay: 0,
    retry: { maxRetries: 1, delay: '1h' },
  });
  await clock.advance('1s');
  storage.run('request', () => task.cancel());
  await clock.advance(0);
  storage.disable();
  expect(seen).toEqual([undefined]);
});

test('a context that is logged shows its task and its slot', async () => {
  const { app, clock } = await start(appOf());
  let shown;
  await app.tasks.add((context) => (shown = inspect(context)), { name: 'shown', initialDelay: '1h' }).runNow();
  expect(shown).toContain("name: 'shown'");
  expect(shown).toContain(new Date(clock.now()).toISOString());
});

test('a copy of the context has every member, and they work', async () => {
  const { app, clock } = await start(appOf());
  let copy;
  const task = app.tasks.add((context) => clock.sleep('1h', (copy = { ...Object.freeze(context) }).signal), {
    name: 'copied',
    fixedRate: '1h',
    timeout: '1s',
  });
  await clock.advance(0);
  expect(copy).toMatchObject({ name: 'copied', attempt: 1, scheduledAt: new Date(clock.now()) });
  await clock.advance('1s');
  copy.cancel();
  expect([copy.signal.aborted, task.state]).toEqual([true, 'cancelled']);
});
