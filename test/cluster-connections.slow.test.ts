import { expect, jest, test } from '@jest/globals';
import { postgresSchemaSql } from '../packages/postgres.js';
import { type Cluster, type ClusterOptions, withCluster } from './faults/cluster.js';
import { doEverydayWork } from './faults/everyday.js';
import { type Note, ofType } from './faults/ledger.js';
import { planFewTasks, planTask } from './faults/plan.js';
import { sharedPostgres } from './support/databases.js';
import { describeWith } from './support/describe-with.js';
import { startPgBouncer } from './support/pgbouncer.js';
import { ask } from './support/sentinel.js';
import { startPostgres, startRedis } from './support/servers.js';
import { sql } from './support/standby.js';

jest.setTimeout(300_000);

const LEASE = 3000;
type Store = Pick<ClusterOptions, 'client' | 'server'>;

function survivesHalfOpenConnections(store: Store, more?: (cluster: Cluster) => Promise<void>) {
  // More tasks than a pg pool has connections.
  const tasks = Array.from({ length: 12 }, (_, i) => planTask(`rate ${i}`, 'rate', 500, { lease: LEASE }));
  return withCluster({ ...store, nodes: 1, tasks }, async (cluster) => {
    await cluster.goesOn();
    // More often than the store has connections of its own, so that it cannot just keep those that hang.
    for (let round = 0; round < 3; round++) {
      cluster.seats[0].proxy.strand();
      // It takes one lease on a quiet machine.
      await cluster.goesOn({ patience: 4 * LEASE });
    }
    await more?.(cluster);
    expect(await cluster.violations()).toEqual([]);
  });
}

function keepsItsLeaseOnHalfOpenConnections(store: Store) {
  const tasks = [planTask('long', 'once', 0, { lease: 15_000, work: 16_000 })];
  return withCluster({ ...store, nodes: 1, tasks }, async (cluster) => {
    await cluster.until('the run to begin', () => cluster.begins('long')[0]);
    cluster.seats[0].proxy.strand();
    const end = await cluster.next('the run to end', 0, 'end', () => true);
    expect(end).toMatchObject({ finished: true, token: 1 });
    expect(await cluster.violations()).toEqual([]);
  });
}

function isDownWhileReadOnly(store: Store, setReadOnly: (on: boolean) => Promise<unknown>) {
  const tasks = [planTask('rate', 'rate', 500, { lease: LEASE })];
  return withCluster({ ...store, nodes: 1, tasks, application: true }, async (cluster) => {
    const health = () => cluster.seats[0].node.ask('health');
    const isUp = async () => (await health()).status === 'UP';
    await cluster.goesOn();
    await cluster.until('health to be up', isUp);

    await setReadOnly(true);
    await cluster.until('a write to be refused', () => cluster.logs(/^error.*(read-only|NOREPLICAS)/)[0]);
    const from = cluster.entries.length;
    const since = <Type extends Note['type']>(type: Type) => ofType(cluster.entries.slice(from), type);
    const recoveries = () => since('log').filter(({ text }) => text === 'The task store works again.');
    await cluster.until('five more writes to be tried', async () => {
      expect(await health()).toMatchObject({ status: 'DOWN', components: { taskStore: { status: 'DOWN' } } });
      return since('ask').length >= 5;
    });
    expect(recoveries()).toEqual([]);

    await setReadOnly(false);
    await cluster.until('health to be up again', isUp);
    await cluster.goesOn();
    expect(recoveries()).toHaveLength(1);
    expect(await cluster.violations()).toEqual([]);
  });
}

describeWith('postgres')('a cluster on a pg pool', () => {
  const database = sharedPostgres();

  test.concurrent('starts a one-off once, though its body saturates the pool that the store was given', async () => {
    const tasks = [planTask('flood', 'once', 0, { work: 'floods the pool', lease: 8000 })];
    await withCluster({ client: 'pg', server: await database(), nodes: 2, tasks }, async (cluster) => {
      const completed = async () => {
        const views = await Promise.all(cluster.seats.map(({ node }) => node.ask('view', 'flood')));
        return views.every(({ state }) => state === 'completed');
      };
      await cluster.until('the run to end', () => cluster.begins('flood').length > 1 || cluster.finished()[0]);
      expect(cluster.begins('flood')).toHaveLength(1);
      await cluster.until('both nodes to know it', completed);
      expect(await cluster.violations()).toEqual([]);
      expect(cluster.begins('flood')).toHaveLength(1);
    });
  });

  test.concurrent('goes on after half-open connections, and leaves the pool to the application', async () => {
    await survivesHalfOpenConnections({ client: 'pg', server: await database() }, async ({ seats: [{ node }] }) => {
      expect(await node.ask('pool')).toEqual({ inUse: 0, waiting: 0 });
      expect(await node.ask('query', 'SELECT 1 AS one')).toEqual([{ one: 1 }]);
    });
  });

  test.concurrent('keeps the default lease of a run whose connections go half open', async () =>
    keepsItsLeaseOnHalfOpenConnections({ client: 'pg', server: await database() }),
  );

  test.concurrent('is down while the server takes no writes', async () => {
    const server = await startPostgres();
    await isDownWhileReadOnly({ client: 'pg', server }, async (on) => {
      await sql(server, `ALTER SYSTEM SET default_transaction_read_only = ${on}`);
      await sql(server, 'SELECT pg_reload_conf()');
    });
  });

  test.concurrent("runs an at-most-once slot whose claim commits after the client's query_timeout", async () => {
    const server = await database();
    await sql(
      server,
      `${postgresSchemaSql()}
      CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(2); RETURN NEW; END';
      CREATE TRIGGER first_claim BEFORE UPDATE ON scheduling_tasks FOR EACH ROW
        WHEN (OLD.fencing_token = 0 AND NEW.fencing_token = 1) EXECUTE FUNCTION dawdle()`,
    );
    const tasks = [planTask('once', 'once', 0, { guarantee: 'at-most-once', lease: 15_000 })];
    const clientOptions = { query_timeout: 500 };
    await withCluster({ client: 'pg', clientOptions, server, nodes: 1, tasks }, async (cluster) => {
      await cluster.goesOn();
      expect(await cluster.violations()).toEqual([]);
      expect(cluster.logs(/^error.*Query read timeout/)).toHaveLength(1);
      expect(ofType(cluster.entries, 'lost')).toEqual([]);
      expect(cluster.finished()).toMatchObject([{ token: 1 }]);
    });
  });
});

describeWith('pgbouncer')('a cluster behind PgBouncer in transaction mode', () => {
  const database = sharedPostgres();

  test('makes its tables, shares a pause and recovers from a dead node, with no statement refused', async () => {
    const direct = await database();
    const bouncer = await startPgBouncer(direct);
    const server = { ...bouncer, url: direct.url.replace(`:${direct.port}`, `:${bouncer.port}`) };
    await withCluster({ client: 'pg', server, nodes: 2, tasks: planFewTasks(2000) }, async (cluster) => {
      await doEverydayWork(cluster);
      expect(await cluster.violations()).toEqual([]);
      // A busy machine may be late with an answer.
      expect(cluster.logs(/^error: (?!.*No answer within)/)).toEqual([]);
    });
  });
});

describeWith('redis')('a cluster on Redis', () => {
  const onEachClient = test.concurrent.each(['ioredis', 'node-redis'] as const);

  onEachClient('keeps the default lease of a run whose connections go half open, with %s', async (client) =>
    keepsItsLeaseOnHalfOpenConnections({ client, server: await startRedis() }),
  );

  onEachClient('goes on after half-open connections, with %s', async (client) =>
    survivesHalfOpenConnections({ client, server: await startRedis() }),
  );

  onEachClient('is down while the server takes no writes, with %s', async (client) => {
    const server = await startRedis();
    const setReadOnly = (on: boolean) => ask(server, 'CONFIG', 'SET', 'min-replicas-to-write', on ? '1' : '0');
    await isDownWhileReadOnly({ client, server }, setReadOnly);
  });
});
