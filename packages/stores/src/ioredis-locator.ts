import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { CONNECT_TIMEOUT } from './connection-limits.js';
import { originOf } from './method-origin.js';
import { adapt, type Duplicate, type IoRedisClient, isRefusal, type Locator } from './redis-client.js';

/** What a client and a cluster of ioredis 5 and 6 have in common. */
interface Common extends IoRedisClient, EventEmitter {
  readonly status: string;
  readonly manuallyClosing?: boolean;
  readonly stream?: Socket;
  connect(): Promise<void>;
  disconnect(): void;
}

interface Single extends Common {
  readonly options: {
    readonly host?: string;
    readonly port?: number;
    readonly db?: number;
    readonly keyPrefix?: string;
    readonly sentinels?: readonly object[] | null;
    readonly sentinelCommandTimeout?: number;
  };
  readonly condition?: { readonly select: number } | null;
  /** The condition that it will go back to, while it reconnects. */
  readonly prevCondition?: { readonly select: number } | null;
  readonly connector: { readonly sentinelIterator?: { readonly sentinels?: readonly object[] } };
  duplicate(options: object): Single;
  wait(replicas: number, timeout: number): Promise<unknown>;
}

interface Cluster extends Common {
  readonly options: { readonly keyPrefix?: string; readonly redisOptions?: object };
  readonly startupNodes: readonly unknown[];
  nodes(): Single[];
  duplicate(startupNodes: readonly unknown[], options: object): Cluster;
}

/** The way to copy `client`, if ioredis made it. */
export function ioRedisLocator(client: object): Locator | undefined {
  if (!('evalsha' in client && 'duplicate' in client)) return undefined;
  if ('startupNodes' in client) return clusterLocator(client as Cluster);
  return 'connector' in client ? singleLocator(client as Single) : undefined;
}

function canCopy(client: Common): boolean {
  const closed = client.status === 'end' || client.manuallyClosing;
  // The base class of ioredis has a `sendCommand` that only throws.
  const origins = [
    originOf(client, 'eval'),
    originOf(client, 'evalsha'),
    originOf(client, 'sendCommand', { stubs: 1 }),
  ];
  return !closed && origins.every(Boolean);
}

function singleLocator(client: Single): Locator {
  let copies = 0;
  const duplicate = (db: number | undefined): Duplicate => {
    const { sentinels } = client.options;
    const copy = client.duplicate({
      db,
      lazyConnect: true,
      retryStrategy: null,
      reconnectOnError: null,
      enableOfflineQueue: false,
      enableAutoPipelining: false,
      disconnectTimeout: 0,
      ...(sentinels && sentinelOptions(client, copies++)),
    });
    return { ...wrap(copy), waitForReplicas: sentinels ? (count, timeout) => copy.wait(count, timeout) : undefined };
  };
  return () => {
    if (!canCopy(client)) return undefined;
    const db = (client.prevCondition ?? client.condition)?.select ?? client.options.db;
    return { id: `${db} ${client.options.keyPrefix}`, duplicate: () => duplicate(db) };
  };
}

/** Each copy asks another Sentinel first, so that one which hangs or is out of date does not lead all of them astray. */
function sentinelOptions({ options, connector }: Single, turn: number): object {
  const known = connector.sentinelIterator?.sentinels ?? options.sentinels!;
  const first = turn % known.length;
  return {
    sentinels: [...known.slice(first), ...known.slice(0, first)],
    sentinelRetryStrategy: null,
    sentinelCommandTimeout: options.sentinelCommandTimeout ?? CONNECT_TIMEOUT,
    failoverDetector: false,
  };
}

function clusterLocator(client: Cluster): Locator {
  const duplicate = (): Duplicate => {
    // The nodes that the application started from may be gone by now.
    const known = client.nodes().map(({ options: { host, port } }) => ({ host, port }));
    return wrap(
      client.duplicate([...known, ...client.startupNodes], {
        lazyConnect: true,
        clusterRetryStrategy: null,
        // Commands wait there while the connection to their shard is made.
        enableOfflineQueue: true,
        enableAutoPipelining: false,
        shardedSubscribers: false,
        redisOptions: { ...client.options.redisOptions, disconnectTimeout: 0 },
      }),
    );
  };
  return () => (canCopy(client) ? { id: client.options.keyPrefix, duplicate } : undefined);
}

function wrap(copy: Common): Duplicate {
  // `connect()` says only that the connection is closed, and even succeeds if the server refuses the database.
  let failure: unknown;
  copy.on('error', (error) => (failure ??= error));
  return {
    client: adapt(copy),
    async connect() {
      await copy.connect().catch((error: unknown) => Promise.reject(failure ?? error));
      if (isRefusal(failure)) throw failure;
    },
    hasEnded: () => copy.status !== 'ready',
    ref: () => copy.stream?.ref(),
    unref: () => copy.stream?.unref(),
    destroy: () => copy.disconnect(),
  };
}
