import { writeFileSync } from 'node:fs';
import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Redis } from 'ioredis';
import { serve, startRedis, type TestServer } from './servers.js';
import { until } from './until.js';

const name = 'main';

/** Sends one command on a connection of its own. */
export async function ask(server: TestServer, command: string, ...args: string[]) {
  const client = new Redis(server.port, '127.0.0.1', { enableReadyCheck: false, protocol: 2 });
  try {
    return await client.call(command, ...args);
  } finally {
    client.disconnect();
  }
}

async function watch(master: TestServer) {
  const folder = await mkdtemp(path.join(tmpdir(), 'scheduling-sentinel-'));
  const file = path.join(folder, 'sentinel.conf');
  const settings = [
    `sentinel monitor ${name} 127.0.0.1 ${master.port} 1`,
    `sentinel down-after-milliseconds ${name} 5000`,
    `sentinel failover-timeout ${name} 10000`,
  ];
  writeFileSync(file, settings.join('\n'));
  return serve({
    folder,
    command: (port) => ['redis-server', file, '--sentinel', '--bind', '127.0.0.1', '--port', `${port}`],
    url: (port) => `redis://127.0.0.1:${port}`,
    ready: /\+monitor/,
    crashSignal: 'KILL',
  });
}

/** Starts a Redis master, its replicas and one Sentinel, and waits until a failover is possible. */
export async function startSentinel({ replicas = 1 } = {}) {
  const started: TestServer[] = [];
  const stop = async () => void (await Promise.all(started.map((server) => server.stop())));
  const add = async (starting: Promise<TestServer>) => started[started.push(await starting) - 1];
  try {
    const args = ['--repl-diskless-sync-delay', '0'];
    const first = await add(startRedis({ args }));
    for (let count = 0; count < replicas; count++) {
      await add(startRedis({ args: [...args, '--replicaof', '127.0.0.1', `${first.port}`] }));
    }
    const servers = [...started];
    // Sentinel asks a master for its replicas at once, and then only every 10 s.
    const online = async () => String(await ask(first, 'INFO', 'replication')).split('state=online').length - 1;
    await until('the replicas to catch up', async () => (await online()) === replicas);
    const sentinel = await add(watch(first));
    await until('Sentinel to know the replicas', async () => {
      const known = (await ask(sentinel, 'SENTINEL', 'REPLICAS', name)) as string[][];
      return known.filter((fields) => fields[fields.indexOf('master-link-status') + 1] === 'ok').length === replicas;
    });

    /** The server that Sentinel names as the master. */
    const master = async () => {
      const [, port] = (await ask(sentinel, 'SENTINEL', 'GET-MASTER-ADDR-BY-NAME', name)) as string[];
      return servers.find((server) => server.port === Number(port))!;
    };
    /** A planned failover. Resolves with the new master once Sentinel names it; the old one takes writes for longer. */
    const failover = async () => {
      const old = await master();
      const refused = (error: Error) => (/NOGOODSLAVE|INPROG/.test(error.message) ? false : Promise.reject(error));
      await until('Sentinel to begin a failover', () => ask(sentinel, 'SENTINEL', 'FAILOVER', name).catch(refused));
      return until('a new master', () => master().then((now) => now !== old && now));
    };
    /** For `new Redis(options)`. */
    const options = { name, sentinels: [{ host: '127.0.0.1', port: sentinel.port }] };
    return { options, servers, sentinel, master, failover, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
