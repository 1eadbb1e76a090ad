import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { Cluster, Redis } from 'ioredis';
import { createClient, createCluster } from 'redis';
import { describeWith } from '../../../test/support/describe-with.js';
import { startRedis, type TestServer } from '../../../test/support/servers.js';
import { RedisTaskStore } from '../../redis.js';
import { claim, creation, expectAllRefused, expectVersion1, testStore } from './store-checks.js';

const libraries = {
  ioredis: async (url: string) => {
    const client = new Redis(url);
    const send = ([command, ...values]: string[]) => client.call(command, ...values);
    return { client, send, close: () => client.disconnect() };
  },
  'node-redis': async (url: string) => {
    const client = await createClient({ url }).connect();
    return { client, send: (command: string[]) => client.sendCommand(command), close: () => client.destroy() };
  },
};

for (const [library, connect] of Object.entries(libraries)) {
  describeWith('redis')(`RedisTaskStore on ${library}`, () => {
    let server: TestServer;
    let redis: Awaited<ReturnType<typeof connect>>;
    beforeAll(async () => {
      server = await startRedis({ appendonly: true });
      redis = await connect(server.url);
    });
    afterAll(async () => {
      redis.close();
      await server.stop();
    });

    testStore((namespace) => new RedisTaskStore(redis.client, { namespace }));

    test('opens the fixture of version 1', async () => {
      const commands = JSON.parse(readFileSync(new URL('fixtures/version-1.redis.json', import.meta.url), 'utf8'));
      for (const command of commands) await redis.send(command);
      await expectVersion1(new RedisTaskStore(redis.client));
    });

    test('a running node refuses a newer format, and changes nothing', async () => {
      const store = new RedisTaskStore(redis.client, { namespace: 'newer' });
      await store.write('task', creation);
      const { task } = await store.claim('task', claim);
      await redis.send(['SET', 'scheduling:{newer}:format', '2']);
      await expectAllRefused(store, /version 2.*Upgrade/);
      await redis.send(['SET', 'scheduling:{newer}:format', '1']);
      expect([(await store.read('task')).task, (await store.read('other')).task]).toEqual([task, null]);
    });

    test('survives a crash of the server, which forgets the script', async () => {
      const store = new RedisTaskStore(redis.client);
      await store.write('durable', creation);
      const { task } = await store.claim('durable', claim);
      await server.restart();
      expect((await store.read('durable')).task).toEqual(task);
      expect(redis.client.listenerCount('error')).toBe(1);
    });

    test('marks the format again when the data is gone', async () => {
      const store = new RedisTaskStore(redis.client);
      await store.open();
      await redis.send(['FLUSHALL']);
      expect((await store.write('durable', creation)).applied).toBe(true);
      expect(await redis.send(['GET', 'scheduling:{default}:format'])).toBe('1');
    });
  });
}

describeWith('redis')('RedisTaskStore on Redis Cluster, from both libraries in turn', () => {
  let server: TestServer;
  let io: Cluster;
  let node: ReturnType<typeof createCluster>;
  let turn = 0;
  beforeAll(async () => {
    server = await startRedis({ cluster: true });
    const admin = new Redis(server.url);
    await admin.call('CONFIG', 'SET', 'cluster-announce-ip', '127.0.0.1');
    await admin.call('CLUSTER', 'ADDSLOTSRANGE', 0, 16383);
    while (!(await admin.cluster('INFO')).includes('cluster_state:ok')) await sleep(50);
    admin.disconnect();
    io = new Cluster([{ host: '127.0.0.1', port: server.port }]);
    node = createCluster({ rootNodes: [{ url: server.url }] });
    await node.connect();
  });
  afterAll(async () => {
    io.disconnect();
    node.destroy();
    await server.stop();
  });

  testStore((namespace) => new RedisTaskStore(turn++ % 2 ? io : node, { namespace }));
});
