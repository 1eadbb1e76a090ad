import { describe, expect, test } from '@jest/globals';
import { Container } from 'inversify';
import {
  Async,
  Configuration,
  EnableAsync,
  EnableScheduling,
  MemoryTaskStore,
  Scheduled,
  TaskStore,
} from '../../index.js';
import { appOf, newClock, start, sync } from './application.js';

function setUp() {
  const clock = newClock();
  const store = new MemoryTaskStore({ clock });
  const startNode = (root, properties = {}) => {
    const container = new Container();
    container.bind(TaskStore).toConstantValue(store);
    return start(root, { clock, container, properties });
  };
  return { clock, store, startNode };
}

describe.each([
  ['one schedule', '*/10 * * * * *', 6],
  ['different schedules', '*/20 * * * * *', 3],
])('two classes called Cleanup, with %s,', (_, cron, count) => {
  function twins() {
    const runs = { files: 0, rows: 0 };
    const files = () => {
      class Cleanup {
        @Scheduled({ cron: '*/10 * * * * *', cluster: true }) run() {
          runs.files++;
        }
      }
      return Cleanup;
    };
    const rows = () => {
      class Cleanup {
        @Scheduled({ cron, cluster: true }) run() {
          runs.rows++;
        }
      }
      return Cleanup;
    };
    return { runs, both: [files(), rows()] };
  }

  test('each run once for each slot on nodes that bind them in different orders, with a warning', async () => {
    const { clock, startNode } = setUp();
    const { runs, both } = twins();
    const nodes = [await startNode(appOf(...both)), await startNode(appOf(...both.toReversed()))];
    for (let slot = 0; slot < 6; slot++) {
      await clock.advance('10s');
      expect(runs.files).toBe(slot + 1);
    }
    expect(runs.rows).toBe(count);
    for (const { log } of nodes)
      expect(log.warn).toEqual([expect.stringMatching(/"Cleanup.run" and "Cleanup.run#2".*Give each a name/)]);
  });

  test('keep a pause with its class over a restart in the other order', async () => {
    const { clock, startNode } = setUp();
    const { runs, both } = twins();
    const { app } = await startNode(appOf(...both));
    await clock.advance('1s');
    app.tasks.of(both[0]).pause();
    await app.close();
    await startNode(appOf(...both.toReversed()));
    await clock.advance('1m');
    expect(runs).toEqual({ files: 0, rows: count });
  });
});

describe('one task name', () => {
  const job = { name: 'cleanup', fixedRate: '10s', cluster: true };
  class Billing {
    @Scheduled(job) run() {}
  }
  class Shop {
    @Scheduled(job) run() {}
  }
  const named = (name) => ({ 'spring.application.name': name });
  @EnableScheduling()
  @Configuration({ components: [Billing] })
  class Worker {}

  test.each([
    ['in applications of different names', [appOf(Billing), named('billing')], [appOf(Billing), named('shop')], 1],
    ['under different root classes', [appOf(Billing)], [Worker], 1],
    ['on different classes', [appOf(Billing)], [appOf(Shop)], 1],
    ['on two nodes of one application', [appOf(Billing)], [appOf(Billing)], 0],
    ['under roots that share an application name', [appOf(Billing), named('billing')], [Worker, named('billing')], 0],
  ])('%s gives each node so many warnings', async (_, one, other, count) => {
    const { clock, startNode } = setUp();
    const nodes = [await startNode(...one), await startNode(...other)];
    await clock.advance('1m');
    const warning = expect.stringMatching(/also declares the cluster task "cleanup".*own namespace/);
    for (const { log } of nodes) expect(log.warn).toEqual(Array(count).fill(warning));
  });
});

test('a declared one-off task is not repeated when its service is bound again', async () => {
  const { clock, startNode } = setUp();
  let runs = 0;
  class Migration {
    @Scheduled({ initialDelay: '1s', cluster: true }) run() {
      runs++;
    }
  }
  const { container } = await startNode(appOf(Migration));
  await clock.advance('10s');
  sync(container, 'rebind', Migration).toSelf().inSingletonScope();
  await clock.advance('10s');
  expect(runs).toBe(1);
});

test('a node whose @Async executor is full leaves the task to the others', async () => {
  const { clock, startNode } = setUp();
  const ranOn = [];
  class Reports {
    @Scheduled({ cron: '*/10 * * * * *', cluster: true }) @Async() async send() {
      ranOn.push(this);
    }
    @Async() async hog() {
      await clock.sleep('50s');
    }
  }
  @EnableScheduling()
  @EnableAsync()
  @Configuration({ components: [Reports] })
  class App {}
  const [full, free] = [await startNode(App, { 'task.execution.pool.core-size': 1 }), await startNode(App)];
  void full.app.get(Reports).hog();
  await clock.advance('45s');
  expect(ranOn.map((reports) => reports === free.app.get(Reports))).toEqual([true, true, true, true]);
});
