import { createHash } from 'node:crypto';
import type { StoreBatchResult, StoreCallOptions, StoreChanges, StoreOperation } from '../../cluster/index.js';
import { quote, readOptions } from '../../support/index.js';
import { type ApplyOptions, BatchingTaskStore } from './batching-task-store.js';
import type { IoRedisClient, NodeRedisClient } from './redis-client.js';
import { type RedisConnection, redisConnectionOf } from './redis-connection.js';
import { REDIS_SCRIPT } from './redis-script.js';
import {
  decodeAnswer,
  decodeText,
  DEFAULT_NAMESPACE,
  encodeName,
  flatten,
  type RawAnswer,
  readNamespace,
  unknownFormat,
} from './stored-format.js';

/** Options of a {@link RedisTaskStore}. */
export interface RedisTaskStoreOptions {
  /** Keeps apart applications that share the server. Default: `default`. */
  namespace?: string;
}

const SCRIPT = { text: REDIS_SCRIPT, digest: createHash('sha1').update(REDIS_SCRIPT).digest('hex') };

/** Lua cannot tell an empty list from an empty object. */
const listOf = <Item>(sent: Item[] | object): Item[] => (Array.isArray(sent) ? (sent as Item[]) : []);
const toLua = (value: string | number | null | undefined): string | false =>
  value !== null && value !== undefined && String(value);

/** A store in Redis, through `ioredis` or `redis`. The client stays yours to connect and close. */
export class RedisTaskStore extends BatchingTaskStore {
  readonly #connection: RedisConnection;
  readonly #namespace: string;
  readonly #prefix: string;

  constructor(client: IoRedisClient | NodeRedisClient, options: RedisTaskStoreOptions = {}) {
    super();
    this.#connection = redisConnectionOf(client);
    const { namespace } = readOptions('RedisTaskStore', options, { namespace: readNamespace });
    this.#namespace = namespace ?? DEFAULT_NAMESPACE;
    // The hash tag puts a namespace in one slot of a Redis Cluster, so that each call can check the format.
    this.#prefix = `scheduling:{${encodeName(this.#namespace)}}`;
  }

  override async open(): Promise<void> {
    await this.#run(['open']);
  }

  async history(task: string): Promise<string[]> {
    return listOf<string>(await this.#run(['history'], this.#keysOf(task))).map(decodeText);
  }

  override async readChanges(cursor = '0', options?: StoreCallOptions): Promise<StoreChanges> {
    const [next, changed] = await this.#run<[string, [string, string][]]>(['changes', cursor], [], options);
    return { cursor: next, revisions: listOf(changed).map(([task, revision]) => [decodeText(task), Number(revision)]) };
  }

  // By their keys: a task that only an older release has written is not in the set of changes.
  override async listTasks(): Promise<string[]> {
    const names = new Set<string>();
    let cursor = '0';
    do {
      const [next, found] = await this.#run<[string, string[]]>(['scan', cursor]);
      for (const name of listOf(found)) names.add(decodeText(name));
      cursor = next;
    } while (cursor !== '0');
    return [...names];
  }

  override async removeTask(task: string, revision: number): Promise<boolean> {
    const asked = JSON.stringify([['remove', String(revision)]]);
    return (await this.#run<[string, [RawAnswer]]>(['batch', asked], this.#keysOf(task)))[1][0][0];
  }

  /** @internal */
  protected async applyAll(operations: readonly StoreOperation[], options: ApplyOptions): Promise<StoreBatchResult> {
    const keys = operations.flatMap(({ kind, task }) =>
      kind === 'release' ? this.#keysOf(task) : this.#keyOf('task', task),
    );
    const asked = operations.map((operation) => {
      const { kind, revision, state, nextDue, slot, owner, lease, entry, keep } = flatten(operation);
      return [kind, revision, state, nextDue, slot, owner, lease, entry, keep].map(toLua);
    });
    const [now, answers] = await this.#run<[string, RawAnswer[]]>(['batch', JSON.stringify(asked)], keys, options);
    return { now: Number(now), answers: operations.map((operation, at) => decodeAnswer(answers[at]!, operation)) };
  }

  #keyOf(kind: 'task' | 'history', task: string): string {
    return `${this.#prefix}:${kind}:${encodeName(task)}`;
  }

  #keysOf(task: string): string[] {
    return [this.#keyOf('task', task), this.#keyOf('history', task)];
  }

  async #run<Reply>(values: string[], keys: string[] = [], options?: StoreCallOptions): Promise<Reply> {
    const call = { keys: [`${this.#prefix}:format`, `${this.#prefix}:changes`, ...keys], arguments: values };
    const sent = await this.#connection(SCRIPT, call, { ...options, replicasKey: `${this.#prefix}:replicas` });
    const [status, reply] = (sent as unknown[]).map(String);
    if (status === 'format') throw unknownFormat(`The Redis namespace ${quote(this.#namespace)}`, reply);
    return JSON.parse(reply!) as Reply;
  }
}
