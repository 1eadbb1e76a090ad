import { describe, expect, test } from '@jest/globals';
import { PooledTaskExecutor } from '../../index.js';
import { countOf, everyTen, names, never, setUpNodes } from './nodes-harness.js';

describe('calls to the store', () => {
  test('do not grow with the number of idle tasks', async () => {
    const { clock, start } = setUpNodes();
    const nodes = [start('a'), start('b')];
    for (const node of nodes) for (const name of names(2000)) node.add(name, { cron: '@yearly' });
    await clock.advance('10s');
    nodes[0].calls.length = 0;
    await clock.advance('1m');
    expect(nodes[0].calls.length / 60).toBeLessThanOrEqual(4);
  });

  test('claim, renew and release in batches', async () => {
    const { clock, start, runs } = setUpNodes();
    const node = start('a');
    for (const name of names(2000)) node.add(name, { cron: '30 0 0 * * *', zone: 'UTC' }, () => clock.sleep('12s'));
    await clock.advance('1m');
    const callsWith = (kind) => node.calls.filter((kinds) => kinds.includes(kind)).length;
    expect([runs.length, countOf(node.events, 'success'), callsWith('claim'), callsWith('renew')]).toEqual([
      2000, 2000, 4, 8,
    ]);
  });

  test('stop when the scheduler has closed', async () => {
    const { clock, start } = setUpNodes();
    const node = start('a');
    node.add('job', everyTen);
    await clock.advance('15s');
    await node.scheduler.close();
    node.calls.length = 0;
    await clock.advance('1m');
    expect(node.calls).toEqual([]);
  });

  test('leave out a locked entry, which holds up no other and is tried again', async () => {
    const { clock, start, of } = setUpNodes();
    const node = start('a');
    let locked = true;
    for (const name of ['locked', 'free']) node.add(name, everyTen);
    await clock.advance('9s');
    const { applyBatch } = node.connection;
    node.connection.applyBatch = async (operations) => {
      const isLeftOut = ({ task, kind }) => locked && task === 'locked' && kind !== 'read';
      const { now, answers } = await applyBatch(operations.filter((operation) => !isLeftOut(operation)));
      return { now, answers: operations.map((operation) => (isLeftOut(operation) ? null : answers.shift())) };
    };
    await clock.advance('3s');
    locked = false;
    await clock.advance('2s');
    expect([of('at', 'free'), of('slot', 'locked'), node.lines]).toEqual([[10], [10], []]);
  });
});

describe.each([true, false])('with batches: %s', (batches) => {
  test.each([
    ['one cron task', 1, { cron: '* * * * * *' }],
    ['one short delay', 1, { fixedDelay: 300 }],
    ['many tasks that fall due once', 300, { cron: '30 0 0 * * *', zone: 'UTC' }],
  ])('three equal nodes share %s, on time', async (_, count, schedule) => {
    const { clock, start, runs, of } = setUpNodes({ batches });
    for (const node of ['a', 'b', 'c'].map((name) => start(name)))
      for (const name of names(count)) node.add(name, schedule);
    await clock.advance('1m');
    for (const node of 'abc') expect(countOf(of('node'), node) / runs.length).toBeCloseTo(1 / 3, 0.7);
    expect(runs.filter(({ at, slot }) => Math.abs(at - slot) > 0.001)).toEqual([]);
    expect(new Set(runs.map(({ task, slot }) => `${task} ${slot}`)).size).toBe(runs.length);
  });

  test('the slots of a node that has died start at most half a second late, and only until it is missed', async () => {
    const { clock, start, runs } = setUpNodes({ batches });
    const nodes = [start('a'), start('b')];
    for (const node of nodes) for (const name of names(20)) node.add(name, everyTen);
    await clock.advance('9s');
    nodes[0].dead = true;
    await clock.advance('12s');
    const lateness = (second) => [
      ...new Set(runs.filter(({ slot }) => slot === second).map(({ at, slot }) => at - slot)),
    ];
    expect([runs.length, lateness(10), lateness(20)]).toEqual([40, [0, 0.5], [0]]);
  });

  test('a node whose pool is full leaves the task to the others', async () => {
    const { clock, start, of } = setUpNodes({ batches });
    const full = start('full', { poolSize: 1 });
    full.add('hog', { initialDelay: 0, cluster: false }, never);
    full.add('job', everyTen);
    await clock.advance('15s');
    start('free').add('job', everyTen);
    await clock.advance('30s');
    expect([of('slot', 'job'), new Set(of('node', 'job'))]).toEqual([[10, 20, 30, 40], new Set(['free'])]);
  });

  test('so does one whose pool would only queue the run, though it may still grow', async () => {
    const { clock, start, of } = setUpNodes({ batches });
    const target = new PooledTaskExecutor({ clock, coreSize: 1, maxSize: 4, queueCapacity: 10 });
    target.execute(never);
    start('full').add('job', { ...everyTen, gate: target });
    await clock.advance('15s');
    start('free').add('job', everyTen);
    await clock.advance('30s');
    expect([of('slot', 'job'), new Set(of('node', 'job'))]).toEqual([[10, 20, 30, 40], new Set(['free'])]);
  });

  test('jitter delays each slot by the same time on every node', async () => {
    const starts = [];
    for (const nodes of ['a', 'bcd']) {
      const { clock, start, of } = setUpNodes({ batches });
      for (const node of nodes) start(node).add('job', { ...everyTen, jitter: '5s' });
      await clock.advance('106s');
      expect(of('slot')).toEqual([10, 20, 30, 40, 50, 60, 70, 80, 90, 100]);
      starts.push(of('at'));
    }
    const delays = starts[0].map((at) => at % 10);
    expect([starts[1], new Set(delays).size, Math.max(...delays) < 5]).toEqual([starts[0], 10, true]);
  });

  test('a change on one node shows on the others within seconds', async () => {
    const { clock, start } = setUpNodes({ batches });
    const [ofA, ofB] = [start('a'), start('b')].map((node) =>
      names(600).map((name) => node.add(name, { cron: '@yearly' })),
    );
    await clock.advance('10s');
    ofA.at(-1).pause();
    await clock.advance(batches ? '1s' : '5s');
    expect(ofB.at(-1).state).toBe('paused');
  });
});

describe('room', () => {
  test('bounds the leases of a node, and each place is used again at once', async () => {
    const { clock, start, admin, of } = setUpNodes();
    const node = start('a', { poolSize: 2 });
    for (const name of names(6)) node.add(name, { initialDelay: '1s' }, () => clock.sleep('10s'));
    await clock.advance('5s');
    expect(await admin.running()).toHaveLength(2);
    await clock.advance('1m');
    expect(of('at')).toEqual([1, 1, 11, 11, 21, 21]);
  });

  test('decides the share of a node', async () => {
    const { clock, start, of } = setUpNodes();
    for (const node of [start('small', { poolSize: 10 }), start('large', { poolSize: 30 })])
      node.add('job', { fixedRate: '3s' });
    await clock.advance('5m');
    expect(countOf(of('node'), 'small')).toBeCloseTo(25, -0.7);
  });

  test('that local work takes between claim and start has the slot handed to another node', async () => {
    const { clock, start, of } = setUpNodes();
    const unlucky = start('unlucky', { poolSize: 1 });
    unlucky.add('job', { initialDelay: '5s', cluster: { guarantee: 'at-most-once' } });
    unlucky.add('hog', { initialDelay: '5100ms', cluster: false }, never);
    unlucky.wire = ({ kinds }, send) =>
      send().then((answer) => (kinds.includes('claim') ? clock.sleep(200).then(() => answer) : answer));
    await clock.advance('6s');
    start('other').add('job', { initialDelay: '5s', cluster: { guarantee: 'at-most-once' } });
    await clock.advance('20s');
    expect(of('node', 'job')).toEqual(['other']);
  });

  test('is found in the end beside local work that always has a queue', async () => {
    const { clock, start, of } = setUpNodes();
    const node = start('a', { poolSize: 1 });
    for (const name of names(3)) node.add(name, { fixedDelay: 1, cluster: false }, () => clock.sleep(300));
    node.add('job', everyTen);
    await clock.advance('35s');
    expect(of('slot', 'job')).toEqual([10, 20, 30]);
  });
});
