import type { EventEmitter } from 'node:events';
import { messageOf } from '../../support/index.js';
import { CONNECT_TIMEOUT, Deadline, IDLE_TIMEOUT } from './connection-limits.js';
import { surviveErrors } from './survive-errors.js';

/** What the store needs of a `pg` pool or a PGlite database. */
export interface PostgresClient {
  /** Runs SQL, with `values` for `$1`, `$2` and so on. */
  query(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
}

/** Runs a statement, and gives up after `timeout` if it can. */
export type PostgresConnection = (sql: string, values?: unknown[], timeout?: number) => Promise<{ rows: unknown[] }>;

interface PooledClient extends PostgresClient, EventEmitter {
  release(destroy: boolean): void;
}

interface Pool extends PostgresClient, EventEmitter {
  readonly options: { readonly password?: unknown; readonly connectionTimeoutMillis?: number };
  readonly Client: { readonly prototype?: { readonly unref?: unknown } };
  readonly ending: boolean;
  connect(): Promise<PooledClient>;
}

/** Two batches, the look for changes, and renewals. */
const MOST_CONNECTIONS = 4;
const TOO_MANY_CONNECTIONS = /^53300$/;
/** SQLSTATEs after which a connection is as good as before: a lost race, or something wrong with the statement. */
const HARMLESS = /^(40|23|42|3F)/;

const connections = new WeakMap<PostgresClient, PostgresConnection>();

/**
 * The way to the server for the stores on `client`. For a `pg` pool that is a small pool with the same settings, so that
 * a renewal never waits behind the application's queries, and a call that hangs takes none of its connections.
 */
export function connectionOf(client: PostgresClient): PostgresConnection {
  surviveErrors(client);
  if (!isPool(client)) return (sql, values) => client.query(sql, values);
  if (!connections.has(client)) connections.set(client, besidePool(client));
  return connections.get(client)!;
}

function isPool(client: PostgresClient): client is Pool {
  const { connect, options, Client } = client as Partial<Pool>;
  // A subclass or a wrapper that has its own `query` expects to see the calls.
  const ownsQuery = definersOfQuery(client).length !== 1;
  return !ownsQuery && typeof connect === 'function' && typeof Client === 'function' && options !== undefined;
}

function definersOfQuery(object: object | null): object[] {
  if (!object) return [];
  return [
    ...(Object.hasOwn(object, 'query') ? [object] : []),
    ...definersOfQuery(Object.getPrototypeOf(object) as object | null),
  ];
}

function besidePool(shared: Pool): PostgresConnection {
  const OwnPool = definersOfQuery(shared)[0]!.constructor as new (options: object) => Pool;
  const own = new OwnPool({
    ...shared.options,
    // Neither is among the options that a copy takes.
    ...('password' in shared.options ? { password: shared.options.password } : {}),
    Client: shared.Client,
    min: 0,
    max: MOST_CONNECTIONS,
    connectionTimeoutMillis: shared.options.connectionTimeoutMillis || CONNECT_TIMEOUT,
    idleTimeoutMillis: IDLE_TIMEOUT,
    // Before 8.7 a client of pg lacks the method, yet npm installs it with a pool that would call it.
    allowExitOnIdle: typeof shared.Client.prototype?.unref === 'function',
  });
  surviveErrors(own);
  own.on('connect', (client: PooledClient) => {
    surviveErrors(client);
    // The application's listeners may set the search path or the role.
    shared.emit('connect', client);
  });

  return async (sql, values, timeout) => {
    if (shared.ending) return shared.query(sql, values);
    const deadline = new Deadline(timeout);
    const connecting = own.connect();
    let client: PooledClient;
    try {
      client = await deadline.meet(connecting);
    } catch (error) {
      connecting.then(
        (late) => late.release(false),
        () => {},
      );
      // The application's own pool may hold all that the server allows.
      if (hasState(error, TOO_MANY_CONNECTIONS)) return shared.query(sql, values);
      throw error;
    }
    let broken = false;
    try {
      return await deadline.meet(client.query(sql, values));
    } catch (error) {
      // It may be half open, or lead to a server that is no longer the primary.
      broken = !hasState(error, HARMLESS);
      throw error;
    } finally {
      client.release(broken);
    }
  };
}

/** Whether `error` is PostgreSQL's, with one of these SQLSTATEs. */
export function hasState(error: unknown, states: RegExp): boolean {
  return states.test(String((error as { code?: unknown } | null)?.code));
}

/** Whether the store, or the `query_timeout` of pg, has given up on a statement that the server may still be running. */
export function isTimeout(error: unknown): boolean {
  return hasState(error, /^ERR_STORE_TIMEOUT$/) || messageOf(error) === 'Query read timeout';
}
