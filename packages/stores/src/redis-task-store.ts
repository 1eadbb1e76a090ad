import { createHash } from 'node:crypto';
import {
  type StoreReading,
  type StoreResult,
  type TaskClaim,
  type TaskRelease,
  TaskStore,
  type TaskWrite,
} from '../../cluster/index.js';
import { InvalidOptionsError, messageOf, quote, readOptions } from '../../support/index.js';
import { REDIS_SCRIPT } from './redis-script.js';
import {
  decodeTask,
  decodeText,
  DEFAULT_NAMESPACE,
  encodeName,
  encodeText,
  MOST_ENTRIES,
  readNamespace,
  unknownFormat,
} from './stored-format.js';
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

/** Options of a {@link RedisTaskStore}. */
export interface RedisTaskStoreOptions {
  /** Keeps apart applications that share the server. Default: `default`. */
  namespace?: string;
}

const DIGEST = createHash('sha1').update(REDIS_SCRIPT).digest('hex');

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

function resultOf([status, now, ...hash]: string[]): StoreResult {
  const fields: Record<string, unknown> = {};
  for (let index = 0; index < hash.length; index += 2) fields[hash[index]!] = hash[index + 1];
  return { applied: status === 'done', now: Number(now), task: decodeTask(fields) };
}

/** A store in Redis, through `ioredis` or `redis`. The client stays yours to connect and close. */
export class RedisTaskStore extends TaskStore {
  readonly #client: NodeRedisClient;
  readonly #namespace: string;
  readonly #prefix: string;

  constructor(client: IoRedisClient | NodeRedisClient, options: RedisTaskStoreOptions = {}) {
    super();
    this.#client = adapt(client);
    const { namespace } = readOptions('RedisTaskStore', options, { namespace: readNamespace });
    this.#namespace = namespace ?? DEFAULT_NAMESPACE;
    // The hash tag puts a namespace in one slot of a Redis Cluster, so that each call can check the format.
    this.#prefix = `scheduling:{${encodeName(this.#namespace)}}`;
    surviveErrors(client);
  }

  override async open(): Promise<void> {
    await this.#run('open', '');
  }

  async read(task: string): Promise<StoreReading> {
    const { now, task: stored } = resultOf(await this.#run('read', task));
    return { now, task: stored };
  }

  async write(task: string, { revision, state, nextDue }: TaskWrite): Promise<StoreResult> {
    return resultOf(await this.#run('write', task, revision, state, nextDue ?? ''));
  }

  async claim(task: string, { revision, state, nextDue, slot, owner, lease }: TaskClaim): Promise<StoreResult> {
    return resultOf(await this.#run('claim', task, revision, state, nextDue ?? '', slot, owner, lease));
  }

  async renew(task: string, owner: string, lease: number): Promise<boolean> {
    return (await this.#run('renew', task, owner, lease))[0] === 'done';
  }

  async release(task: string, owner: string, { run, nextDue }: TaskRelease): Promise<StoreResult> {
    const history = run ? [run.entry, Math.min(run.keep, MOST_ENTRIES)] : [];
    return resultOf(await this.#run('release', task, owner, nextDue ?? '', ...history));
  }

  async history(task: string): Promise<string[]> {
    return (await this.#run('history', task)).slice(1).map(decodeText);
  }

  async #run(operation: string, task: string, ...values: (string | number)[]): Promise<string[]> {
    const name = encodeName(task);
    const call = {
      keys: [`${this.#prefix}:format`, `${this.#prefix}:task:${name}`, `${this.#prefix}:history:${name}`],
      arguments: [operation, ...values.map((value) => encodeText(String(value)))],
    };
    const raw = await this.#client.evalSha(DIGEST, call).catch((error: unknown) => {
      // A restart or a failover empties the script cache.
      if (messageOf(error).includes('NOSCRIPT')) return this.#client.eval(REDIS_SCRIPT, call);
      throw error;
    });
    const reply = (raw as unknown[]).map(String);
    if (reply[0] === 'format') throw unknownFormat(`The Redis namespace ${quote(this.#namespace)}`, reply[1]);
    return reply;
  }
}
