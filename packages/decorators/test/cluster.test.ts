import { describe, expect, test } from '@jest/globals';
import {
  Async,
  Bean,
  bootstrap,
  Configuration,
  EnableAsync,
  EnableScheduling,
  MemoryTaskStore,
  Scheduled,
  SchedulingError,
  type TaskContext,
  TaskStore,
} from '../../index.js';
import { VirtualClock } from '../../testing/index.js';

function setUp() {
  const clock = new VirtualClock('2030-01-01T00:00:00Z');
  const runs: string[] = [];
  const errors: string[] = [];
  class Reports {
    @Scheduled({ cron: '*/10 * * * * *', cluster: '$<clustered:true>' })
    @Async()
    async shared({ fencingToken }: TaskContext) {
      runs.push(`shared ${fencingToken}`);
    }

    @Scheduled({ cron: '20 * * * * *' }) local() {
      runs.push('local');
    }
  }
  const start = (store?: TaskStore, properties = {}) => {
    class Stores {
      @Bean(TaskStore) async store() {
        return store;
      }
    }
    @EnableScheduling()
    @EnableAsync()
    @Configuration({ components: [Reports], imports: store ? [Stores] : [] })
    class App {}
    const logger = { debug() {}, info() {}, warn() {}, error: (line: string) => void errors.push(line) };
    return bootstrap(App, { clock, logger, signals: false, config: { env: {}, argv: [], properties } });
  };
  return { clock, runs, errors, start };
}

test('three applications run a cluster task once and any other task each', async () => {
  const { clock, runs, start } = setUp();
  const store = new MemoryTaskStore({ clock });
  const apps = [await start(store), await start(store), await start(store)];
  await clock.advance('25s');
  await Promise.all(apps.map((app) => app.close()));
  expect(runs.sort()).toEqual(['local', 'local', 'local', 'shared 1', 'shared 2']);
});

test('without a store a cluster task fails the start, unless the config turns that off', async () => {
  const { clock, runs, start } = setUp();
  await expect(start()).rejects.toThrow(/Reports.shared.*no TaskStore/);
  const app = await start(undefined, { clustered: false });
  await clock.advance('10s');
  await app.close();
  expect(runs).toEqual(['shared undefined']);
});

test('a store of a newer format fails the start; one that is out of reach does not', async () => {
  const { clock, runs, errors, start } = setUp();
  const failing = (error: Error) =>
    Object.assign(new MemoryTaskStore({ clock }), { open: () => Promise.reject(error) });
  await expect(start(failing(new SchedulingError('ERR_STORE_FORMAT', 'It has format 2.')))).rejects.toThrow('format 2');
  const app = await start(failing(new Error('connection refused')));
  await clock.advance('10s');
  await app.close();
  expect([runs, errors.at(-1)]).toEqual([['shared 1'], expect.stringContaining('connection refused')]);
});

describe.each([
  ['scheduling is off', { 'task.scheduling.enabled': false }],
  ['the task is off', { 'task.scheduling.tasks.Reports.shared.enabled': false }],
])('on a node where %s from the start', (_name, off) => {
  test('runNow() takes the lease, and pause() and resume() reach the others', async () => {
    const { clock, runs, start } = setUp();
    const store = new MemoryTaskStore({ clock });
    const apps = [await start(store, off)];
    const task = apps[0].tasks.get('Reports.shared');
    const shared = () => runs.filter((run) => run !== 'local');
    await clock.advance('1s');
    expect(await store.listTasks()).toHaveLength(0);
    void task.runNow();
    await clock.advance('1s');
    apps.push(await start(store));
    await clock.advance('10s');
    task.pause();
    await clock.advance('30s');
    expect(shared()).toEqual(['shared 1', 'shared 2']);
    task.resume();
    await clock.advance('10s');
    expect([shared(), task.state]).toEqual([['shared 1', 'shared 2', 'shared 3'], 'disabled']);
    await Promise.all(apps.map((app) => app.close()));
  });

  test('no store is needed, and without one runNow() runs here', async () => {
    const { runs, start } = setUp();
    const app = await start(undefined, off);
    await app.tasks.get('Reports.shared').runNow();
    await app.close();
    expect(runs).toEqual(['shared undefined']);
  });
});
