import { afterAll, afterEach, beforeAll, beforeEach, expect, jest, test } from '@jest/globals';
import { transformSync } from 'esbuild';
import { Cluster, Redis } from 'ioredis';
import { createClient, createCluster } from 'redis';
import { describeWith } from '../../../test/support/describe-with.js';
import { codeBlocks } from '../../../test/support/markdown.js';
import { root } from '../../../test/support/paths.js';
import { Child, run } from '../../../test/support/processes.js';
import { startRedis, type TestServer } from '../../../test/support/servers.js';
import { until } from '../../../test/support/until.js';
import { RedisTaskStore } from '../../redis.js';
import { creation, testStore } from './store-checks.js';
import { startWire } from './wire.js';

const cleanups: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

const urlOf = ({ port }: { port: number }, database = '') => `redis://127.0.0.1:${port}${database}`;
const read = [{ kind: 'read', task: 'task' }] as const;
const TIMEOUT = { code: 'ERR_STORE_TIMEOUT' };

async function wireTo(server: TestServer) {
  const wire = await startWire(server.port);
  cleanups.push(wire.close);
  return wire;
}

const libraries = {
  ioredis: async (url: string) => {
    const client = new Redis(url);
    const send = ([command, ...values]: string[]) => client.call(command, ...values);
    const close = () => client.disconnect();
    cleanups.push(close);
    return { client, send, close };
  },
  'node-redis': async (url: string) => {
    const client = await createClient({ url }).connect();
    const close = () => client.isOpen && client.destroy();
    cleanups.push(close);
    return { client, send: (command: string[]) => client.sendCommand(command), close };
  },
};

describeWith('redis')("the Redis store's own connection", () => {
  let server: TestServer;
  let admin: Redis;
  beforeAll(async () => {
    server = await startRedis();
    admin = new Redis(server.url);
  });
  beforeEach(() => admin.flushall());
  afterAll(async () => {
    admin.disconnect();
    await server.stop();
  });
  const databasesInUse = async () => (await admin.info('keyspace')).match(/^db\d+/gm);

  for (const [library, connect] of Object.entries(libraries)) {
    test(`${library}: does not wait behind a blocking command`, async () => {
      const { client, send } = await connect(server.url);
      const store = new RedisTaskStore(client);
      send(['BLPOP', 'nothing', '0']).catch(() => {});
      expect((await store.write('task', creation)).applied).toBe(true);
      expect((await store.read('task')).task?.revision).toBe(1);
    });

    test(`${library}: is one for all stores, is replaced when half open, and closes when idle`, async () => {
      const wire = await wireTo(server);
      const { client } = await connect(urlOf(wire));
      const [store, other] = [new RedisTaskStore(client), new RedisTaskStore(client, { namespace: 'other' })];
      await Promise.all([store.write('task', creation), other.open()]);
      expect(wire.sockets()).toBe(2);
      wire.forget({ newOnesToo: true });
      for (let call = 0; call < 3; call++) {
        await expect(store.applyBatch(read, { timeout: 150 })).rejects.toMatchObject(TIMEOUT);
      }
      await until('the dropped sockets to close', () => wire.sockets() === 1);
      wire.forget();
      expect((await store.read('task')).task?.revision).toBe(1);
      wire.forget();
      await until('the idle socket to close', () => wire.sockets() === 1);
    });

    test(`${library}: follows the client's database, also after a select`, async () => {
      const { client } = await connect(urlOf(server, '/2'));
      const store = new RedisTaskStore(client);
      await store.open();
      expect(await databasesInUse()).toEqual(['db2']);
      for (const database of [5, 0]) {
        await admin.flushall();
        await client.select(database);
        await store.open();
        expect(await databasesInUse()).toEqual([`db${database}`]);
      }
    });

    test(`${library}: keeps to a selected database while the client reconnects`, async () => {
      const { client } = await connect(server.url);
      await client.select(3);
      const store = new RedisTaskStore(client);
      await store.open();
      const calls: Promise<unknown>[] = [];
      for (const event of ['reconnecting', 'connect']) client.once(event, () => calls.push(store.open().catch(String)));
      await admin.client('KILL', 'TYPE', 'normal');
      await until('the client to reconnect', () => calls.length === 2);
      await Promise.all(calls);
      expect(await databasesInUse()).toEqual(['db3']);
    });

    test(`${library}: is dropped by a server that has become a replica`, async () => {
      const wire = await wireTo(server);
      const store = new RedisTaskStore((await connect(urlOf(wire))).client);
      await store.open();
      const master = await startRedis();
      cleanups.push(master.stop, () => admin.replicaof('NO', 'ONE'));
      await admin.replicaof('127.0.0.1', master.port);
      await expect(store.write('task', creation)).rejects.toThrow(/READONLY/);
      await until('the socket to close', () => wire.sockets() === 1);
    });

    test(`${library}: a client that its owner has closed fails the calls`, async () => {
      const { client, close } = await connect(server.url);
      const store = new RedisTaskStore(client);
      await store.open();
      close();
      await expect(store.read('task')).rejects.toThrow(/closed|EPIPE/);
    });

    test(`${library}: a client whose method is overridden sees the calls`, async () => {
      const { client } = await connect(server.url);
      const store = new RedisTaskStore(client);
      const spy = jest.spyOn(client as Redis, ('evalSha' in client ? 'evalSha' : 'evalsha') as 'evalsha');
      await store.open();
      expect(spy).toHaveBeenCalledTimes(1);
    });

    test.each([
      ['wants a password that the client gave by a command', 'requirepass', 'secret', ''],
      ['is full', 'maxclients', '1', '10000'],
    ])(`${library}: gives way to the client if the server %s`, async (_, setting, value, usual) => {
      const { client, send } = await connect(server.url);
      await send(['CONFIG', 'SET', setting, value]);
      cleanups.push(() => send(['CONFIG', 'SET', setting, usual]));
      if (setting === 'requirepass') await send(['AUTH', value]);
      const warn = jest.fn();
      await new RedisTaskStore(client).applyBatch(read, { warn });
      expect(warn.mock.calls).toEqual([[expect.stringMatching(/^(?!.*secret).*refused the task store a connection/)]]);
    });

    test(`${library}: a user who may run only the commands of the script stays on its database`, async () => {
      await admin.acl('SETUSER', 'narrow', 'on', '>secret', '~*', '+@all', '-client');
      const { client } = await connect(`redis://narrow:secret@127.0.0.1:${server.port}`);
      await client.select(4);
      await new RedisTaskStore(client).open();
      expect(await databasesInUse()).toEqual(['db4']);
    });
  }

  test('gives way to a client that works if the server hangs up on new connections', async () => {
    const wire = await wireTo(server);
    const clients = await Promise.all(Object.values(libraries).map((connect) => connect(urlOf(wire))));
    await Promise.all(clients.map(({ send }) => send(['PING'])));
    wire.hangUpOnNewOnes();
    for (const { client } of clients) {
      const warn = jest.fn();
      await new RedisTaskStore(client).applyBatch(read, { warn });
      expect(warn.mock.calls).toEqual([[expect.stringContaining('maxclients')]]);
    }
  });

  test.each(['ioredis', 'redis'])("the docs' set-up for %s survives a server that is down at boot", async (library) => {
    const late = await startRedis();
    cleanups.push(late.stop);
    await late.kill();
    const { code } = codeBlocks('docs/task-stores.md', 'ts').find(({ code }) => code.includes(`from '${library}'`))!;
    const program = `${transformSync(code, { loader: 'ts' }).code}
      import { PooledTaskScheduler } from 'inversify-scheduling';
      new PooledTaskScheduler({ store }).tasks.add(() => console.log('It ran'), { name: 'task', fixedRate: 100, cluster: true });`;
    const child = new Child(root, ['node', '--input-type=module', '-e', program], { REDIS_URL: late.url });
    cleanups.push(() => child.signal('SIGKILL'));
    await child.waitFor(/The task store failed/);
    expect(child.output).toMatch(/The task store failed.*(ECONNREFUSED|not connected)/);
    await late.restart();
    await child.waitFor(/It ran/);
  });

  test('names the cause when the server is down', async () => {
    const wire = await startWire(server.port);
    wire.close();
    const { client } = await libraries.ioredis(urlOf(wire));
    await expect(new RedisTaskStore(client).open()).rejects.toThrow(/ECONNREFUSED/);
  });

  test("uses the client's key prefix", async () => {
    const client = new Redis(server.url, { keyPrefix: 'app:' });
    cleanups.push(() => client.disconnect());
    await new RedisTaskStore(client).open();
    expect(await admin.keys('*')).toEqual(['app:scheduling:{default}:format']);
  });

  test('keeps the process alive during a call, and not while it is idle', async () => {
    const program = `
      import { RedisTaskStore } from 'inversify-scheduling/redis';
      import { Redis } from 'ioredis';
      import { createClient } from 'redis';
      const node = await createClient({ url: process.env.URL }).connect();
      const stores = [new RedisTaskStore(node), new RedisTaskStore(new Redis(process.env.URL, { lazyConnect: true }))];
      await stores[0].open();
      node.unref();
      for (const task of ['first', 'second']) await stores[1].read(task);
      console.log('held by', process.getActiveResourcesInfo().filter((name) => /TCP|Timeout/.test(name)));`;
    expect(await run(root, ['node', '--input-type=module', '-e', program], { URL: server.url })).toBe('held by []\n');
  });
});

describeWith('redis')('RedisTaskStore on ioredis with a key prefix', () => {
  let server: TestServer;
  let client: Redis;
  beforeAll(async () => {
    server = await startRedis();
    client = new Redis(server.url, { keyPrefix: 'a[p]*p:' });
  });
  afterAll(async () => {
    client.disconnect();
    await server.stop();
  });

  testStore((namespace) => new RedisTaskStore(client, { namespace }));
});

describeWith('redis')("the Redis store's own connection to a Redis Cluster", () => {
  let server: TestServer;
  beforeAll(async () => {
    server = await startRedis({ cluster: true, args: ['--cluster-announce-ip', '127.0.0.1'] });
    const admin = new Redis(server.url);
    await admin.call('CLUSTER', 'ADDSLOTSRANGE', 0, 16383);
    await until('the cluster', async () => (await admin.cluster('INFO')).includes('cluster_state:ok'));
    admin.disconnect();
  });
  afterAll(() => server.stop());

  const clusters = {
    ioredis: async (seed: number, map: Record<string, { host: string; port: number }>) => {
      const client = new Cluster([{ host: '127.0.0.1', port: seed }], { natMap: map });
      await client.get('key');
      return { client, close: () => client.disconnect() };
    },
    'node-redis': async (seed: number, map: Record<string, { host: string; port: number }>) => {
      const client = createCluster({ rootNodes: [{ url: urlOf({ port: seed }) }], nodeAddressMap: map });
      await client.connect();
      return { client, close: () => client.destroy() };
    },
  };

  for (const [library, connect] of Object.entries(clusters)) {
    test(`${library}: outlives the node it started from, a blocking command and half-open sockets`, async () => {
      const [seed, wire] = [await wireTo(server), await wireTo(server)];
      const map = { [`127.0.0.1:${server.port}`]: { host: '127.0.0.1', port: wire.port } };
      const { client, close } = await connect(seed.port, map);
      const store = new RedisTaskStore(client, { namespace: library });
      try {
        seed.close();
        ('blpop' in client ? client.blpop('nothing', 0) : client.blPop('nothing', 0)).catch(() => {});
        await store.write('task', creation);
        wire.forget({ newOnesToo: true });
        for (let call = 0; call < 3; call++) await expect(store.applyBatch(read, { timeout: 150 })).rejects.toThrow();
        wire.forget();
        expect((await store.read('task')).task?.revision).toBe(1);
      } finally {
        close();
      }
      await until('all sockets to close', () => wire.sockets() === 0, 20_000);
      await expect(store.read('task')).rejects.toThrow(/closed/);
    });
  }
});
