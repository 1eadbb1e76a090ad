import fc from 'fast-check';
import { PooledTaskScheduler } from '../../index.js';
import { setUpCluster } from './cluster-harness.js';
import { DAY, HOUR } from '../../scheduling/test/harness.js';

describe('sharing a schedule', () => {
  test('a fixed delay counts from the end of the run on any node', async () => {
    const { clock, start, starts } = setUpCluster();
    for (const node of 'abc') {
      start(node, { fixedDelay: '60s' }, { takes: 5000 });
      await clock.advance('20s');
    }
    await clock.advance('4m');
    expect(starts()).toEqual([0, 65, 130, 195, 260]);
  });

  test('a second node leaves the rate as it is, and carries it on alone', async () => {
    const { clock, start, starts } = setUpCluster();
    const first = start('a', { fixedRate: '10s' });
    await clock.advance('13s');
    start('b', { fixedRate: '10s' });
    await clock.advance('20s');
    await first.close();
    await clock.advance('20s');
    expect(starts()).toEqual([0, 10, 20, 30, 40, 50]);
  });

  test.each([
    [{ fixedDelay: '5s' }, [8, 10, 12]],
    [{ fixedRate: '5s' }, [5, 5, 7]],
    [{ cron: '0/5 * * * * ?' }, [5, 10, 10]],
  ])('%j keeps the timing of one machine', async (schedule, expected) => {
    const gaps = [];
    for (const takes of [3000, 5000, 7000]) {
      const { clock, start, starts } = setUpCluster();
      for (const node of 'ab') start(node, schedule, { takes });
      await clock.advance('1m');
      gaps.push(
        ...new Set(
          starts()
            .slice(1)
            .map((at, index) => at - starts()[index]!),
        ),
      );
    }
    expect(gaps).toEqual(expected);
  });

  test.each([180_000, -180_000])(
    'a clock that is %d ms off takes no live lease and runs no slot early or twice',
    async (offset) => {
      const { clock, start, runs } = setUpCluster();
      const right = start('right', { cron: '0 * * * * *' }, { takes: 50_000 });
      await clock.advance('70s');
      start('off', { cron: '0 * * * * *' }, { takes: 50_000, offset });
      await clock.advance('45s');
      await right.close();
      await clock.advance('2m');
      expect(runs.map(({ at, slot, node }) => [at, slot, node])).toEqual([
        [60, 60, 'right'],
        [120, 120, 'off'],
        [180, 180, 'off'],
      ]);
    },
  );

  test('a trigger of your own is asked once for all, with the time of the store', async () => {
    const { clock, start, starts } = setUpCluster();
    const trigger = { nextExecution: (context: { clock: { now(): number } }) => context.clock.now() + 20_000 };
    start('a', { trigger }, { takes: 1000, offset: HOUR });
    start('b', { trigger }, { takes: 1000, offset: -HOUR });
    await clock.advance('70s');
    expect(starts()).toEqual([20, 41, 62]);
  });

  test('dates, the run limit and exclusions hold for the cluster as a whole', async () => {
    const { clock, start, starts, events } = setUpCluster();
    const definition = {
      fixedRate: '10s',
      startAt: '2030-01-01T00:00:30Z',
      maxRuns: 3,
      exclude: (slot: Date) => slot.getUTCSeconds() === 40,
    };
    const first = start('a', definition);
    await clock.advance('55s');
    await first.close();
    const { task } = start('b', definition);
    await clock.advance('5m');
    expect([starts(), task.state]).toEqual([[30, 50, 60], 'completed']);
    expect(events.filter((type) => type === 'excluded')).toHaveLength(1);
  });

  test('needs a store and a name, and cannot overlap', () => {
    const { start } = setUpCluster();
    expect(() => new PooledTaskScheduler().tasks.add(() => {}, { name: 'x', fixedRate: 1, cluster: true })).toThrow(
      'no TaskStore',
    );
    expect(() => start('a', { fixedRate: 1, name: undefined })).toThrow('a name for a cluster task');
    expect(() => start('a', { fixedRate: 1, overlap: 'allow' })).toThrow('cannot overlap');
  });
});

describe('leases', () => {
  test('are renewed through a long run, and taken over within one lease of the holder dying', async () => {
    const { clock, start, runs } = setUpCluster();
    const holder = start('a', { fixedRate: '1h' }, { takes: 600_000 });
    await clock.advance('1s');
    start('b', { fixedRate: '1h' }, { takes: 600_000 });
    await clock.advance('5m');
    holder.freeze();
    await clock.advance('15s');
    expect(runs.map(({ node, slot, token }) => [node, slot, token])).toEqual([
      ['a', 0, 1],
      ['b', 0, 2],
    ]);
  });

  test('at most once, a dead run is recorded as lost and the schedule goes on', async () => {
    const { clock, start, starts, events } = setUpCluster();
    const definition = { fixedDelay: '1m', cluster: { guarantee: 'at-most-once' } };
    const holder = start('a', definition, { takes: 9000 });
    await clock.advance('1s');
    holder.freeze();
    const { task } = start('b', definition);
    await clock.advance('80s');
    expect(starts()).toEqual([0, 75]);
    expect((await task.fetchHistory()).map(({ outcome }) => outcome)).toEqual(['success', 'lost']);
    expect([task.counts.lost, events.includes('lost')]).toEqual([1, true]);
  });

  test('a node that overran its lease aborts, and leaves its successor the lease', async () => {
    const { clock, store, start, runs, events } = setUpCluster();
    const late = start('a', { fixedRate: '1h' }, { takes: 3000, deaf: true });
    await clock.advance('1s');
    late.freeze();
    start('b', { fixedRate: '1h' }, { takes: 60_000 });
    await clock.advance('20s');
    const { lease } = (await store.read('job')).task!;
    late.thaw();
    await clock.advance('1s');
    expect((await store.read('job')).task!.lease!.owner).toBe(lease!.owner);
    await clock.advance('5m');
    expect(runs.map(({ node, signal }) => [node, signal.aborted && node === 'b'])).toEqual([
      ['a', false],
      ['b', false],
    ]);
    expect(events.filter((type) => type === 'lease-lost')).toHaveLength(1);
  });

  test.each(['down', 'hung'] as const)(
    'a holder whose connection is %s aborts before another node starts',
    async (mode) => {
      const { clock, start, runs } = setUpCluster();
      const holder = start('a', { fixedRate: '1h' }, { takes: 60_000 });
      await clock.advance('1s');
      start('b', { fixedRate: '1h' }, { takes: 60_000 });
      holder.wire.mode = mode;
      await clock.advance('13s');
      expect(runs.map(({ signal }) => signal.aborted)).toEqual([true]);
      await clock.advance('1s');
      expect(runs.map(({ node }) => node)).toEqual(['a', 'b']);
    },
  );

  test('of 30 days last 30 days', async () => {
    const { clock, store, start } = setUpCluster();
    start('a', { initialDelay: 0, cluster: { lease: '30d' } }, { takes: 5000 });
    await clock.advance('1s');
    const { task, now } = await store.read('job');
    expect(task!.lease!.expiresAt - now).toBe(30 * DAY - 1000);
  });

  test.each([2000, 12_000])(
    'a claim that is answered after %d ms, in a shutdown, is handed back and not lost',
    async (latency) => {
      const { clock, start, runs } = setUpCluster();
      const definition = { initialDelay: '4s', cluster: { guarantee: 'at-most-once' } };
      const leaving = start('a', definition);
      await clock.advance('3s');
      leaving.wire.latency = latency;
      await clock.advance('2s');
      void leaving.close();
      start('b', definition);
      await clock.advance('1m');
      expect(runs.map(({ node }) => node)).toEqual(['b']);
    },
  );

  test('a client that sends each call twice loses no slot', async () => {
    const { clock, start, starts, lines } = setUpCluster();
    start('a', { fixedRate: '10s', cluster: { guarantee: 'at-most-once' } }).wire.resends = true;
    await clock.advance('30s');
    expect([starts(), lines]).toEqual([[0, 10, 20, 30], []]);
  });

  test('a manual run gets its turn beside a node that is always busy', async () => {
    const { clock, start, runs } = setUpCluster();
    start('a', { fixedRate: '1s' }, { takes: 1100 });
    await clock.advance(130);
    const manual = start('b', { fixedRate: '1s' }).task.runNow();
    await clock.advance('2s');
    expect([(await manual).outcome, runs[1]!.node]).toEqual(['success', 'b']);
  });

  test('close waits for the release, so a finished run is not repeated', async () => {
    const { clock, store, start } = setUpCluster();
    const node = start('a', { fixedRate: '1h' }, { takes: 2000 });
    await clock.advance('1s');
    node.wire.latency = 500;
    const closed = node.close().then(() => clock.monotonic());
    await clock.advance('1m');
    expect([await closed, (await store.read('job')).task!.lease]).toEqual([2500, null]);
  });
});

describe('stored state', () => {
  test.each([
    ['once', [10, 60, 70]],
    ['skip', [10, 70]],
    [{ policy: 'catch-up', limit: 3 }, [10, 40, 50, 60, 70]],
  ])('downtime is a misfire: %j', async (misfire, slots) => {
    const { clock, start, runs } = setUpCluster();
    const before = start('a', { cron: '*/10 * * * * *', misfire });
    await clock.advance('15s');
    await before.close();
    await clock.advance('50s');
    for (const node of 'bc') start(node, { cron: '*/10 * * * * *', misfire }, { takes: 100 });
    await clock.advance('5s');
    expect(runs.map(({ slot }) => slot)).toEqual(slots);
  });

  test.each([{ initialDelay: '5s' }, { at: '2030-01-01T00:00:05Z' }, { cron: '@yearly', runOnStart: true }])(
    '%j does not repeat after a restart',
    async (schedule) => {
      const { clock, start, runs } = setUpCluster();
      for (const node of 'abc') {
        const { close } = start(node, schedule);
        await clock.advance('1m');
        await close();
      }
      expect(runs).toHaveLength(1);
    },
  );

  test('a pause holds on every node and over a restart, and any node can resume', async () => {
    const { clock, start, starts } = setUpCluster();
    const [a, b] = [start('a', { fixedRate: '10s' }), start('b', { fixedRate: '10s' })];
    await clock.advance('9s');
    b.task.pause();
    await b.close();
    const c = start('c', { fixedRate: '10s' });
    await clock.advance('36s');
    expect([a.task.state, c.task.state, a.task.nextRun]).toEqual(['paused', 'paused', null]);
    c.task.resume();
    await clock.advance('15s');
    expect([starts(), a.task.state]).toEqual([[0, 50, 60], 'scheduled']);
  });

  test('history is bounded and shared', async () => {
    const { clock, start } = setUpCluster();
    const first = start('a', { fixedRate: '1s', historySize: 3 });
    await clock.advance('9s');
    await first.close();
    const { task } = start('b', { fixedRate: '1s', historySize: 3 });
    await clock.advance(1);
    expect((await task.fetchHistory()).map(({ fencingToken }) => fencingToken)).toEqual([10, 9, 8]);
    expect([task.lastRun?.scheduledAt.getUTCSeconds(), task.history]).toEqual([9, []]);
  });

  test('a manual run takes the lease, and leaves the schedule alone', async () => {
    const { clock, start, runs } = setUpCluster();
    const [a, b] = [start('a', { cron: '0 * * * * *' }, { takes: 5000 }), start('b', { cron: '0 * * * * *' })];
    const results = [a.task.runNow()];
    await clock.advance('1s');
    results.push(b.task.runNow());
    await clock.advance('10s');
    b.wire.mode = 'down';
    results.push(b.task.runNow());
    await clock.advance('50s');
    expect((await Promise.all(results)).map(({ outcome, reason }) => reason ?? outcome)).toEqual([
      'success',
      'overlap',
      'unclaimed',
    ]);
    expect(runs.map(({ at }) => at)).toEqual([0, 60]);
  });
});

describe('a rolling deploy', () => {
  test('moves old nodes to the new schedule', async () => {
    const { clock, start, starts } = setUpCluster();
    const old = start('old', { cron: '0 * * * * *' });
    await clock.advance('100s');
    start('new', { cron: '30 * * * * *' });
    await clock.advance('3m');
    await old.close();
    await clock.advance('1m');
    expect(starts()).toEqual([60, 150, 210, 270, 330]);
  });

  test('that is rolled back returns to the old schedule by itself', async () => {
    const { clock, start, starts } = setUpCluster();
    start('old', { fixedRate: '20s' });
    await clock.advance('25s');
    const canary = start('new', { fixedRate: '1h' });
    await clock.advance('5m');
    expect(starts()).toEqual([0, 20]);
    await canary.close();
    await clock.advance('1m');
    expect(starts()[2]).toBeLessThanOrEqual(325 + 40);
    expect(starts()[3]! - starts()[2]!).toBe(20);
  });

  test('that disables the task leaves it to the old nodes', async () => {
    const { clock, start, runs } = setUpCluster();
    start('old', { fixedRate: '20s' });
    start('new', { fixedRate: '20s' }).task.reschedule({ enabled: false });
    await clock.advance('1m');
    expect(runs.map(({ node }) => node)).toEqual(['old', 'old', 'old', 'old']);
  });
});

test.each(['down', 'hung'] as const)(
  'while the store is %s nothing runs, little is logged, and it recovers',
  async (mode) => {
    const { clock, start, starts, lines } = setUpCluster();
    const { wire } = start('a', { fixedRate: '1s' });
    await clock.advance('1500ms');
    wire.mode = mode;
    await clock.advance('5m');
    expect(starts()).toEqual([0, 1]);
    wire.mode = 'up';
    await clock.advance('20s');
    expect(starts().at(-1)).toBe(321);
    expect(new Set(starts()).size).toBe(starts().length);
    expect(lines.length).toBeLessThanOrEqual(6);
    expect([lines[0], lines.at(-1)]).toEqual([
      expect.stringContaining('The task store failed'),
      'The task store works again.',
    ]);
  },
);

test('no sequence of faults overlaps live runs, repeats an at-most-once slot or stalls the task', async () => {
  const schedule = fc.constantFrom(
    { fixedRate: '2s' },
    { fixedDelay: '2s' },
    { cron: '*/2 * * * * *' },
    { fixedRate: '2s', misfire: 'catch-up' },
  );
  const action = fc.tuple(
    fc.constantFrom('freeze', 'thaw', 'down', 'hung', 'slow', 'up', 'pause', 'resume', 'runNow', 'reschedule'),
    fc.nat(2),
    fc.nat(6000),
  );
  const property = fc.asyncProperty(
    schedule,
    fc.boolean(),
    fc.nat(4000),
    fc.array(action, { maxLength: 14 }),
    async (timing, once, takes, actions) => {
      const { clock, start, runs } = setUpCluster();
      const cluster = { lease: '3s', guarantee: once ? 'at-most-once' : 'at-least-once' };
      const nodes = [0, 1, 2].map((index) =>
        start(`n${index}`, { ...timing, cluster }, { takes, offset: index * 90_000 }),
      );
      const manual: Promise<unknown>[] = [];
      const frozen = new Set<string>();
      for (const [what, index, wait] of actions) {
        const node = nodes[index]!;
        if (what === 'freeze') frozen.add(`n${index}`);
        if (what === 'freeze' || what === 'thaw') node[what]();
        else if (what === 'pause' || what === 'resume') node.task[what]();
        else if (what === 'runNow') manual.push(node.task.runNow());
        else if (what === 'reschedule') node.task.reschedule({ fixedRate: 1000 + wait });
        else Object.assign(node.wire, what === 'slow' ? { latency: wait * 2 } : { mode: what, latency: 0 });
        await clock.advance(wait);
      }
      for (const node of nodes) Object.assign(node.wire, { mode: 'up', latency: 0 });
      for (const node of nodes) node.thaw();
      await clock.advance('30s');
      nodes[0]!.task.resume();
      const before = runs.length;
      await clock.advance('30s');
      expect(await Promise.race([Promise.all(manual).then(() => 'settled'), clock.advance(0)])).toBe('settled');
      expect(runs.length).toBeGreaterThan(before + 1);
      runs.slice(1).forEach((run, index) => {
        const previous = runs[index]!;
        if (frozen.has(previous.node) || frozen.has(run.node)) return;
        expect(run.token).toBeGreaterThan(previous.token);
        if (!previous.signal.aborted) expect(run.at).toBeGreaterThanOrEqual(previous.ended!);
      });
      const slots = runs.filter(() => once && manual.length === 0).map(({ slot }) => slot);
      expect(new Set(slots).size).toBe(slots.length);
      for (const { at, slot } of runs) expect(at).toBeGreaterThanOrEqual(slot);
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 50 });
});

describe('changes of plan', () => {
  test('a group in which one task refuses the switch changes none', () => {
    const { scheduler, task } = setUpCluster().start('a', { fixedRate: '1h', cluster: false });
    scheduler.tasks.add(() => {}, { name: 'shared', fixedRate: '1h', cluster: true });
    expect(() => scheduler.tasks.all().reschedule({ fixedRate: '1s', cluster: false })).toThrow('cannot be switched');
    expect(task.schedule).toMatchObject({ period: HOUR });
  });

  test('switching cluster is refused', () => {
    const { task } = setUpCluster().start('a', { fixedRate: '1h' });
    expect(() => task.reschedule({ cluster: false })).toThrow('cannot be switched');
  });

  test.each([{ at: '2030-01-01T00:00:10Z' }, { initialDelay: '10s' }])(
    'a rollback to %j does not repeat it',
    async (once) => {
      const { clock, start, starts } = setUpCluster();
      for (const definition of [once, { at: '2031-01-01T00:00:00Z' }, once, { cron: '@yearly' }, once]) {
        const { close } = start('a', definition);
        await clock.advance('1m');
        await close();
      }
      expect(starts()).toEqual([10]);
    },
  );

  test("a node outlives the end of another node's schedule", async () => {
    const { clock, start, starts } = setUpCluster();
    const { task } = start('a', { fixedRate: '10s' });
    await clock.advance('5s');
    start('b', { initialDelay: '1s' });
    await clock.advance('2m');
    expect(task.state).toBe('scheduled');
    expect(starts().at(-1)).toBeGreaterThan(115);
  });

  test('a store whose clock was far ahead for a moment stalls nothing', async () => {
    const { clock, start, runs } = setUpCluster();
    start('a', { cron: '30 * * * * *', misfire: 'skip' });
    await clock.advance('1s');
    clock.jump(30 * DAY);
    await clock.advance('10s');
    clock.jump(-30 * DAY);
    await clock.advance('1m');
    expect(runs.map(({ slot }) => slot)).toEqual([30]);
  });

  test('a recovery does not count toward the run limit, and a new schedule counts anew', async () => {
    const { clock, start, runs } = setUpCluster();
    const { task, wire } = start('a', { fixedRate: '100s', maxRuns: 1 }, { takes: 30_000 });
    await clock.advance('1s');
    wire.mode = 'down';
    await clock.advance('20s');
    wire.mode = 'up';
    await clock.advance('3m');
    expect([runs.map(({ slot }) => slot), task.state]).toEqual([[0, 0], 'completed']);
    task.reschedule({ fixedRate: '50s' });
    await clock.advance('5m');
    expect(runs).toHaveLength(3);
  });

  test.each(['resume', 'deploy'])('a slot that was handed back still runs after a %s', async (then) => {
    const { clock, start, runs } = setUpCluster();
    const node = start('a', { cron: '10 * * * * *', maxRuns: 1 });
    await clock.advance('9s');
    node.wire.latency = 500;
    await clock.advance('1200ms');
    if (then === 'resume') node.task.pause();
    else void node.close();
    await clock.advance('5s');
    if (then === 'resume') node.task.resume();
    else start('b', { cron: '10,50 * * * * *', maxRuns: 1 });
    await clock.advance('2m');
    expect(runs.map(({ slot }) => slot)).toEqual([10]);
  });

  test("a manual run of a paused task serves a dead node's slot", async () => {
    const { clock, start, runs } = setUpCluster();
    const dead = start('a', { fixedRate: '1h' }, { takes: 60_000 });
    await clock.advance('1s');
    dead.freeze();
    const { task } = start('b', { fixedRate: '1h' });
    task.pause();
    await clock.advance('1m');
    const manual = task.runNow();
    await clock.advance('1s');
    expect([(await manual).outcome, runs.map(({ slot }) => slot)]).toEqual(['success', [0, 0]]);
  });

  test('the last reschedule wins, also when it changes nothing on its own node', async () => {
    const { clock, start, starts } = setUpCluster();
    const [a, b] = [start('a', { fixedRate: '10s' }), start('b', { fixedRate: '10s' })];
    await clock.advance('1s');
    b.task.reschedule({ fixedRate: '1h' });
    await clock.advance('1s');
    a.task.reschedule({ fixedRate: '10s' });
    await clock.advance('20s');
    expect(starts()).toEqual([0, 10, 20]);
  });
});
