import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import pg from 'pg';
import { describeWith } from '../../../test/support/describe-with.js';
import { startPostgres, type TestServer } from '../../../test/support/servers.js';
import { postgresSchemaSql, PostgresTaskStore } from '../../postgres.js';
import { testFormat } from './postgres-checks.js';
import { claim, creation, testStore } from './store-checks.js';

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
    const { answers } = await store.applyBatch([{ kind: 'release', task: 'task', owner: 'me' }]);
    expect(answers).toMatchObject([{ applied: true }]);
    expect((await store.readChanges(undefined)).revisions).toEqual([['task', 3]]);
    await expect(store.removeTask('task', 3)).rejects.toMatchObject({
      code: 'ERR_STORE_RIGHTS',
      message: expect.stringContaining('Grant the role DELETE on "granted"'),
    });
    await pool.query('GRANT DELETE ON granted TO app');
    expect(await store.removeTask('task', 3)).toBe(true);
  });

  test('the changes include one that began before the last look and committed after a later one', async () => {
    const store = new PostgresTaskStore(pool, { table: 'late_commit' });
    for (const task of ['early', 'late', 'quiet']) await store.write(task, creation);
    const start = await store.readChanges(undefined);
    const slow = await pool.connect();
    await slow.query('BEGIN');
    await new PostgresTaskStore(slow, { table: 'late_commit' }).write('late', { ...creation, revision: 1 });
    await store.write('early', { ...creation, revision: 1 });
    const first = await store.readChanges(start.cursor);
    const second = await store.readChanges(first.cursor);
    await slow.query('COMMIT');
    slow.release();
    const third = await store.readChanges(second.cursor);
    expect([first, second, third].map(({ revisions }) => revisions)).toEqual([[['early', 2]], [], [['late', 2]]]);
  });

  test('batches in opposite orders do not deadlock', async () => {
    // The store tries again after a deadlock, so only its client sees one. The trigger makes the batches overlap.
    const errors: unknown[] = [];
    const query = (sql: string, values?: unknown[]) =>
      pool.query(sql, values).catch((error) => (errors.push(error), Promise.reject(error)));
    await pool.query(`${postgresSchemaSql({ table: 'opposite' })}
      CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(0.01); RETURN NEW; END';
      CREATE TRIGGER each_row BEFORE INSERT OR UPDATE ON opposite FOR EACH ROW EXECUTE FUNCTION dawdle()`);
    const store = new PostgresTaskStore({ query }, { table: 'opposite' });
    const tasks = Array.from({ length: 20 }, (_, at) => `task-${at}`);
    for (const revision of [0, 1]) {
      const batch = tasks.map((task) => ({ kind: 'write', task, ...creation, revision }) as const);
      const results = await Promise.all([store.applyBatch(batch), store.applyBatch([...batch].reverse())]);
      expect(results.flatMap(({ answers }) => answers).filter((answer) => answer?.applied)).toHaveLength(tasks.length);
    }
    expect(errors).toEqual([]);
  });

  test('a batch leaves out a row that is locked, and carries out the rest', async () => {
    const store = new PostgresTaskStore(pool, { table: 'skipping' });
    for (const task of ['locked', 'free']) await store.write(task, creation);
    const rival = await pool.connect();
    await rival.query("BEGIN; SELECT FROM skipping WHERE task = 'locked' FOR UPDATE");
    const batch = ['locked', 'free', 'absent'].map((task) => ({ kind: 'claim', task, ...claim }) as const);
    const { answers } = await store.applyBatch(batch).finally(() => rival.release(true));
    expect(answers).toMatchObject([null, { applied: true }, { applied: false, task: null }]);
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
