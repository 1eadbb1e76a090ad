import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { describe, expect, test } from '@jest/globals';
import { ClusterAdmin } from '../../index.js';
import { everyTen, never, setUpNodes, START } from './nodes-harness.js';

const DAY = 86_400_000;
const here = `${hostname()}:${process.pid}`;
const at = (seconds) => new Date(Date.parse(START) + seconds * 1000);
const { version } = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'));

describe.each([true, false])('with batches: %s, the store knows', (batches) => {
  test('which nodes are alive, with their versions and tasks', async () => {
    const { clock, start, admin } = setUpNodes({ batches });
    const nodes = ['a', 'b', 'c'].map((name) => start(name));
    for (const node of nodes) for (const task of ['all', node.name]) node.add(task, everyTen);
    await clock.advance('3s');
    const alive = async () => (await admin.nodes()).map(({ tasks }) => tasks[1]).sort();
    expect((await admin.nodes())[0]).toMatchObject({ name: here, library: version, startedAt: at(0), seenAt: at(2) });
    await nodes[0].scheduler.close();
    nodes[1].dead = true;
    expect(await alive()).toEqual(['b', 'c']);
    await clock.advance('6s');
    expect(await alive()).toEqual(['c']);
  });

  test('who runs what since when, and that it crashed', async () => {
    const { clock, start, admin, store } = setUpNodes({ batches });
    const dying = start('a');
    dying.add('job', everyTen, never);
    await clock.advance('12s');
    const running = { task: 'job', node: here, scheduledAt: at(10), since: at(10), fencingToken: 1, stuck: false };
    expect(await new ClusterAdmin(batches ? store : dying.connection).running()).toEqual([running]);
    dying.dead = true;
    const task = start('b').add('job', everyTen);
    await clock.advance('14s');
    expect(await admin.running()).toEqual([]);
    expect((await task.fetchHistory()).filter(({ scheduledAt }) => +scheduledAt === +at(10))).toMatchObject([
      { outcome: 'success', fencingToken: 2 },
      { outcome: 'aborted', fencingToken: 1, node: here, startedAt: at(10), error: { name: 'LeaseExpired' } },
    ]);
  });

  test('who asked for what, and when', async () => {
    const { clock, start, admin } = setUpNodes({ batches });
    const task = start('a').add('job', { cron: '@yearly' }, ({ signal }) => clock.sleep('1h', signal));
    const steps = [
      () => task.pause(),
      () => task.resume(),
      () => task.reschedule({ cron: '@monthly' }),
      () => task.runNow(),
    ];
    for (const step of [...steps, () => task.cancel({ abort: true })]) {
      await clock.advance('1s');
      void step();
    }
    await clock.advance('1s');
    const expected = ['pause', 'resume', 'reschedule', 'run', 'abort'].map((action, index) => ({
      action,
      at: at(index + 1),
      node: here,
    }));
    expect(await admin.actions('job')).toEqual(expected.reverse());
  });
});

test('nodes that come and go leave no more entries than were alive at once', async () => {
  const { clock, start, store } = setUpNodes();
  for (let round = 0; round < 10; round++) {
    const node = start(`n${round}`);
    node.add('job', everyTen);
    await clock.advance('10s');
    node.dead = true;
  }
  expect(await store.listTasks()).toHaveLength(5);
});

describe('a stored error', () => {
  async function stored(error) {
    const { clock, start, store } = setUpNodes();
    const task = start('a').add('job', { initialDelay: 0 }, () => Promise.reject(error));
    await clock.advance('1s');
    return { error: (await task.fetchHistory())[0].error, text: (await store.history('job'))[0] };
  }

  test('has its stack and its causes, and no other property', async () => {
    const refused = Object.assign(new TypeError('refused'), { password: 'hunter2' });
    const thrown = new Error('sync failed', { cause: new AggregateError([refused, 'text'], 'all failed') });
    const { error, text } = await stored(thrown);
    expect(error).toMatchObject({
      message: 'sync failed',
      stack: thrown.stack.slice(0, 2000),
      cause: { name: 'AggregateError' },
    });
    expect(error.cause.errors.map(({ name, message }) => `${name}: ${message}`)).toEqual([
      'TypeError: refused',
      'Error: text',
    ]);
    expect(text).not.toContain('hunter2');
  });

  test('is bounded, however large or circular', async () => {
    const huge = new AggregateError(
      Array.from({ length: 1000 }, () => new Error('x'.repeat(100_000))),
      'y'.repeat(100_000),
    );
    expect((await stored(Object.assign(huge, { cause: huge }))).text.length).toBeLessThan(20_000);
  });
});

describe('entries that no node declares', () => {
  test('are listed and removed once they are old enough', async () => {
    const { clock, start, admin, store } = setUpNodes();
    const old = start('old');
    for (const name of ['dropped', 'kept']) old.add(name, { cron: '@yearly' });
    await clock.advance('1m');
    await old.scheduler.close();
    clock.jump(40 * DAY);
    const current = start('new');
    for (const name of ['kept', 'recent']) current.add(name, { cron: '@yearly' });
    await clock.advance('1m');
    expect(await admin.undeclared({ olderThan: 0 })).toEqual([{ name: 'dropped', lastDeclaredAt: at(0) }]);
    await current.scheduler.close();
    clock.jump(10 * DAY);
    expect(await admin.undeclared({ olderThan: '60d' })).toEqual([]);
    expect(await admin.removeUndeclared()).toEqual(['dropped']);
    expect(
      (await Promise.all(['dropped', 'kept'].map((name) => store.read(name)))).map(({ task }) => task !== null),
    ).toEqual([false, true]);
  });

  test('need the optional methods, and the error says which', async () => {
    const admin = new ClusterAdmin(setUpNodes({ batches: false }).start('a').connection);
    await expect(admin.undeclared()).rejects.toThrow('no listTasks()');
    await expect(admin.removeUndeclared()).rejects.toThrow('no removeTask()');
  });
});

test('a task cannot take the name of the entry of a node', () => {
  const node = setUpNodes().start('a');
  expect(() => node.add('inversify-scheduling:node:0', everyTen)).toThrow(/name: .*"inversify-scheduling:node:"/);
  expect(node.tasks.list()).toEqual([]);
});

test('bad arguments are refused by name, without showing a password', async () => {
  const { admin } = setUpNodes();
  const pool = { options: { connectionString: 'postgres://u:secret@localhost' } };
  expect(() => new ClusterAdmin(pool as never)).toThrow(/^ClusterAdmin(?!.*secret).*TaskStore/);
  await expect(admin.history(undefined)).rejects.toThrow(/^history.*name of a task/);
  await expect(admin.actions({ name: 'job' } as never)).rejects.toThrow(/^actions.*name of a task/);
  await expect(admin.removeUndeclared({ olderThan: -1 })).rejects.toThrow(/^removeUndeclared: olderThan/);
});
