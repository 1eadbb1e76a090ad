import { describe, expect, test } from '@jest/globals';
import { withCluster } from './faults/cluster.js';
import { doEverydayWork } from './faults/everyday.js';
import { planFewTasks } from './faults/plan.js';
import { onEachStore } from './faults/shared-stores.js';

// The stores of the last release stand for a user's: they have six methods, and know of nothing that came since.
const node = { storeBuild: 'released' } as const;

describe('a store with only the six methods of the last release', () => {
  onEachStore((open) => {
    test('runs cluster tasks on two nodes, shares a pause and recovers a dead lease', async () => {
      await withCluster({ ...(await open()), nodes: [node, node], tasks: planFewTasks(2000) }, async (cluster) => {
        await doEverydayWork(cluster);
        expect(await cluster.violations()).toEqual([]);
      });
    }, 300_000);
  });
});
