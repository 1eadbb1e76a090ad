import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { postgresSchemaSql, PostgresTaskStore } from '../../postgres.js';
import { readText, testFormat } from './postgres-checks.js';
import { claim, creation, testStore } from './store-checks.js';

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
