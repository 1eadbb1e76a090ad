import { expect, jest, test } from '@jest/globals';
import { type Cluster, withCluster } from './faults/cluster.js';
import { ofType } from './faults/ledger.js';
import { planTask } from './faults/plan.js';
import { describeWith } from './support/describe-with.js';
import { startRedis } from './support/servers.js';

jest.setTimeout(300_000);

const onRedis = async () => ({ client: 'ioredis', server: await startRedis(), nodes: 2 }) as const;
const hanging = (options: object) =>
  planTask('hangs', 'rate', 500, { work: 'hangs at first', lease: 8000, options: { timeout: 2000, ...options } });
const onEveryNode =
  ({ seats }: Cluster, stuck: boolean) =>
  async () =>
    (await Promise.all(seats.map(({ node }) => node.ask('view', 'hangs')))).every((view) => view.stuck === stuck);

describeWith('redis')('in a cluster', () => {
  test.concurrent('a body that hangs past its timeout keeps its place, and is stuck on every node', async () => {
    await withCluster({ ...(await onRedis()), tasks: [hanging({})], application: true }, async (cluster) => {
      await cluster.until('every node to call it stuck', onEveryNode(cluster, true));
      for (const { node } of cluster.seats) {
        const tasks = { status: 'DOWN', details: { stuck: ['hangs'] } };
        expect(await node.ask('health')).toMatchObject({ status: 'DOWN', components: { tasks } });
        expect(await node.ask('history', 'hangs')).toMatchObject([{ outcome: 'timeout', token: 1 }]);
      }
      const renewals = () => ofType(cluster.entries, 'ask').filter(({ op }) => op === 'renew');
      await cluster.until('it to outlast its first lease', () => renewals().length > 3);
      expect(await onEveryNode(cluster, true)()).toBe(true);
      expect(cluster.begins('hangs')).toHaveLength(1);
    });
  });

  test.concurrent('abandonAfter frees the place of a body that hangs', async () => {
    await withCluster({ ...(await onRedis()), tasks: [hanging({ abandonAfter: 4000 })] }, async (cluster) => {
      await cluster.goesOn();
      await cluster.until('no node to call it stuck', onEveryNode(cluster, false));
      const [hung, next] = cluster.begins('hangs');
      // The attempt begins a moment before its body can note so.
      expect(next.time - hung.time).toBeGreaterThan(3000);
      expect(next).toMatchObject({ token: 2, attempt: 1 });
      expect(next.slot).toBeGreaterThan(hung.slot);
    });
  });

  test.concurrent('a body that kills its node is recovered four times, then lost, and other tasks go on', async () => {
    const tasks = [
      planTask('kills', 'once', 0, { work: 'kills its node', lease: 3000 }),
      planTask('bystander', 'rate', 250, { lease: 3000 }),
    ];
    await withCluster({ ...(await onRedis()), tasks, supervised: true }, async (cluster) => {
      const attempts = () => cluster.begins('kills').map(({ attempt }) => attempt);
      const lost = () => ofType(cluster.entries, 'lost').some(({ task }) => task === 'kills');
      await cluster.until('the slot to be given up', () => lost() || attempts().length > 5, 180_000);
      expect(attempts()).toEqual([1, 2, 3, 4, 5]);

      await cluster.goesOn();
      const history = await cluster.until('the loss to be stored', async () => {
        const runs = await cluster.seats[0].node.ask('history', 'kills');
        return runs[0].outcome === 'lost' && runs;
      });
      expect(history.map(({ outcome }) => outcome)).toEqual(['lost', ...Array(4).fill('aborted')]);
      expect(history[0].error).toMatch(/maxRecoveries/);
      expect(await cluster.violations()).toEqual([]);
      expect(attempts()).toHaveLength(5);
    });
  });
});
