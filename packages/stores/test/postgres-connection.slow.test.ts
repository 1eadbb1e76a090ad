import { afterAll, afterEach, beforeAll, expect, test } from '@jest/globals';
import pg from 'pg';
import { describeWith } from '../../../test/support/describe-with.js';
import { root } from '../../../test/support/paths.js';
import { startPgBouncer } from '../../../test/support/pgbouncer.js';
import { run } from '../../../test/support/processes.js';
import { startPostgres, type TestServer } from '../../../test/support/servers.js';
import { until } from '../../../test/support/until.js';
import { PostgresTaskStore } from '../../postgres.js';
import { creation, testStore } from './store-checks.js';
import { startWire } from './wire.js';

const cleanups: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

const read = [{ kind: 'read', task: 'task' }] as const;

describeWith('postgres')("the PostgreSQL store's own pool", () => {
  let server: TestServer;
  let admin: pg.Pool;
  beforeAll(async () => {
    server = await startPostgres();
    admin = new pg.Pool({ connectionString: server.url });
  }, 120_000);
  afterAll(async () => {
    await admin.end();
    await server.stop();
  });

  function newPool(options: pg.PoolConfig = {}) {
    const pool = new pg.Pool({ connectionString: server.url, ...options });
    cleanups.push(() => pool.ending || pool.end());
    return pool;
  }
  const backendsOf = async (name: string) =>
    (await admin.query('SELECT FROM pg_stat_activity WHERE application_name = $1', [name])).rows.length;

  test('keeps the process alive during a call, and not while it is idle', async () => {
    const program = `
      import { PostgresTaskStore } from 'inversify-scheduling/postgres';
      import pg from 'pg';
      const store = new PostgresTaskStore(new pg.Pool({ connectionString: process.env.URL }));
      for (const task of ['first', 'second']) await store.read(task);
      console.log('held by', process.getActiveResourcesInfo().filter((name) => /TCP|Timeout/.test(name)));`;
    expect(await run(root, ['node', '--input-type=module', '-e', program], { URL: server.url })).toBe('held by []\n');
  });

  test("is one of four connections for all stores, and ends with the application's pool", async () => {
    const pool = newPool({ application_name: 'ending', min: 5, idleTimeoutMillis: 0 });
    const stores = Array.from({ length: 12 }, (_, at) => new PostgresTaskStore(pool, { namespace: `${at}` }));
    await Promise.all(stores.map((store) => store.read('task')));
    expect(await backendsOf('ending')).toBe(4);
    await pool.end();
    await expect(stores[0].read('task')).rejects.toThrow(/after calling end/);
    await until('its connections to close', async () => (await backendsOf('ending')) === 0, 10_000);
  });

  test('works with the clients of pg before 8.7, which cannot let the process exit', async () => {
    class OldClient extends pg.Client {}
    Object.assign(OldClient.prototype, { ref: undefined, unref: undefined });
    const store = new PostgresTaskStore(newPool({ Client: OldClient }), { namespace: 'old' });
    expect(await store.write('task', creation)).toMatchObject({ applied: true });
  });

  test("keeps text that the database's encoding lacks", async () => {
    await admin.query("CREATE DATABASE latin ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0");
    const pool = newPool({ connectionString: Object.assign(new URL(server.url), { pathname: 'latin' }).href });
    const newStore = () => new PostgresTaskStore(pool, { namespace: 'é' });
    const text = '5 € é 😀 %20ac';
    await newStore().write(text, { ...creation, state: text });
    await newStore().claim(text, { revision: 1, state: text, nextDue: null, slot: 0, owner: 'a', lease: 60_000 });
    await newStore().release(text, 'a', { run: { entry: text, keep: 1 } });
    const store = newStore();
    expect([await store.listTasks(), await store.history(text), (await store.read(text)).task]).toMatchObject([
      [text],
      [text],
      { state: text, lastRun: text },
    ]);
  });

  test("is set up by the application's listeners", async () => {
    await admin.query('CREATE SCHEMA heard');
    const pool = newPool().on('connect', (client) => void client.query('SET search_path = heard'));
    await new PostgresTaskStore(pool).write('task', creation);
    expect((await admin.query('SELECT task FROM heard.scheduling_tasks')).rows).toEqual([{ task: 'task' }]);
  });

  test("gives way to the application's pool if that has all the connections allowed", async () => {
    await admin.query('CREATE ROLE limited LOGIN CONNECTION LIMIT 1; CREATE SCHEMA limited AUTHORIZATION limited');
    const pool = newPool({ connectionString: server.url.replace('postgres@', 'limited@'), max: 1 });
    await pool.query('SELECT');
    expect((await new PostgresTaskStore(pool, { schema: 'limited' }).write('task', creation)).applied).toBe(true);
  });

  test('closes a connection that is half open', async () => {
    const wire = await startWire(server.port);
    cleanups.push(wire.close);
    const connectionString = server.url.replace(`:${server.port}`, `:${wire.port}`);
    const store = new PostgresTaskStore(newPool({ connectionString, stream: wire.newSocket }));
    await store.open();
    wire.forget();
    await expect(store.applyBatch(read, { timeout: 150 })).rejects.toMatchObject({ code: 'ERR_STORE_TIMEOUT' });
    expect(wire.sockets()).toBe(0);
    expect((await store.applyBatch(read)).answers).toHaveLength(1);
  });

  test.each(['ACCESS EXCLUSIVE', 'SHARE'])(
    'does not fill the server while its table is locked in %s mode',
    async (mode) => {
      const store = new PostgresTaskStore(newPool({ application_name: mode }), { table: 'locked' });
      await store.open();
      const locker = await admin.connect();
      cleanups.push(() => locker.release(true));
      await locker.query(`BEGIN; LOCK TABLE locked IN ${mode} MODE`);
      const write = [{ kind: 'write', task: mode, ...creation }] as const;
      for (let call = 0; call < 8; call++) await expect(store.applyBatch(write, { timeout: 300 })).rejects.toThrow();
      await until('the server to be rid of them', async () => (await backendsOf(mode)) <= 2, 5000);
      await locker.query('COMMIT');
      expect((await store.applyBatch(write)).answers[0]?.task?.revision).toBe(1);
    },
  );
});

describeWith('pgbouncer')('PostgresTaskStore behind PgBouncer in transaction mode', () => {
  let servers: TestServer[];
  let pool: pg.Pool;
  beforeAll(async () => {
    const postgres = await startPostgres();
    servers = [await startPgBouncer(postgres), postgres];
    pool = new pg.Pool({ connectionString: servers[0].url });
  }, 120_000);
  afterAll(async () => {
    await pool.end();
    for (const server of servers) await server.stop();
  });

  testStore((namespace) => new PostgresTaskStore(pool, { namespace }));
});
