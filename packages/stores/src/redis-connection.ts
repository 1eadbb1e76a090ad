import { InvalidOptionsError, messageOf } from '../../support/index.js';
import { surviveErrors } from './survive-errors.js';

/** What the store needs of an `ioredis` client or cluster. */
export interface IoRedisClient {
  /** Sends `EVAL`. */
  eval(script: string, keyCount: number, ...keysAndArguments: string[]): Promise<unknown>;
  /** Sends `EVALSHA`. */
  evalsha(digest: string, keyCount: number, ...keysAndArguments: string[]): Promise<unknown>;
}

/** What the store needs of a `redis` client or cluster. */
export interface NodeRedisClient {
  /** Sends `EVAL`. */
  eval(script: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
  /** Sends `EVALSHA`. */
  evalSha(digest: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
}

/** A Lua script with its SHA-1 digest. */
export interface RedisScript {
  readonly text: string;
  readonly digest: string;
}

/** Runs a script, and gives up after `timeout` if it can. */
export type RedisConnection = (
  script: RedisScript,
  call: { keys: string[]; arguments: string[] },
  timeout?: number,
) => Promise<unknown>;

/** The way to the server for the stores on `client`. */
export function redisConnectionOf(client: IoRedisClient | NodeRedisClient): RedisConnection {
  const adapted = adapt(client);
  surviveErrors(client);
  return ({ text, digest }, call) =>
    adapted.evalSha(digest, call).catch((error: unknown) => {
      // A restart or a failover empties the script cache.
      if (messageOf(error).includes('NOSCRIPT')) return adapted.eval(text, call);
      throw error;
    });
}

function adapt(client: IoRedisClient | NodeRedisClient): NodeRedisClient {
  if (typeof (client as NodeRedisClient)?.evalSha === 'function') return client as NodeRedisClient;
  const io = client as IoRedisClient;
  if (typeof io?.evalsha !== 'function') {
    // Not quoted: a URL holds a password.
    const message = 'expected a client of ioredis or redis, such as new Redis(url) or await createClient().connect().';
    throw new InvalidOptionsError('RedisTaskStore', [{ option: '', message }]);
  }
  return {
    eval: (script, { keys, arguments: values }) => io.eval(script, keys.length, ...keys, ...values),
    evalSha: (digest, { keys, arguments: values }) => io.evalsha(digest, keys.length, ...keys, ...values),
  };
}
