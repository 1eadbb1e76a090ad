import { afterAll, afterEach, beforeAll, expect, test } from '@jest/globals';
import { Redis } from 'ioredis';
import pg from 'pg';
import { createClient } from 'redis';
import { describeWith } from '../../../test/support/describe-with.js';
import { startPostgres, startRedis, type TestServer } from '../../../test/support/servers.js';
import { until } from '../../../test/support/until.js';
import { startActuator } from '../../actuator/test/harness.js';
import { Bean, PooledTaskScheduler, TaskStore } from '../../index.js';
import { postgresSchemaSql, PostgresTaskStore } from '../../postgres.js';
import { RedisTaskStore } from '../../redis.js';
import { startWire } from './wire.js';

const cleanups: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

function nodeOn(store: TaskStore) {
  const scheduler = new PooledTaskScheduler({ store, logger: { debug() {}, info() {}, warn() {}, error() {} } });
  cleanups.push(() => scheduler.close());
  return scheduler.tasks;
}

async function expectRunsAfterHalfOpen(server: TestServer, connect: (url: string) => TaskStore | Promise<TaskStore>) {
  const wire = await startWire(server.port);
  const lease = 4000;
  let runs = 0;
  try {
    const tasks = nodeOn(await connect(server.url.replace(`:${server.port}`, `:${wire.port}`)));
    tasks.add(() => void runs++, { name: crypto.randomUUID(), fixedRate: 100, cluster: { lease } });
    await until('some runs', () => runs > 2);
    wire.forget();
    const [before, since] = [runs, performance.now()];
    await until('more runs', () => runs > before + 2, 5 * lease);
    expect(performance.now() - since).toBeLessThan(3 * lease);
  } finally {
    cleanups.unshift(wire.close);
  }
}

describeWith('redis')('a node on Redis', () => {
  let server: TestServer;
  beforeAll(async () => void (server = await startRedis()));
  afterAll(() => server.stop());

  test('ioredis: runs again after its connections are left half open', () =>
    expectRunsAfterHalfOpen(server, (url) => {
      const client = new Redis(url);
      cleanups.push(() => client.disconnect());
      return new RedisTaskStore(client);
    }));

  test('node-redis: runs again after its connections are left half open', () =>
    expectRunsAfterHalfOpen(server, async (url) => {
      const client = await createClient({ url }).connect();
      cleanups.push(() => client.destroy());
      return new RedisTaskStore(client);
    }));
});

describeWith('postgres')('a node on PostgreSQL', () => {
  let server: TestServer;
  beforeAll(async () => void (server = await startPostgres()), 120_000);
  afterAll(() => server.stop());

  function newPool(options: pg.PoolConfig = {}) {
    const pool = new pg.Pool({ connectionString: server.url, ...options });
    cleanups.push(() => pool.end());
    return pool;
  }

  test("runs again after its connections are left half open, and takes none of the application's", async () => {
    let pool: pg.Pool;
    await expectRunsAfterHalfOpen(server, (url) => new PostgresTaskStore((pool = newPool({ connectionString: url }))));
    expect(pool!.totalCount).toBe(0);
  });

  test("keeps its lease while the body saturates the application's pool", async () => {
    const started: number[] = [];
    const nodes = [newPool(), newPool()].map((pool) => {
      const body = async ({ fencingToken }: { fencingToken?: number }) => {
        started.push(fencingToken!);
        await Promise.all(Array.from({ length: 30 }, () => pool.query('SELECT pg_sleep(2)')));
      };
      const tasks = nodeOn(new PostgresTaskStore(pool));
      return tasks.add(body, { name: 'greedy', initialDelay: 0, cluster: { lease: '2s' } });
    });
    await until('the end of the run', () => started.length > 1 || nodes.every(({ lastRun }) => lastRun));
    expect(started).toEqual([1]);
    expect(await nodes[0].fetchHistory()).toMatchObject([{ outcome: 'success' }]);
  });

  test('at most once: runs a slot whose claim commits after query_timeout', async () => {
    await newPool().query(`${postgresSchemaSql({ table: 'slow' })}
      CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(2.5); RETURN NEW; END';
      CREATE TRIGGER on_claim BEFORE UPDATE ON slow FOR EACH ROW
        WHEN (NEW.fencing_token > OLD.fencing_token) EXECUTE FUNCTION dawdle()`);
    const tasks = nodeOn(new PostgresTaskStore(newPool({ query_timeout: 500 }), { table: 'slow' }));
    let runs = 0;
    const task = tasks.add(() => void runs++, {
      name: 'once',
      initialDelay: 0,
      cluster: { guarantee: 'at-most-once' },
    });
    const history = await until('an outcome', () => task.fetchHistory().then((all) => all.length > 0 && all));
    expect([runs, history]).toMatchObject([1, [{ outcome: 'success' }]]);
  });

  test('a role without CREATE is told the fix, and is down until that is made', async () => {
    const owner = newPool();
    await owner.query('CREATE ROLE humble; REVOKE CREATE ON SCHEMA public FROM PUBLIC');
    const pool = newPool({ options: '-c role=humble' });
    class Stores {
      @Bean(TaskStore) store() {
        return new PostgresTaskStore(pool, { table: 'denied' });
      }
    }
    const { call, lines } = await startActuator([Stores]);
    const fix = expect.stringMatching(/Grant it CREATE, or .*postgresSchemaSql/);
    expect(await call('health')).toMatchObject({
      status: 503,
      json: { components: { taskStore: { status: 'DOWN', details: { error: fix } } } },
    });
    expect(lines).toContainEqual(fix);
    await owner.query('GRANT CREATE ON SCHEMA public TO humble');
    expect((await call('health')).status).toBe(200);
  });
});
