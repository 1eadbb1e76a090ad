import { expect, test } from '@jest/globals';
import { postgresSchemaSql, PostgresTaskStore } from '../../postgres.js';
import { readText } from './postgres-checks.js';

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
