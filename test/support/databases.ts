import { afterAll, beforeAll } from '@jest/globals';
import { startPostgres, type TestServer } from './servers.js';
import { sql } from './standby.js';

/** One PostgreSQL server for the tests of a `describe`. Gives the way to make an empty database on it. */
export function sharedPostgres() {
  let server: TestServer;
  let count = 0;
  beforeAll(async () => void (server = await startPostgres()), 120_000);
  afterAll(() => server?.stop(), 60_000);
  return async () => {
    const name = `test_${++count}`;
    await sql(server, `CREATE DATABASE ${name}`);
    return { port: server.port, url: server.url.replace(/\w+$/, name) };
  };
}
