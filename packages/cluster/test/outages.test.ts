import { describe, expect, jest, test } from '@jest/globals';
import { MemoryTaskStore } from '../../index.js';
import { countOf, everyTen, names, never, setUpNodes } from './nodes-harness.js';

const refuse = () => Promise.reject(new Error('connection refused'));
const pass = (_call, send) => send();

describe.each([true, false])('with batches: %s', (batches) => {
  test.each([
    ['catch-up', [2, 4, 6, 8, 10, 12, 14, 16], []],
    ['once', [2, 14, 16], ['misfire']],
    ['skip', [2, 16], ['misfire']],
  ])('slots that pass while a short run cannot be released are misfires: %s', async (misfire, slots, skips) => {
    const { clock, start, of } = setUpNodes({ batches });
    const node = start('a');
    node.add('job', { cron: '*/2 * * * * *', misfire }, () => clock.sleep(100));
    await clock.advance(2050);
    node.wire = refuse;
    await clock.advance('12s');
    node.wire = pass;
    await clock.advance('3s');
    expect([of('slot'), node.events.filter((type) => ['overlap', 'misfire'].includes(type))]).toEqual([slots, skips]);
  });

  test('a fixed delay counts from the end of its run, however late that is released', async () => {
    const { clock, start, of } = setUpNodes({ batches });
    const node = start('a');
    node.add('job', { fixedDelay: '30s' }, () => clock.sleep('1s'));
    await clock.advance(500);
    node.wire = refuse;
    await clock.advance('10s');
    node.wire = pass;
    await clock.advance('30s');
    expect(of('at')).toEqual([0, 31]);
  });

  test.each([0, 2500, 14_000])(
    'an at-most-once claim that commits %d ms after its call has failed runs',
    async (delay) => {
      const { clock, start, of } = setUpNodes({ batches });
      const node = start('a');
      const task = node.add('job', { initialDelay: '5s', cluster: { guarantee: 'at-most-once' } });
      // Until the first claim commits, it keeps the row locked, and the later ones time out too.
      let committing;
      let committed = false;
      node.wire = ({ kinds }, send) => {
        if (committed || !kinds.includes('claim')) return send();
        committing ??= clock
          .sleep(delay)
          .then(send)
          .then(() => (committed = true));
        return Promise.reject(new Error('Query read timeout'));
      };
      await clock.advance('1m');
      expect([of('slot'), (await task.fetchHistory()).map(({ outcome }) => outcome)]).toEqual([[5], ['success']]);
    },
  );

  test('after a failure, an entry is read again, as another server may have other data at that revision', async () => {
    const { clock, store, start, of } = setUpNodes({ batches });
    const node = start('a');
    node.add('job', { initialDelay: 500, fixedRate: '10s' });
    await clock.advance('9s');
    node.wire = refuse;
    await clock.advance(1200);

    // There, another node has had the slot that is about to fall due here.
    const promoted = new MemoryTaskStore({ clock });
    const known = (await store.read('job')).task;
    for (let revision = 0; revision < known.revision; revision++) {
      await promoted.write('job', { revision, state: known.state, nextDue: known.nextDue + 10_000 });
    }
    for (const method of ['read', 'write', 'claim', 'renew', 'release', 'applyBatch', 'readChanges']) {
      jest.spyOn(store, method).mockImplementation((...args) => promoted[method](...args));
    }
    node.wire = pass;
    await clock.advance('11s');
    expect(of('slot')).toEqual([0.5, 20.5]);
  });

  test('a call that hangs is given up within the lease', async () => {
    const { clock, start, of } = setUpNodes({ batches });
    const node = start('a');
    node.add('job', { fixedRate: '1s', cluster: { lease: '3s' } });
    await clock.advance(2500);
    node.wire = never;
    await clock.advance('1s');
    node.wire = pass;
    await clock.advance('3s');
    expect(of('at').at(-1)).toBe(6);
  });

  test('a renewal that hangs is tried again before the lease ends', async () => {
    const { clock, start } = setUpNodes({ batches });
    const node = start('a');
    const task = node.add('job', { initialDelay: 0 }, () => clock.sleep('1m'));
    let renewals = 0;
    node.wire = ({ kinds }, send) => (kinds.includes('renew') && renewals++ === 0 ? never() : send());
    await clock.advance('2m');
    expect(task.history).toMatchObject([{ outcome: 'success' }]);
  });

  test.each([
    ['catch-up', [10, 20, 30], 0],
    ['once', [20, 30], 1],
  ])('slots that pass before a new task has reached the store are misfires: %s', async (misfire, slots, skips) => {
    const { clock, start, of } = setUpNodes({ batches });
    const node = start('a');
    node.wire = refuse;
    node.add('job', { ...everyTen, misfire });
    await clock.advance('25s');
    node.wire = pass;
    await clock.advance('10s');
    expect([of('slot'), countOf(node.events, 'misfire')]).toEqual([slots, skips]);
  });

  test('a task whose entry is lost does not go back to the slots since its start', async () => {
    const { clock, store, start, of } = setUpNodes({ batches });
    start('a').add('job', { ...everyTen, misfire: 'catch-up' });
    await clock.advance('22s');
    await store.removeTask('job', (await store.read('job')).task.revision);
    await clock.advance('10s');
    expect(of('slot')).toEqual([10, 20, 30]);
  });

  test('a shutdown tries once to hand back a claim that has had no answer', async () => {
    const { clock, start } = setUpNodes({ batches });
    const node = start('a');
    node.add('job', everyTen);
    await clock.advance(9900);
    node.wire = never;
    await clock.advance(200);
    await Promise.all([node.scheduler.close(), clock.advance('1m')]);
    expect([countOf(node.calls.flat(), 'release'), node.lines]).toEqual([1, [expect.stringMatching(/store failed/)]]);
  });

  test.each([
    ['pause', 0],
    ['pause', 500],
    ['resume', 500],
  ])('a %s that a shutdown %d ms later keeps from the store is warned of', async (control, wait) => {
    const { clock, start } = setUpNodes({ batches });
    const node = start('a');
    const task = node.add('job', everyTen);
    await clock.advance('1s');
    node.wire = refuse;
    task[control]();
    if (wait > 0) await clock.advance(wait);
    await Promise.all([node.scheduler.close(), clock.advance('1m')]);
    expect(node.lines.slice(1)).toEqual([expect.stringMatching(`job.*${control}`)]);
  });

  test('a pause just before a shutdown reaches the store, with no warning', async () => {
    const { clock, start, admin } = setUpNodes({ batches });
    const node = start('a');
    const task = node.add('job', everyTen);
    await clock.advance('1s');
    task.pause();
    await Promise.all([node.scheduler.close(), clock.advance('1m')]);
    expect([await admin.actions('job'), node.lines]).toMatchObject([[{ action: 'pause' }], []]);
  });

  test('a store that only reads is not said to work again until it has taken a write', async () => {
    const { clock, start } = setUpNodes({ batches });
    const node = start('a');
    node.add('job', { cron: '@yearly' });
    await clock.advance('5s');
    node.wire = ({ kinds }, send) =>
      kinds.every((kind) => kind.startsWith('read')) ? send() : Promise.reject(new Error('read-only'));
    await clock.advance('50s');
    expect(node.lines).toEqual([expect.stringMatching(/failed.*read-only/)]);
    node.wire = pass;
    await clock.advance('2s');
    expect(node.lines.slice(1)).toEqual(['The task store works again.']);
  });
});

describe('a body that kills its node', () => {
  /** Replaces each node that dies, as a supervisor would. */
  async function crashLoop(cluster, others = []) {
    const setUp = setUpNodes();
    let task;
    for (let round = 0; round < 10; round++) {
      const node = setUp.start(`n${round}`);
      task = node.add('poison', { initialDelay: '1s', cluster }, async () => {
        await setUp.clock.sleep(100);
        node.dead = true;
        await never();
      });
      for (const name of others) node.add(name, { initialDelay: '1s' }, () => setUp.clock.sleep('1s'));
      await setUp.clock.advance('20s');
      if (!node.dead) break;
    }
    await setUp.clock.advance('1m');
    return { ...setUp, task };
  }

  test.each([
    [true, [1, 2, 3, 4, 5]],
    [{ maxRecoveries: 1 }, [1, 2]],
    [{ maxRecoveries: 0 }, [1]],
  ])('is repeated a bounded number of times, which it can see, and is then lost: %j', async (cluster, attempts) => {
    const { of, admin } = await crashLoop(cluster);
    const history = await admin.history('poison');
    expect(of('attempt')).toEqual(attempts);
    expect(history.map(({ outcome }) => outcome)).toEqual(['lost', ...attempts.slice(1).map(() => 'aborted')]);
    expect(history[0].error.message).toMatch(/died.*cluster\.maxRecoveries/);
  });

  test('does not take the runs beside it along for good', async () => {
    const { admin } = await crashLoop(true, names(3));
    const last = await Promise.all(['poison', ...names(3)].map(async (name) => (await admin.history(name))[0].outcome));
    expect([last[0], countOf(last, 'success')]).toEqual(['lost', 3]);
  });
});

describe('a body that hangs', () => {
  test('is a timeout and stuck on every node, until abandonAfter frees its lease', async () => {
    const { clock, start, of, admin } = setUpNodes();
    const definition = { cron: '0 0 * * * *', zone: 'UTC', timeout: '10m', abandonAfter: '90m' };
    const tasks = ['a', 'b'].map((node) =>
      start(node).add('job', definition, () => of('slot').length === 1 && never()),
    );
    const view = async () => [
      ...tasks.map(({ stuck, lastRun }) => [stuck, lastRun?.outcome]),
      (await tasks[1].fetchHistory()).map(({ outcome }) => outcome),
    ];
    await clock.advance('1h 9m');
    expect(await view()).toEqual([[false, undefined], [false, undefined], []]);
    await clock.advance('1m 2s');
    expect(await view()).toEqual([[true, 'timeout'], [true, 'timeout'], ['timeout']]);
    await clock.advance('79m');
    expect([await view(), await admin.running()]).toMatchObject([
      [[true, 'timeout'], [true, 'timeout'], ['timeout']],
      [{ stuck: true }],
    ]);
    await clock.advance('32m');
    expect(await view()).toEqual([
      [false, 'success'],
      [false, 'success'],
      ['success', 'timeout'],
    ]);
  });

  test('leaves its timeout in the history when a retry succeeds', async () => {
    const { clock, start } = setUpNodes();
    const task = start('a').add(
      'job',
      { initialDelay: 0, timeout: '1s', retry: 1 },
      ({ attempt, signal }) => attempt === 1 && clock.sleep('1h', signal),
    );
    await clock.advance('1m');
    expect([task.lastRun.outcome, (await task.fetchHistory()).map(({ outcome }) => outcome)]).toEqual([
      'success',
      ['success', 'timeout'],
    ]);
  });
});
