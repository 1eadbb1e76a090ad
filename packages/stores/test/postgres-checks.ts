import { readFileSync } from 'node:fs';
import type { PGlite } from '@electric-sql/pglite';
import { expect, test } from '@jest/globals';
import type pg from 'pg';
import { postgresSchemaSql, PostgresTaskStore } from '../../postgres.js';
import { claim, creation, expectAllRefused, expectVersion1 } from './store-checks.js';

export const readText = (file: string) => readFileSync(new URL(file, import.meta.url), 'utf8');

/** Versions and migrations of the tables, on either client. */
export function testFormat(client: () => pg.Pool | PGlite, execute: (sql: string) => Promise<unknown>) {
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
