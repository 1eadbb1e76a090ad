import { describe, expect, test } from '@jest/globals';
import {
  ApplicationContext,
  Async,
  Configuration,
  EnableAsync,
  EnableScheduling,
  Lifecycle,
  Scheduled,
} from '../../index.js';
import { inject } from 'inversify';
import { newClock, start } from './application.js';

async function startMailer(properties = {}, ...components) {
  const clock = newClock();
  const sent = [];
  class Mailer {
    @Async() async send(to) {
      await clock.sleep('2s');
      return sent.push(to);
    }
    @Async() async forward(to) {
      await this.send(to);
    }
  }
  @EnableScheduling()
  @EnableAsync()
  @Configuration({ components: [Mailer, ...components] })
  class App {}
  const started = await start(App, { clock, properties });
  const close = async () => {
    const from = clock.monotonic();
    const closed = started.app.close().then(() => clock.monotonic() - from);
    await clock.advance('1m');
    await clock.advance(0);
    return closed;
  };
  return { ...started, mailer: started.app.get(Mailer), sent, close };
}

describe('onClose', () => {
  test('runs once triggers have stopped, and is waited for before lifecycles stop and executors close', async () => {
    const steps = [];
    class Ticker extends Lifecycle {
      @Scheduled({ fixedRate: '1s', initialDelay: '1s' }) tick() {
        steps.push('tick');
      }
      start() {}
      stop() {
        steps.push('stop');
      }
    }
    const { app, clock, mailer, sent, close } = await startMailer({}, Ticker);
    app.onClose(async () => {
      await clock.sleep('5s');
      await mailer.send('late');
      steps.push('drained');
    });
    expect([await close(), steps, sent]).toEqual([7000, ['drained', 'stop'], ['late']]);
  });

  test('starts all hooks at once, also beside a run that is still ending', async () => {
    const { app, clock, close } = await startMailer();
    app.tasks.add(() => clock.sleep('20s'), { initialDelay: 0 });
    await clock.advance(0);
    const starts = [];
    const hook = () => (starts.push(clock.monotonic()), clock.sleep('3s'));
    app.onClose(hook);
    app.onClose(hook);
    app.onClose(hook)();
    expect([await close(), starts]).toEqual([20_000, [0, 0]]);
  });

  test('logs a hook that fails, and names and aborts one that outlasts the grace period', async () => {
    const { app, log, close } = await startMailer();
    let aborted;
    app.onClose(() => Promise.reject(new Error('boom')));
    app.onClose(function drainSockets(signal) {
      aborted = signal;
      return new Promise(() => {});
    });
    await close();
    expect([log.error, log.warn, aborted.aborted]).toEqual([
      [expect.stringMatching(/onClose.*boom/)],
      [expect.stringMatching(/onClose.*30s.*drainSockets/)],
      true,
    ]);
  });

  test('does not wait for a hook that awaits close()', async () => {
    const { app, log, close } = await startMailer();
    app.onClose(async () => void (await app.close()));
    expect([await close(), log.warn]).toEqual([0, []]);
  });

  test('calls a hook that comes too late at once, and refuses what is no function', async () => {
    const { app, close } = await startMailer();
    await close();
    let called = false;
    app.onClose(() => (called = true));
    expect(called).toBe(true);
    expect(() => app.onClose(Promise.resolve())).toThrow(/a function/);
  });

  test('is called when the start fails', async () => {
    let called = false;
    class Server {
      constructor(@inject(ApplicationContext) context) {
        context.onClose(() => (called = true));
      }
      @Scheduled({ cron: 'never' }) broken() {}
    }
    await expect(startMailer({}, Server)).rejects.toThrow(/broken/);
    expect(called).toBe(true);
  });

  test('is named by the error of a call that comes after the close', async () => {
    const { mailer, close } = await startMailer();
    await close();
    await expect(mailer.send('late')).rejects.toThrow(/closed.*app\.onClose\(\)/);
  });
});

describe('await-termination=false', () => {
  const execution = { 'task.execution.shutdown.await-termination': false, 'task.execution.pool.core-size': 1 };

  test('lets running calls end, and drops the queued ones', async () => {
    const { mailer, sent, log, close } = await startMailer(execution);
    const results = Promise.allSettled(['a', 'b', 'c'].map((to) => mailer.send(to)));
    expect([await close(), sent]).toEqual([2000, ['a']]);
    expect((await results).map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'rejected']);
    expect(log.warn).toEqual([expect.stringMatching(/await-termination is false: Mailer\.send \(×2\)/)]);
  });

  test('keeps a queued call that a running task awaits', async () => {
    const { app, clock, mailer, sent, close } = await startMailer(execution);
    void mailer.send('a');
    const task = app.tasks.add(async () => void (await mailer.send('b')), { initialDelay: 0 });
    await clock.advance(0);
    expect([await close(), sent, task.lastRun.outcome]).toEqual([4000, ['a', 'b'], 'success']);
  });

  test('lets a run end, drops those that wait for the pool, and still has a grace period', async () => {
    const { app, clock, close } = await startMailer({
      'task.scheduling.shutdown.await-termination': false,
      'task.scheduling.shutdown.await-termination-period': '10s',
      'task.scheduling.pool.size': 2,
    });
    const tasks = ['3s', '1h', '1s'].map((takes) =>
      app.tasks.add(({ signal }) => clock.sleep(takes, signal), { initialDelay: 0 }),
    );
    await clock.advance(0);
    await close();
    expect(tasks.map(({ lastRun }) => [lastRun.outcome, lastRun.duration, lastRun.attempts])).toEqual([
      ['success', 3000, 1],
      ['aborted', 10_000, 1],
      ['aborted', 0, 0],
    ]);
  });
});
