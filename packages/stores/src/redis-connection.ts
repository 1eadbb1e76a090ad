import type { EventEmitter } from 'node:events';
import type { StoreCallOptions } from '../../cluster/index.js';
import { messageOf } from '../../support/index.js';
import { Deadline } from './connection-limits.js';
import { ioRedisLocator } from './ioredis-locator.js';
import { nodeRedisLocator } from './node-redis-locator.js';
import { OwnRedisConnection } from './own-redis-connection.js';
import {
  adapt,
  type Duplicate,
  type IoRedisClient,
  isHangUp,
  isReady,
  isRefusal,
  type Locator,
  type NodeRedisClient,
  type RedisScript,
  runScript,
  type ScriptInput,
  usesSentinel,
} from './redis-client.js';
import { withReplicas } from './with-replicas.js';
import { surviveErrors } from './survive-errors.js';

/** How a script is run. */
export interface RedisCallOptions extends StoreCallOptions {
  /** Where the number of the master's replicas is kept, under Sentinel. */
  readonly replicasKey: string;
}

/** Runs a script, and gives up after `timeout` if it can. */
export type RedisConnection = (script: RedisScript, input: ScriptInput, options: RedisCallOptions) => Promise<unknown>;

const UNPROTECTED =
  "The task store has to use the application's own connection to the Sentinel master, so a failover can run a slot " +
  'twice. Give it a plain client, with no method replaced, that may open one more connection.';

const connections = new WeakMap<object, RedisConnection>();

/**
 * The way to the server for the stores on `client`. That is a copy of the client where one can be made, so that a renewal
 * never waits behind the application's commands, and a connection that hangs can be replaced.
 */
export function redisConnectionOf(client: IoRedisClient | NodeRedisClient): RedisConnection {
  const shared = throughClient(client);
  surviveErrors(client);
  if (connections.has(client)) return connections.get(client)!;
  const locate = ioRedisLocator(client) ?? nodeRedisLocator(client);
  if (!locate) return shared;
  connections.set(client, besideClient(client as typeof client & EventEmitter, locate));
  return connections.get(client)!;
}

function throughClient(client: IoRedisClient | NodeRedisClient): RedisConnection {
  const adapted = adapt(client);
  return async (script, input, { warn }) => {
    const answer = await runScript(adapted, script, input);
    if (usesSentinel(client)) warn?.(UNPROTECTED);
    return answer;
  };
}

function besideClient(client: (IoRedisClient | NodeRedisClient) & EventEmitter, locate: Locator): RedisConnection {
  const shared = throughClient(client);
  let own: OwnRedisConnection | undefined;
  // A cluster of node-redis has the second name for it.
  for (const closed of ['end', 'disconnect']) client.on(closed, () => own?.retire());

  return async (script, input, options) => {
    const { timeout, warn, replicasKey } = options;
    const deadline = new Deadline(timeout);
    const destination = await deadline.meet(locate());
    if (!destination) return shared(script, input, options);
    if (!own?.serves(destination)) {
      own?.retire();
      own = new OwnRedisConnection(destination);
    }
    const { age } = own;
    let connected = false;
    const call = (duplicate: Duplicate): Promise<unknown> => {
      connected = true;
      const run = (): Promise<unknown> => runScript(duplicate.client, script, input);
      if (!duplicate.waitForReplicas) return run();
      return withReplicas(duplicate, run, { key: replicasKey, age, timeout: deadline.timeout, warn });
    };
    try {
      return await own.use(call, deadline);
    } catch (error) {
      // The application may have logged in with a command, or the server may be full.
      const refused = connected
        ? messageOf(error).startsWith('NOAUTH')
        : isRefusal(error) || (isHangUp(error) && isReady(client));
      if (!refused) throw error;
      const answer = await shared(script, input, options);
      warn?.(
        `Redis refused the task store a connection of its own (${messageOf(error)}), so its calls wait behind the ` +
          "application's. Give the client its password as an option, and leave room under maxclients.",
      );
      return answer;
    }
  };
}
