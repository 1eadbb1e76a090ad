import pg from 'pg';
import { startPostgresFrom, type TestServer } from './servers.js';
import { until } from './until.js';

/** Runs one statement on a connection of its own. */
export async function sql({ url }: { url: string }, text: string) {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  try {
    return (await client.query(text)).rows;
  } finally {
    await client.end();
  }
}

/** Starts a streaming standby of `primary`. If it is `synchronous`, the primary's commits wait for it from then on. */
export async function startStandby(primary: TestServer, { synchronous = false } = {}) {
  const standby = await startPostgresFrom('pg_basebackup', ['-d', primary.url, '-R', '--checkpoint=fast']);
  try {
    if (synchronous) {
      await sql(primary, `ALTER SYSTEM SET synchronous_standby_names = '*'`);
      await sql(primary, 'SELECT pg_reload_conf()');
    }
    const streaming = `SELECT FROM pg_stat_replication
      WHERE state = 'streaming' AND sync_state = '${synchronous ? 'sync' : 'async'}'`;
    await until('the standby to stream', async () => (await sql(primary, streaming)).length > 0);
  } catch (error) {
    await standby.stop();
    throw error;
  }
  /** Resolves once it takes writes. */
  const promote = async () => void (await sql(standby, 'SELECT pg_promote()'));
  return { ...standby, promote };
}
