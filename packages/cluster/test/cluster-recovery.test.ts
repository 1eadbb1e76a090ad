import { describe, expect, test } from '@jest/globals';
import { setUpCluster } from './cluster-harness.js';

/** Node a dies in slot 0. Node b claims the dead lease at 15 s, but cannot use the answer; c is there for the rest. */
async function interruptRecovery(definition: object, hitch: string) {
  const { clock, start, runs, events } = setUpCluster();
  const dying = start('a', definition, { takes: 60_000 });
  await clock.advance('1s');
  dying.freeze();
  const finder = start('b', definition);
  await clock.advance(13_900);
  finder.wire.latency = hitch === 'a late answer' ? 14_000 : 1000;
  await clock.advance(200);
  finder.wire.latency = 0;
  if (hitch === 'a shutdown') void finder.close();
  start('c', definition);
  await clock.advance('1m');
  return { runsOfSlot: runs.filter(({ slot }) => slot === 0).length, events };
}

describe.each(['a late answer', 'a shutdown'])('a recovery that meets %s', (hitch) => {
  test('still repeats the slot, which is no misfire', async () => {
    const { runsOfSlot } = await interruptRecovery({ fixedRate: '10s' }, hitch);
    expect(runsOfSlot).toBe(2);
  });

  test('records an at-most-once slot as lost, and does not repeat it', async () => {
    const definition = { fixedRate: '1h', cluster: { guarantee: 'at-most-once' } };
    const { runsOfSlot, events } = await interruptRecovery(definition, hitch);
    expect([runsOfSlot, events.filter((type) => type === 'lost').length]).toEqual([1, 1]);
  });
});
