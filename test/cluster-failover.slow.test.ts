import { expect, jest, test } from '@jest/globals';
import { check } from './faults/check.js';
import { type Cluster, withCluster } from './faults/cluster.js';
import { ofType } from './faults/ledger.js';
import { planFewTasks } from './faults/plan.js';
import { Proxy } from './faults/proxy.js';
import { describeWith } from './support/describe-with.js';
import { ask, startSentinel } from './support/sentinel.js';
import { startPostgres } from './support/servers.js';
import { startStandby } from './support/standby.js';

jest.setTimeout(300_000);

const tasks = planFewTasks(2000);
const periodic = tasks.filter(({ kind }) => kind !== 'once');

/** Cuts replication, crashes the primary after `meanwhile`, promotes the standby and leads the nodes there. */
async function promoteStandby(
  synchronous: boolean,
  meanwhile: (cluster: Cluster) => Promise<unknown>,
  judge: (cluster: Cluster, promotedAt: number) => void,
) {
  const primary = await startPostgres();
  const replication = new Proxy(primary.port);
  const url = primary.url.replace(`:${primary.port}`, `:${await replication.listen()}`);
  const standby = await startStandby({ ...primary, url }, { synchronous });
  try {
    await withCluster({ client: 'pg', server: primary, nodes: 2, tasks }, async (cluster) => {
      await cluster.goesOn();
      replication.strand();
      await meanwhile(cluster);
      await primary.kill();
      const failedOn = () => new Set(cluster.logs(/^error: The task store failed/).map(({ node }) => node));
      await cluster.until('both nodes to miss the store', () => failedOn().size === 2);
      await standby.promote();
      const promotedAt = Date.now();
      for (const { proxy } of cluster.seats) proxy.storePort = standby.port;
      await cluster.goesOn();
      await cluster.stop();
      judge(cluster, promotedAt);
    });
  } finally {
    replication.close();
    await standby.stop();
  }
}

describeWith('postgres')('when a standby that has fallen behind is promoted', () => {
  test.concurrent('the guarantee holds if replication is synchronous', () =>
    promoteStandby(
      true,
      (cluster) => cluster.until('commits to stall', () => cluster.logs(/^error.*No answer within/)[0]),
      ({ entries }) => expect(check(tasks, entries).violations).toEqual([]),
    ),
  );

  test.concurrent('slots and tokens repeat if it is asynchronous, and the guarantee holds from then on', () =>
    promoteStandby(
      false,
      async (cluster) => {
        for (let round = 0; round < 2; round++) await cluster.goesOn();
      },
      ({ entries }, promotedAt) => {
        const broken = check(tasks, entries).violations.map(({ rule }) => rule);
        expect(broken).toEqual(expect.arrayContaining(['at-most-once rerun', 'fencing token did not grow']));
        const answeredSince = new Set(
          ofType(entries, 'answer').flatMap(({ id, time }) => (time < promotedAt ? [] : id)),
        );
        const since = entries.filter((it) => it.time >= promotedAt || (it.type === 'ask' && answeredSince.has(it.id)));
        // What came before the first claim here is unknown to this part of the ledger.
        const violations = check(periodic, since).violations.filter(({ rule }) => rule !== 'attempt miscounted');
        expect(violations).toEqual([]);
      },
    ),
  );
});

describeWith('redis')('a planned Sentinel failover', () => {
  test('gives no slot and no token twice, with ioredis', async () => {
    const { options, master, failover, stop } = await startSentinel();
    await withCluster(
      { client: 'ioredis', clientOptions: options, server: { stop }, nodes: 2, tasks },
      async (cluster) => {
        await cluster.goesOn();
        const old = await master();
        await failover();
        // Until then it takes writes, and then it forgets them.
        await cluster.until('the old master to step down', async () => {
          const role = await ask(old, 'ROLE').catch(() => []);
          return (role as string[])[0] === 'slave';
        });
        await cluster.goesOn();
        expect(await cluster.violations()).toEqual([]);
      },
    );
  });
});
