import { afterAll, afterEach, beforeAll, beforeEach } from '@jest/globals';
import { Redis } from 'ioredis';
import { startRedis, type TestServer } from '../../../test/support/servers.js';
import { Async, ClusterAdmin, MemoryTaskStore, Scheduled, type TaskContext } from '../../index.js';
import { startNode, until } from './bullmq-application.js';

export const LEASE = 600;

/** One start of the method. The test says when and how it ends. */
interface Body {
  readonly context: TaskContext;
  succeed(): void;
  fail(error: unknown): void;
}

/** Applications in this process that share one cluster task, a store in memory and a queue in a real Redis. */
export class QueueCluster {
  readonly bodies: Body[] = [];
  readonly store = new MemoryTaskStore();
  readonly admin = new ClusterAdmin(this.store);
  readonly #component;

  constructor(
    readonly url: string,
    readonly queue: string,
    { cluster, ...options }: { cluster?: object; [option: string]: unknown },
  ) {
    const { bodies } = this;
    class Report {
      @Scheduled({ name: 'report', fixedDelay: '1h', cluster: { lease: LEASE, ...cluster }, ...options })
      @Async('queue')
      send(context: TaskContext): Promise<void> {
        return new Promise((succeed, fail) => bodies.push({ context, succeed, fail }));
      }
    }
    this.#component = Report;
  }

  /** Schedules the task, and runs no jobs unless `worker` says so. */
  async node(options: object = {}, components: unknown[] = []) {
    let cut = false;
    const store = new Proxy(this.store, {
      get: (target, method) =>
        typeof target[method] === 'function' && method !== 'constructor'
          ? (...args) => (cut ? Promise.reject(new Error('cut off')) : target[method](...args))
          : target[method],
    });
    const node = await this.#start({ worker: false, store, ...options }, components);
    // To the store and the other nodes, that is its death.
    return { ...node, task: node.app.tasks.get('report'), cutOff: () => void (cut = true) };
  }

  /** Only runs jobs. */
  worker(options: object = {}) {
    return this.#start({ store: this.store, gracePeriod: 0, ...options }, [], { TASK_SCHEDULING_ENABLED: 'false' });
  }

  /** The start with that number, once it has happened. */
  async body(number: number): Promise<Body> {
    await until(() => this.bodies.length >= number);
    return this.bodies[number - 1];
  }

  /** The history, oldest first, once no lease is left on the task. */
  async settled(runs = 1) {
    const history = () => this.admin.history('report');
    await until(async () => !(await this.store.read('report')).task?.lease && (await history()).length >= runs);
    return (await history()).reverse();
  }

  /** Resolves when a lease has been held and renewed under that token. */
  async heldUnder(token: number): Promise<void> {
    const read = async () => (await this.store.read('report')).task;
    await until(async () => (await read())?.fencingToken === token);
    const first = (await read())!.lease?.expiresAt;
    await until(async () => {
      const { lease, fencingToken } = (await read())!;
      if (!lease || fencingToken !== token) throw new Error(`The lease with token ${token} has ended.`);
      return lease.expiresAt !== first;
    });
  }

  #start(options: object, components: unknown[], env = {}) {
    return startNode([this.#component, ...components], { connection: this.url, queue: this.queue, ...options }, env);
  }
}

/** Call it in a `describe`. */
export function useQueueClusters() {
  let server: TestServer, redis: Redis, made: QueueCluster[];
  let count = 0;
  beforeAll(async () => {
    server = await startRedis();
    redis = new Redis(server.url);
  });
  beforeEach(() => void (made = []));
  afterEach(() => made.forEach(({ bodies }) => bodies.forEach((body) => body.succeed())));
  afterAll(() => (redis.disconnect(), server.stop()));
  return {
    redis: () => redis,
    setUp(options = {}, url = server.url): QueueCluster {
      made.push(new QueueCluster(url, `q${++count}`, options));
      return made.at(-1)!;
    },
  };
}
