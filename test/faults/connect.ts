import { pathToFileURL } from 'node:url';
import type { TaskStore } from 'inversify-scheduling';
import type { Pool } from 'pg';
import type { NodeSettings } from './plan.js';

const importEntry = (file: string) => import(pathToFileURL(file).href);
const loaded = new Map<string, ReturnType<typeof importEntry>>();

/** An entry point of the build in `dist`. Each is imported only once. */
export function load(dist: string, entry: string) {
  const file = `${dist}/${entry}.js`;
  if (!loaded.has(file)) loaded.set(file, importEntry(file));
  return loaded.get(file)!;
}

export interface Connection {
  store: TaskStore;
  /** The application's pool, which the store was given. */
  pool?: Pool;
}

/** Makes a client and its store as a user would. */
export async function connect({ storeDist: dist, client, url, clientOptions = {} }: NodeSettings): Promise<Connection> {
  if (client === 'private') return { store: new (await load(dist, 'index')).MemoryTaskStore() };
  if (client === 'pg') {
    const { Pool } = await import('pg');
    const pool = new Pool({ connectionString: url, ...clientOptions });
    return { pool, store: new (await load(dist, 'postgres')).PostgresTaskStore(pool) };
  }
  const { RedisTaskStore } = await load(dist, 'redis');
  if (client === 'node-redis') {
    const { createClient } = await import('redis');
    return { store: new RedisTaskStore(await createClient({ url, ...clientOptions }).connect()) };
  }
  const { Redis } = await import('ioredis');
  return { store: new RedisTaskStore(url ? new Redis(url, clientOptions) : new Redis(clientOptions)) };
}
