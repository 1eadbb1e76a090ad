import { afterAll, beforeAll, describe } from '@jest/globals';
import type { PGlite } from '@electric-sql/pglite';
import type { TaskStore } from 'inversify-scheduling';
import { sharedPostgres } from '../support/databases.js';
import { describeWith } from '../support/describe-with.js';
import { startRedis } from '../support/servers.js';
import { distOf } from './builds.js';
import type { ClusterOptions } from './cluster.js';
import { load } from './connect.js';

type OpenStore = () => Promise<Pick<ClusterOptions, 'client' | 'server' | 'openHere'>>;

/** Declares tests for each store and client. `open` gives an empty store. */
export function onEachStore(declare: (open: OpenStore) => void) {
  // Jest cannot import two modules at once, nor any while one of its concurrent tests has just ended.
  beforeAll(async () => {
    for (const build of ['current', 'released'] as const) {
      for (const entry of ['index', 'postgres']) await load(distOf(build), entry);
    }
  }, 120_000);

  describeWith('postgres')('on PostgreSQL', () => {
    const database = sharedPostgres();
    declare(async () => ({ client: 'pg', server: await database() }));
  });

  for (const client of ['ioredis', 'node-redis'] as const) {
    describeWith('redis')(`on Redis with ${client}`, () =>
      declare(async () => ({ client, server: await startRedis() })),
    );
  }

  describe('on PGlite', () => {
    let database: PGlite;
    let count = 0;
    // Its start blocks the process for longer than a lease, so no node may be running then.
    beforeAll(async () => void (database = await (await import('@electric-sql/pglite')).PGlite.create()), 120_000);
    afterAll(() => database?.close());
    declare(async () => {
      const table = `tasks_${++count}`;
      return { openHere: async (dist) => new (await load(dist, 'postgres')).PostgresTaskStore(database, { table }) };
    });
  });

  // Its data is in the object, so all nodes get the one that the first node's build makes.
  describe('in memory', () =>
    declare(async () => {
      let store: Promise<TaskStore>;
      return { openHere: (dist) => (store ??= load(dist, 'index').then((library) => new library.MemoryTaskStore())) };
    }));
}
