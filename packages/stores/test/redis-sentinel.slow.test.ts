import { afterEach, expect, jest, test } from '@jest/globals';
import { Redis } from 'ioredis';
import { createSentinel } from 'redis';
import { describeWith } from '../../../test/support/describe-with.js';
import { startSentinel } from '../../../test/support/sentinel.js';
import { until } from '../../../test/support/until.js';
import { RedisTaskStore } from '../../redis.js';
import { PooledTaskScheduler } from '../../index.js';
import { creation } from './store-checks.js';

type Sentinel = Awaited<ReturnType<typeof startSentinel>>;

const cleanups: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

async function start(replicas: number) {
  const sentinel = await startSentinel({ replicas });
  cleanups.push(sentinel.stop);
  return sentinel;
}

function ioRedis(options: object) {
  const client = new Redis(options).on('error', () => {});
  cleanups.push(() => client.disconnect());
  return client;
}

async function nodeRedis({ options }: Sentinel) {
  const client = createSentinel({ name: options.name, sentinelRootNodes: options.sentinels }).on('error', () => {});
  await client.connect();
  cleanups.push(() => client.destroy());
  return client;
}

const read = [{ kind: 'read', task: 'task' }] as const;
const SHORT = { code: 'ERR_STORE_REPLICAS' };

describeWith('redis')('RedisTaskStore under Sentinel', () => {
  test.each([1, 2])(
    'a planned failover with %i replica(s) grants no fencing token twice',
    async (replicas) => {
      const sentinel = await start(replicas);
      const tokens: number[] = [];
      let running = true;
      const claimAgainAndAgain = async (store: RedisTaskStore, own: number[]) => {
        const claimOnce = async () => {
          const { revision } = (await store.read('task')).task!;
          const claim = { ...creation, revision, slot: 1, owner: 'any', lease: 1 };
          const { applied, task } = await store.claim('task', claim);
          if (applied) for (const list of [tokens, own]) list.push(task!.fencingToken);
        };
        await until(
          'the end',
          () =>
            claimOnce().then(
              () => !running,
              () => !running,
            ),
          120_000,
        );
      };
      const nodes: { own: number[]; done: Promise<void> }[] = [];
      const addNode = (client: ConstructorParameters<typeof RedisTaskStore>[0], own: number[] = []) =>
        nodes.push({ own, done: claimAgainAndAgain(new RedisTaskStore(client), own) });
      const eachClaims = async () => {
        const before = nodes.map(({ own }) => own.length);
        await until('each node to claim', () => nodes.every(({ own }, at) => own.length > before[at] + 2));
      };

      await new RedisTaskStore(ioRedis(sentinel.options)).write('task', creation);
      cleanups.push(() => (running = false));
      addNode(ioRedis(sentinel.options));
      addNode(await nodeRedis(sentinel));
      await eachClaims();
      await sentinel.failover();
      addNode(ioRedis(sentinel.options));
      await eachClaims();
      running = false;
      await Promise.all(nodes.map(({ done }) => done));

      expect(tokens.filter((token, at) => tokens.indexOf(token) !== at)).toEqual([]);
      const master = new RedisTaskStore(ioRedis({ host: '127.0.0.1', port: (await sentinel.master()).port }));
      expect((await master.read('task')).task!.fencingToken).toBeGreaterThanOrEqual(Math.max(...tokens));
    },
    120_000,
  );

  test('a node that starts while a replica is missing waits, and then goes on without it', async () => {
    const sentinel = await start(2);
    await new RedisTaskStore(ioRedis(sentinel.options)).write('task', creation);
    // To the master, that is the same as a promotion of which Sentinel has yet to tell.
    await sentinel.servers[2].kill();
    const late = [new RedisTaskStore(ioRedis(sentinel.options)), new RedisTaskStore(await nodeRedis(sentinel))];
    await Promise.all(late.map((store) => expect(store.read('task')).rejects.toMatchObject(SHORT)));
    for (const store of late) await until('calls to go on', () => store.read('task').catch(() => undefined));
  }, 120_000);

  test('a master that needs a replica and is cut off from it grants nothing, though it still takes writes', async () => {
    const sentinel = await start(1);
    const client = ioRedis(sentinel.options);
    await client.config('SET', 'min-replicas-to-write', 1, 'min-replicas-max-lag', 60);
    const store = new RedisTaskStore(client);
    await store.open();
    const replica = ioRedis({ host: '127.0.0.1', port: sentinel.servers[1].port });
    process.kill(Number(/process_id:(\d+)/.exec(await replica.info('server'))![1]), 'SIGSTOP');
    await until('the time of doubt to be over', async () => {
      await expect(store.write('task', creation)).rejects.toMatchObject(SHORT);
      return /lag=1\d/.test(await client.info('replication'));
    });
  }, 120_000);

  test('a write that a replica does not confirm fails, and so does a read of it', async () => {
    const sentinel = await start(1);
    const store = new RedisTaskStore(ioRedis(sentinel.options));
    await store.open();
    await ioRedis({ host: '127.0.0.1', port: sentinel.servers[1].port }).call('CLIENT', 'PAUSE', 60_000, 'WRITE');
    await expect(store.write('task', creation)).rejects.toMatchObject(SHORT);
    await expect(store.read('task')).rejects.toMatchObject(SHORT);
  }, 120_000);

  test('warns of a master that writes without a replica, of a wrapped client, and of a user who may not wait', async () => {
    const sentinel = await start(1);
    const client = ioRedis(sentinel.options);
    const store = new RedisTaskStore(client);
    const logger = { debug() {}, info() {}, warn: jest.fn(), error() {} };
    const scheduler = new PooledTaskScheduler({ store, logger });
    let runs = 0;
    scheduler.tasks.add(() => void runs++, { name: 'often', fixedRate: 50, cluster: true });
    await until('some runs', () => runs > 2).finally(() => scheduler.close());
    expect(logger.warn.mock.calls.filter(([text]) => /min-replicas-to-write 1/.test(String(text)))).toHaveLength(1);

    const warningsOfCall = async () => {
      const warnings: string[] = [];
      await store.applyBatch(read, { warn: (message) => warnings.push(message) });
      return warnings;
    };
    await client.config('SET', 'min-replicas-to-write', 1);
    expect(await warningsOfCall()).toEqual([]);
    const watched = ioRedis(sentinel.options);
    jest.spyOn(watched, 'evalsha');
    const warn = jest.fn();
    await new RedisTaskStore(watched).applyBatch(read, { warn });
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/failover can run a slot twice.*plain client/)]]);
    for (const denied of ['-wait', '-info']) {
      await client.acl('SETUSER', 'default', '+@all', denied);
      expect(await warningsOfCall()).toEqual([expect.stringContaining('+info and +wait')]);
    }
  }, 120_000);
});
