import { setImmediate } from 'node:timers';
import type * as BullMq from 'bullmq';
import type { Redis, RedisOptions } from 'ioredis';
import type { Environment } from '../../execution/index.js';
import { messageOf, printable, waitBriefly } from '../../support/index.js';
import { ConnectionWatch } from './connection-watch.js';
import type { QueueSettings } from './queue-options.js';

/** The optional peers. @internal */
export interface Peers {
  readonly bullmq: typeof BullMq;
  readonly ioredis: { readonly Redis: typeof Redis };
}

const REMINDER_INTERVAL = 60_000;
const PATIENCE = 1000;

/** Commands wait for the connection to come back, however long that takes. */
const OVERRIDES: RedisOptions = {
  maxRetriesPerRequest: null,
  enableOfflineQueue: true,
  autoResendUnfulfilledCommands: true,
  autoResubscribe: true,
  commandTimeout: undefined,
  lazyConnect: false,
  disconnectTimeout: 100,
  retryStrategy: (times) => Math.min(times * 100, 2000),
};

/** An executor's connections to Redis. Creating it connects. It keeps real time, as Redis does. @internal */
export class QueueLink {
  readonly client: Redis;
  readonly name: string;
  /** Since when it has had no connection, on the executor's monotonic clock. */
  downSince: number | undefined;
  readonly #clients: Redis[] = [];
  readonly #watch = new ConnectionWatch();
  #queue: BullMq.Queue | undefined;
  #warnedAt = -Infinity;
  #unwarned = 0;
  #outageTold = false;
  #closed = false;

  constructor(
    readonly peers: Peers,
    readonly settings: QueueSettings,
    readonly environment: Environment,
  ) {
    this.name = settings.queue ?? environment.name.replaceAll(':', '-');
    this.client = this.connect();
    this.downSince = environment.clock.monotonic();
    this.client.on('close', () => (this.downSince ??= environment.clock.monotonic()));
    this.client.on('ready', () => {
      this.downSince = undefined;
      if (this.#outageTold) environment.logger.info(`${printable(environment.name)} has reached Redis again.`);
      this.#outageTold = false;
    });
  }

  /** What BullMQ's classes need to share the connection. */
  get shared(): { connection: BullMq.ConnectionOptions; prefix: string } {
    return { connection: this.client as BullMq.ConnectionOptions, prefix: this.settings.prefix };
  }

  get queue(): BullMq.Queue {
    return (this.#queue ??= new this.peers.bullmq.Queue(this.name, this.shared).on('error', this.complain));
  }

  /** A key among the queue's own. */
  key(suffix: string): string {
    return `${this.settings.prefix}:${this.name}:${suffix}`;
  }

  /** Opens a connection, which closes with the link. */
  connect(): Redis {
    const { connection } = this.settings;
    const { Redis } = this.peers.ioredis;
    const { url, ...given } = (typeof connection === 'string' ? { url: connection } : connection) as { url?: string };
    const options = { ...given, ...OVERRIDES } as never;
    const client = url === undefined ? new Redis(options) : new Redis(url, options);
    this.#clients.push(client);
    this.#watch.add(client);
    return client.on('error', this.complain);
  }

  /** Logs trouble with Redis, at most once a minute. */
  readonly complain = (error: unknown): void => {
    if (this.#closed) return;
    if (performance.now() - this.#warnedAt < REMINDER_INTERVAL) return void this.#unwarned++;
    // A socket's error comes before the client knows that it is closed.
    const down = this.client.status !== 'ready' || 'syscall' in Object(error);
    const reason = messageOf(error) || String((error as { code?: unknown }).code);
    this.environment.logger.warn(
      printable(
        `${this.environment.name} ${down ? 'cannot reach Redis, and keeps trying' : 'got an error from BullMQ or Redis'}: ${reason}`,
      ) + (this.#unwarned > 0 ? ` (${this.#unwarned} more errors since the last warning)` : ''),
    );
    this.#warnedAt = performance.now();
    this.#unwarned = 0;
    this.#outageTold ||= down;
  };

  /** Waits for `work`, but not for a Redis that does not answer. */
  briefly(work: Promise<unknown>): Promise<unknown> {
    return waitBriefly(work.catch(this.complain), this.client.status === 'reconnecting' ? 0 : PATIENCE);
  }

  /** Waits until Redis has answered what was sent, and what those answers led to. */
  flush(): Promise<unknown> {
    const roundTrips = async (): Promise<void> => {
      // The longest chain: a job is fetched or ends, its outcome is stored, it is moved, and the outcome is read.
      for (let trip = 0; trip < 4; trip++) {
        await new Promise((resolve) => setImmediate(resolve));
        await this.client.ping();
      }
    };
    return this.briefly(roundTrips());
  }

  async close(): Promise<void> {
    this.#watch.close();
    if (this.#queue) await this.briefly(this.#queue.close());
    this.#closed = true;
    const ending = this.#clients.map((client) => new Promise((resolve) => client.once('end', resolve).disconnect()));
    await this.briefly(Promise.all(ending));
  }
}
