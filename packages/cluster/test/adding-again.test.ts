import { describe, expect, test } from '@jest/globals';
import { everyTen, setUpNodes } from './nodes-harness.js';

const oneOffs = [{ initialDelay: '5s' }, { at: '2030-01-01T00:00:05Z' }];

describe.each(oneOffs)('a one-off task %j', (once) => {
  test('runs again when it is added again, but not for a restart or a second node', async () => {
    const { clock, start, of } = setUpNodes();
    const first = start('a');
    for (const node of [first, first, start('second'), start('restarted')]) {
      const task = node.add('job', once);
      await clock.advance('20s');
      expect(task.state).toBe('completed');
    }
    expect(of('node')).toEqual(['a', 'a']);
  });

  test('runs once more when every node adds it again', async () => {
    const { clock, start, runs } = setUpNodes();
    const nodes = [start('a'), start('b'), start('c')];
    for (const round of [1, 2, 3]) {
      for (const node of nodes) {
        node.add('job', once);
        await clock.advance('3s');
      }
      await clock.advance('20s');
      expect(runs).toHaveLength(round);
    }
  });

  test('that removes itself is not repeated by a restart', async () => {
    const { clock, start, runs } = setUpNodes();
    for (const node of [start('a'), start('b')]) {
      node.add('job', once, () => node.tasks.remove('job'));
      await clock.advance('20s');
    }
    expect(runs).toHaveLength(1);
  });
});

describe.each(['at once', 'later', 'after a restart'])('a task that is removed, and added %s,', (when) => {
  async function replace(before, after, prepare = () => {}) {
    const setUp = setUpNodes();
    const { clock, start } = setUp;
    let node = start('a');
    const old = node.add('job', before);
    await clock.advance('11s');
    prepare(old);
    await clock.advance('1s');
    node.tasks.remove('job');
    if (when === 'after a restart') await node.scheduler.close().then(() => (node = start('b')));
    if (when !== 'at once') await clock.advance('30s');
    const from = clock.monotonic() / 1000;
    const task = node.add('job', after);
    await clock.advance('20s');
    return {
      task,
      starts: setUp
        .of('at')
        .filter((at) => at >= from)
        .map((at) => at - from),
    };
  }

  test('has neither the pause nor the missed slots of the old one', async () => {
    const { task, starts } = await replace(everyTen, everyTen, (old) => old.pause());
    expect([task.state, starts]).toEqual(['scheduled', [8, 18]]);
    expect((await replace(everyTen, everyTen)).starts).toEqual([8, 18]);
  });

  test('counts its delay from then', async () => {
    expect((await replace({ initialDelay: '1h' }, { initialDelay: '7s' })).starts).toEqual([7]);
    expect((await replace({ fixedRate: '1h' }, { fixedRate: '1h', initialDelay: '7s' })).starts).toEqual([7]);
  });
});

test('nodes that each remove and add a task make one new task between them', async () => {
  const { clock, start, of } = setUpNodes();
  const nodes = [start('a'), start('b'), start('c')];
  for (const node of nodes) node.add('job', { fixedRate: '1h' });
  await clock.advance('5m');
  for (const node of nodes) {
    node.tasks.remove('job');
    node.add('job', { fixedRate: '1h' });
    await clock.advance('3s');
  }
  expect(of('at')).toEqual([0, 300]);
});

test('a task that another node still has keeps its place and its pause', async () => {
  const { clock, start, of } = setUpNodes();
  const [a, b] = [start('a'), start('b')];
  for (const node of [a, b]) node.add('job', { fixedRate: '1h' });
  await clock.advance('5m');
  b.tasks.get('job').pause();
  a.tasks.remove('job');
  await clock.advance('5s');
  const task = start('c').add('job', { fixedRate: '1h' });
  await clock.advance('5s');
  expect([of('at'), task.state]).toEqual([[0], 'paused']);
});

test('a new trigger is asked at once, and does not wait for the slot that the old one gave', async () => {
  const { clock, start, of } = setUpNodes();
  const after = (delay) => ({ nextExecution: (context) => context.clock.now() + delay });
  const task = start('a').add('job', { trigger: after(86_400_000) });
  await clock.advance('5s');
  task.reschedule({ trigger: after(10_000) });
  await clock.advance('12s');
  task.reschedule({ timeout: '1m' });
  await clock.advance('10s');
  expect(of('slot')).toEqual([15, 25]);
});
