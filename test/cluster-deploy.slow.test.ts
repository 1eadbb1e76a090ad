import { expect, jest, test } from '@jest/globals';
import { type Cluster, type ClusterOptions, type Seat, withCluster } from './faults/cluster.js';
import { ofType } from './faults/ledger.js';
import { type PlannedTask, planTask } from './faults/plan.js';
import { describeWith } from './support/describe-with.js';
import { startRedis } from './support/servers.js';

jest.setTimeout(300_000);

const LEASE = 3000;
const planJob = (name: string, guarantee: PlannedTask['guarantee']) =>
  planTask(`${name} ${guarantee}`, 'delay', 200, { guarantee, lease: LEASE, work: 'ends when told' });
const scheduler = { only: 'schedules' } as const;
const worker = { only: 'runs jobs' } as const;

async function withQueue(options: Pick<ClusterOptions, 'nodes' | 'tasks'>, scenario: (it: Cluster) => Promise<void>) {
  const server = await startRedis();
  await withCluster({ ...options, client: 'ioredis', server, application: true, queue: server.url }, scenario);
}

const begun = (cluster: Cluster, times: number, tasks = cluster.tasks) =>
  cluster.until(`start ${times} of each body`, () => tasks.every(({ name }) => cluster.begins(name).length >= times));

/** The runs of a task that have ended, once there is one. */
const historyOn = (cluster: Cluster, { node }: Seat, task: string) =>
  cluster.until(`a run of ${task} to be stored`, async () => {
    const runs = await node.ask('history', task);
    return runs.length > 0 && runs;
  });

describeWith('redis')('a cluster task that is @Async on BullMQ, during a deploy', () => {
  const tasks = (['at-least-once', 'at-most-once'] as const).flatMap((guarantee) =>
    ['succeeds', 'fails'].map((name) => planJob(name, guarantee)),
  );
  const onEachSignal = test.concurrent.each(['SIGTERM', 'SIGKILL'] as const);

  onEachSignal("waits for the job of a node that got %s, and records the job's outcome", (signal) =>
    withQueue({ nodes: [worker, scheduler], tasks }, async (cluster) => {
      const [runner, old] = cluster.seats;
      await begun(cluster, 1);
      const [heir] = await cluster.add(scheduler);
      await old.node.kill(signal);
      const renewals = (task: string) =>
        ofType(cluster.entries, 'ask').filter(
          (ask) => ask.op === 'renew' && ask.task === task && ask.node === heir.name,
        );
      await cluster.until('the new node to hold each lease for a while', () =>
        tasks.every(({ name }) => renewals(name).length >= 2),
      );
      expect(tasks.map(({ name }) => cluster.begins(name).length)).toEqual([1, 1, 1, 1]);

      for (const { name } of tasks) {
        const fails = name.startsWith('fails');
        const [{ slot }] = cluster.begins(name);
        await runner.node.ask('end', name, fails ? 'out of paper' : undefined);
        const outcome = fails ? { outcome: 'failure', error: 'RangeError: out of paper' } : { outcome: 'success' };
        expect(await historyOn(cluster, heir, name)).toMatchObject([{ ...outcome, slot }]);
      }
      await begun(cluster, 2);
      for (const { name } of tasks) {
        const [first, next] = cluster.begins(name);
        const end = cluster.finished().find(({ task }) => task === name);
        expect(end).toMatchObject({ slot: first.slot });
        expect(next.slot).toBeGreaterThan(end!.time);
      }
    }),
  );

  onEachSignal('repeats the job that a node ran itself when it got %s, unless it is at-most-once', (signal) => {
    const [repeated, lost] = [planJob('succeeds', 'at-least-once'), planJob('succeeds', 'at-most-once')];
    return withQueue({ nodes: 1, tasks: [repeated, lost] }, async (cluster) => {
      const [old] = cluster.seats;
      await begun(cluster, 1);
      const [heir] = await cluster.add({});
      await old.node.kill(signal);
      const goneAt = Date.now();
      await begun(cluster, 2);

      const [first, again] = cluster.begins(repeated.name);
      expect(again).toMatchObject({ node: heir.name, slot: first.slot });
      const [cut, next] = cluster.begins(lost.name);
      expect(next.slot).toBeGreaterThan(cut.slot);
      expect(Math.min(again.time, next.time)).toBeGreaterThan(goneAt);
      expect(await historyOn(cluster, heir, lost.name)).toMatchObject([{ outcome: 'lost', slot: cut.slot }]);

      // A second job for the slot would have started by now.
      await cluster.until('a lease and a lock to pass', () => Date.now() > again.time + 2 * LEASE);
      expect(cluster.begins(repeated.name)).toHaveLength(2);
      await heir.node.ask('end', repeated.name);
      expect(await historyOn(cluster, heir, repeated.name)).toMatchObject([{ outcome: 'success', slot: first.slot }]);
    });
  });
});
