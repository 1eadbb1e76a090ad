import { type EventEmitter, setMaxListeners } from 'node:events';
import { originOf } from './method-origin.js';
import type { Duplicate, Locator, NodeRedisClient } from './redis-client.js';
import { SelectedDatabase } from './selected-database.js';
import { surviveErrors } from './survive-errors.js';

interface Options {
  readonly database?: number;
  readonly socket?: { readonly host?: string; readonly port?: number };
}

/** What the clients of node-redis 5 and 6 have in common. */
interface Common extends NodeRedisClient, EventEmitter {
  readonly isOpen: boolean;
  connect(): Promise<unknown>;
  destroy(): void;
  ref?(): void;
  unref?(): void;
}

interface Single extends Common {
  readonly options?: Options;
  readonly isReady: boolean;
  duplicate(options: object): Single;
  sendCommand(command: string[]): Promise<unknown>;
}

interface Cluster extends Common {
  readonly _options: { readonly rootNodes: readonly Options[]; readonly defaults?: Options };
  readonly masters: readonly { readonly client?: Single }[];
  duplicate(options: object): Cluster;
}

interface Sentinel extends Common {
  readonly _keyPrefix?: unknown;
  _execute<Result>(readonly: boolean, use: (master: Single) => Promise<Result>): Promise<Result>;
}

/** A copy must neither fill nor clear the application's cache. */
const NO_CACHE = { clientSideCache: undefined, emitInvalidate: undefined };

/** The way to copy `client`, if node-redis made it. */
export function nodeRedisLocator(client: object): Locator | undefined {
  if (!('evalSha' in client && 'isOpen' in client)) return undefined;
  if ('getMasterNode' in client && '_execute' in client) return sentinelLocator(client as object as Sentinel);
  if (!('duplicate' in client)) return undefined;
  if ('masters' in client && '_options' in client) return clusterLocator(client as Cluster);
  return 'options' in client ? singleLocator(client as Single) : undefined;
}

function canCopy(client: Common): boolean {
  return client.isOpen && ['eval', 'evalSha', 'sendCommand'].every((method) => originOf(client, method));
}

function singleLocator(client: Single): Locator {
  const selected = new SelectedDatabase(client);
  // Now, before the application can send a command that blocks.
  if (client.isReady && canCopy(client)) selected.read().catch(() => {});
  const duplicate = (database: number): Duplicate => {
    const { copy, wrapped } = copyOf(client);
    const connect = async (): Promise<void> => {
      await wrapped.connect();
      // Not as an option, since a database in the URL would win.
      if (database !== (copy.options?.database ?? 0)) await copy.sendCommand(['SELECT', String(database)]);
    };
    return { ...wrapped, connect };
  };
  return async () => {
    const database = canCopy(client) ? await selected.read() : undefined;
    return database === undefined ? undefined : { id: database, duplicate: () => duplicate(database) };
  };
}

/** Copies its connection to the master: the client itself has no `duplicate()` in 5, and in 6 cannot be cut off. */
function sentinelLocator(client: Sentinel): Locator {
  let master: Single | undefined;
  const duplicate = (original: Single): Duplicate => {
    const { copy, wrapped } = copyOf(original, { keyPrefix: client._keyPrefix });
    return { ...wrapped, waitForReplicas: (count, timeout) => copy.sendCommand(['WAIT', `${count}`, `${timeout}`]) };
  };
  return async () => {
    if (!canCopy(client)) return undefined;
    // The client closes that connection when it learns of another master.
    const current = master?.isReady ? master : (master = await client._execute(false, async (found) => found));
    return { id: current, duplicate: () => duplicate(current) };
  };
}

function clusterLocator(client: Cluster): Locator {
  const duplicate = (): Duplicate => {
    const { rootNodes, defaults } = client._options;
    // The nodes that the application started from may be gone by now.
    const known = client.masters.flatMap(({ client: node }) => {
      const { host, port } = node?.options?.socket ?? {};
      return node?.isReady ? { socket: { host, port } } : [];
    });
    const sockets = new AbortController();
    const copy = client.duplicate({
      ...NO_CACHE,
      rootNodes: [...rootNodes, ...known],
      // A shard that is down is of no concern, unless it has the namespace.
      minimizeConnections: true,
      defaults: { ...defaults, ...singleUse(defaults, sockets) },
    });
    return wrap(copy, sockets);
  };
  return () => (canCopy(client) ? { id: client, duplicate } : undefined);
}

function copyOf(client: Single, options: object = {}): { copy: Single; wrapped: Duplicate } {
  const sockets = new AbortController();
  const copy = client.duplicate({ ...NO_CACHE, ...singleUse(client.options, sockets), ...options });
  return { copy, wrapped: wrap(copy, sockets) };
}

/** The signal reaches a socket that is still connecting, which `destroy()` does not. */
function singleUse(options: Options | undefined, { signal }: AbortController): object {
  setMaxListeners(0, signal);
  return { pingInterval: undefined, socket: { ...options?.socket, reconnectStrategy: false, signal } };
}

function wrap(copy: Common, sockets: AbortController): Duplicate {
  surviveErrors(copy);
  return {
    client: copy,
    connect: async () => void (await copy.connect()),
    hasEnded: () => !copy.isOpen,
    ref: () => copy.ref?.(),
    unref: () => copy.unref?.(),
    destroy() {
      try {
        copy.destroy();
      } catch {
        // Version 5 throws if a connection has ended already.
      }
      sockets.abort();
    },
  };
}
