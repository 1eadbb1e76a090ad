import { readFileSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PGlite } from '@electric-sql/pglite';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import pg from 'pg';
import { describeWith } from '../../../test/support/describe-with.js';
import { startPostgres, type TestServer } from '../../../test/support/servers.js';
import { postgresSchemaSql, PostgresTaskStore } from '../../postgres.js';
import { claim, creation, expectAllRefused, expectVersion1, testStore } from './store-checks.js';

const readText = (file: string) => readFileSync(new URL(file, import.meta.url), 'utf8');

function testFormat(client: () => pg.Pool | PGlite, execute: (sql: string) => Promise<unknown>) {
  test('opens the fixture of version 1', async () => {
    await execute(readText('fixtures/version-1.sql'));
    await expectVersion1(new PostgresTaskStore(client(), { schema: 'fixture' }));
  });

  test('a running node refuses a newer format, and changes nothing', async () => {
    const store = new PostgresTaskStore(client(), { table: 'newer' });
    await store.write('task', creation);
    await store.claim('task', claim);
    const before = (await client().query('SELECT * FROM newer')).rows;
    await execute('INSERT INTO newer_format VALUES (2)');
    await expectAllRefused(store, /version 2.*Upgrade/);
    expect((await client().query('SELECT * FROM newer')).rows).toEqual(before);
    for (const change of ['ALTER TABLE newer DROP COLUMN state', 'DROP TABLE newer']) {
      await execute(change);
      await expectAllRefused(store, /version 2.*Upgrade/);
    }
  });

  test('migrates again when the data is gone', async () => {
    const store = new PostgresTaskStore(client(), { schema: 'Lost-data', table: 'order' });
    for (const loss of ['SELECT 1', 'DROP SCHEMA "Lost-data" CASCADE', 'DROP TABLE "Lost-data"."order"']) {
      await execute(loss);
      expect((await store.write('task', creation)).applied).toBe(true);
    }
  });

  test('with migrate: false it runs no DDL, and works once the SQL is applied', async () => {
    const store = new PostgresTaskStore(client(), { table: 'own', migrate: false });
    await expectAllRefused(store, /postgresSchemaSql/);
    expect((await client().query("SELECT FROM pg_tables WHERE tablename LIKE 'own%'")).rows).toHaveLength(0);
    await execute(postgresSchemaSql({ table: 'own' }));
    expect((await store.write('task', creation)).applied).toBe(true);
  });
}

describeWith('postgres')('PostgresTaskStore on pg', () => {
  let server: TestServer;
  let pool: pg.Pool;
  const pools: pg.Pool[] = [];
  const newPool = (options = '') => pools[pools.push(new pg.Pool({ connectionString: server.url, options })) - 1];
  beforeAll(async () => {
    server = await startPostgres();
    pool = newPool();
  }, 120_000);
  afterAll(async () => {
    await Promise.all(pools.map((each) => each.end()));
    await server.stop();
  });

  testStore((namespace) => new PostgresTaskStore(pool, { namespace }));
  testFormat(
    () => pool,
    (sql) => pool.query(sql),
  );

  describe('under serializable isolation', () => {
    let strict: pg.Pool;
    beforeAll(() => void (strict = newPool('-c default_transaction_isolation=serializable')));
    testStore((namespace) => new PostgresTaskStore(strict, { namespace, table: 'strict' }));
  });

  test('nodes that start together all migrate safely', async () => {
    for (let round = 0; round < 5; round++) {
      const nodes = Array.from({ length: 10 }, () => new PostgresTaskStore(pool, { schema: `together_${round}` }));
      const results = await Promise.all(nodes.map((node) => node.write('task', creation)));
      expect(results.filter(({ applied }) => applied)).toHaveLength(1);
    }
  });

  test('a role without the right to create works on existing tables', async () => {
    await pool.query(`${postgresSchemaSql({ table: 'granted' })}
      CREATE ROLE app; GRANT SELECT, INSERT, UPDATE ON granted TO app; GRANT SELECT ON granted_format TO app`);
    const store = new PostgresTaskStore(newPool('-c role=app'), { table: 'granted' });
    await store.open();
    await store.write('task', creation);
    expect((await store.claim('task', claim)).applied).toBe(true);
  });

  test('a change that waited for a lock is judged by the row and the time after the wait', async () => {
    const store = new PostgresTaskStore(pool, { table: 'waiting' });
    await store.write('task', creation);
    await store.claim('task', claim);
    const rival = await pool.connect();
    await rival.query('BEGIN; SELECT FROM waiting FOR UPDATE');
    const renewal = store.renew('task', 'me', 600_000);
    const takeover = store.claim('task', { ...claim, revision: 3, owner: 'next' });
    while ((await pool.query('SELECT FROM pg_locks WHERE NOT granted')).rows.length < 2) await sleep(5);
    await rival.query(`SELECT pg_sleep(0.01);
      UPDATE waiting SET revision = 3, lease_expires_at = floor(extract(epoch FROM clock_timestamp()) * 1000); COMMIT`);
    rival.release();
    expect(await renewal).toBe(false);
    expect(await takeover).toMatchObject({ applied: true, task: { revision: 4, fencingToken: 2 } });
  });

  test('survives a crash of the server, and retries a migration that failed', async () => {
    const store = new PostgresTaskStore(pool);
    const late = new PostgresTaskStore(pool, { table: 'late' });
    await store.write('durable', creation);
    const { task } = await store.claim('durable', claim);
    await server.kill();
    await expect(store.read('durable')).rejects.toThrow();
    await expect(late.open()).rejects.toThrow();
    await server.restart();
    expect((await store.read('durable')).task).toEqual(task);
    expect((await late.write('task', creation)).applied).toBe(true);
    expect(pool.listenerCount('error')).toBe(1);
  });
});

describe('PostgresTaskStore on PGlite', () => {
  let folder: string;
  let database: PGlite;
  beforeAll(async () => {
    folder = await mkdtemp(path.join(tmpdir(), 'scheduling-pglite-'));
    database = await PGlite.create(folder);
  }, 120_000);
  afterAll(async () => {
    await database.close();
    await rm(folder, { recursive: true });
  });

  testStore((namespace) => new PostgresTaskStore(database, { namespace }));
  testFormat(
    () => database,
    (sql) => database.exec(sql),
  );

  test('keeps its data when the folder is reopened', async () => {
    const store = new PostgresTaskStore(database);
    await store.write('durable', creation);
    const { task } = await store.claim('durable', claim);
    await database.close();
    database = new PGlite(folder);
    expect((await new PostgresTaskStore(database).read('durable')).task).toEqual(task);
  });
});

test('bad arguments are refused, without showing a password', () => {
  const client = { query: async () => ({ rows: [] }) };
  expect(() => new PostgresTaskStore('postgres://u:secret@localhost' as never)).toThrow(/^(?!.*secret).*a pg pool/);
  expect(() => new PostgresTaskStore(client, { table: 'a"b' })).toThrow(/table: expected a name/);
  expect(() => new PostgresTaskStore(client, { table: 'a'.repeat(57) })).toThrow(/1 to 56/);
  expect(() => new PostgresTaskStore(client, { namespace: '' })).toThrow(/namespace: expected text/);
  expect(() => postgresSchemaSql({ schema: '$$' })).toThrow(/schema: expected a name/);
});

test('the docs show the SQL that the store runs', () => {
  expect(readText('../../../docs/task-stores.md')).toContain(postgresSchemaSql());
});
