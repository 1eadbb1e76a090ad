// Claims per second on each store: npx tsx bench/claims.ts [seconds per measurement]
import assert from 'node:assert/strict';
import { mkdtemp, rm } from 'node:fs/promises';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import path from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { Redis } from 'ioredis';
import pg from 'pg';
import { createClient } from 'redis';
import { PostgresTaskStore } from '../packages/postgres.js';
import { RedisTaskStore } from '../packages/redis.js';
import { MemoryTaskStore } from '../packages/stores/index.js';
import type { TaskStore } from '../packages/cluster/index.js';
import { startPostgres, startRedis } from '../test/support/servers.js';

const seconds = Number(process.argv[2] ?? 3);
assert(seconds > 0, 'Usage: npx tsx bench/claims.ts [seconds per measurement]');

// About as long as the scheduler's own texts.
const state = 's'.repeat(160);
const run = { entry: 'e'.repeat(150), keep: 20 };

/** Claims and releases each task in a loop, all tasks at once, and gives the pairs per second. */
async function measure(store: TaskStore, tasks: number, duration: number): Promise<number> {
  const names = Array.from({ length: tasks }, () => crypto.randomUUID());
  for (const name of names) await store.write(name, { revision: 0, state, nextDue: 0 });
  let pairs = 0;
  const start = performance.now();
  await Promise.all(
    names.map(async (name) => {
      for (let slot = 0; performance.now() - start < duration * 1000; slot++, pairs++) {
        const owner = `owner-${slot}`;
        const claim = { revision: 1 + 2 * slot, state, nextDue: slot + 1, slot, owner, lease: 30_000 };
        assert.equal((await store.claim(name, claim)).task?.fencingToken, slot + 1);
        assert((await store.release(name, owner, { run })).applied);
      }
    }),
  );
  const elapsed = (performance.now() - start) / 1000;
  let tokens = 0;
  for (const name of names) tokens += (await store.read(name)).task!.fencingToken;
  assert.equal(tokens, pairs, 'The fencing tokens do not add up to the claims.');
  return Math.round(pairs / elapsed);
}

async function report(label: string, store: TaskStore): Promise<void> {
  await measure(store, 5, seconds / 5);
  console.log(`| ${label} | ${await measure(store, 1, seconds)} | ${await measure(store, 50, seconds)} |`);
}

console.log(
  `Claims, each with its release, per second. Node ${process.version}, ${availableParallelism()} × ${cpus()[0]?.model}.\n`,
);
console.log('| store | 1 task | 50 tasks at once |\n| --- | --: | --: |');
await report('memory', new MemoryTaskStore());

const postgres = await startPostgres();
const pool = new pg.Pool({ connectionString: postgres.url });
await report('PostgreSQL, pool of 10', new PostgresTaskStore(pool));
await pool.end();
await postgres.stop();

const folder = await mkdtemp(path.join(tmpdir(), 'scheduling-pglite-'));
const pglite = new PGlite(folder);
await report('PGlite, in a folder', new PostgresTaskStore(pglite));
await pglite.close();
await rm(folder, { recursive: true });

for (const appendonly of [true, false]) {
  const server = await startRedis({ appendonly });
  const mode = appendonly ? 'appendfsync always' : 'no persistence';
  const io = new Redis(server.url);
  await report(`ioredis, ${mode}`, new RedisTaskStore(io));
  io.disconnect();
  const node = await createClient({ url: server.url }).connect();
  await report(`node-redis, ${mode}`, new RedisTaskStore(node));
  node.destroy();
  await server.stop();
}
