import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { PostgresTaskStore } from '../../postgres.js';
import { testFormat } from './postgres-checks.js';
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
