// What piscina runs on each thread.
import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import type { MessagePort } from 'node:worker_threads';
import type { Class } from '../../context/index.js';
import { type RemoteError, serializeError } from '../../remote/index.js';
import { loadPeer, quote, SchedulingError } from '../../support/index.js';
import type { WorkerHost } from './worker-host.js';
import type { WorkerSetup } from './worker-protocol.js';

const require = createRequire(import.meta.url);
let host: WorkerHost;

/** Builds the container of this thread. Gives the failure, if there is one. */
export async function start(setup: WorkerSetup): Promise<RemoteError | undefined> {
  try {
    const file = realpathSync(setup.module);
    await registerTsx(file);
    const namespace: unknown = await import(pathToFileURL(file).href);
    // A refused `void bootstrap()` ends the thread in this turn, before any body has run.
    await setImmediate();
    // A loader may give CommonJS its own copy of this library, and only that copy knows the module's decorators.
    const commonJs = require.cache[file];
    const library = (commonJs ? require('./worker-host.js') : await import('./worker-host.js')) as {
      WorkerHost: typeof WorkerHost;
    };
    host = await library.WorkerHost.start(rootOf(commonJs?.exports ?? namespace, setup.export), setup);
    return undefined;
  } catch (error) {
    return serializeError(error);
  }
}

/** Runs one call. */
export function call(port: MessagePort): Promise<void> {
  return host.call(port);
}

/** Destroys the services of this thread. */
export function close(): Promise<void> {
  return host.close();
}

/** tsx hooks into the main thread only. */
async function registerTsx(file: string): Promise<void> {
  const flags = [...process.execArgv, process.env.NODE_OPTIONS ?? ''].join(' ');
  if (!/\.[cm]?tsx?$/.test(file) || !/(^|[\s=/\\])tsx($|[\s/\\])/.test(flags)) return;
  const fromModule = createRequire(file);
  loadPeer('tsx', 'A TypeScript module on a thread', () => fromModule.resolve('tsx'));
  const commonJs: unknown = fromModule('tsx/cjs/api');
  // The CommonJS build of this one cannot find its own hooks.
  const esm: unknown = await import(pathToFileURL(fromModule.resolve('tsx/esm/api').replace(/\.cjs$/, '.mjs')).href);
  for (const api of [commonJs, esm]) (api as { register(): void }).register();
}

function rootOf(exported: unknown, name: string | undefined): Class {
  const all = typeof exported === 'function' ? { default: exported, ...exported } : (Object(exported) as object);
  const classes = new Map(Object.entries(all).filter(([, value]) => typeof value === 'function') as [string, Class][]);
  const only = new Set(classes.values()).size === 1 ? [...classes.values()][0] : undefined;
  const root = name === undefined ? (classes.get('default') ?? only) : classes.get(name);
  if (root) return root;
  const fault =
    name === undefined
      ? 'It is not clear which export is its @Configuration class'
      : `It exports no class ${quote(name)}`;
  const choices = [...classes.keys()].map(quote).join(', ');
  throw new SchedulingError(
    'ERR_INVALID_OPTIONS',
    `${fault}. ${choices ? `Set the export option to one of ${choices}.` : 'Export that class.'}`,
  );
}
