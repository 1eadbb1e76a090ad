import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { chown, mkdtemp, rm } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';

/** A throwaway server on the loopback interface. */
export interface TestServer {
  readonly port: number;
  readonly url: string;
  /** Ends the server and deletes its data. */
  stop(): Promise<void>;
  /** Crashes the server, and keeps what it had written to disk. */
  kill(): Promise<void>;
  /** Crashes the server if it is running, then starts it with the same data and port. */
  restart(): Promise<void>;
}

interface Recipe {
  folder: string;
  /** May write a file of settings first. */
  command(port: number): string[];
  url(port: number): string;
  ready: RegExp;
  crashSignal: string;
  user?: { uid: number; gid: number };
}

function findPostgres(): string | undefined {
  const debian = '/usr/lib/postgresql';
  const versions = existsSync(debian) ? readdirSync(debian).sort((a, b) => Number(b) - Number(a)) : [];
  return [
    ...(process.env.PATH ?? '').split(path.delimiter),
    spawnSync('pg_config', ['--bindir'], { encoding: 'utf8' }).stdout?.trim() ?? '',
    ...versions.map((version) => path.join(debian, version, 'bin')),
  ].find(
    (folder) => folder && ['initdb', 'postgres', 'pg_basebackup'].every((name) => existsSync(path.join(folder, name))),
  );
}

const postgresFolder = findPostgres();
export const hasPostgres = postgresFolder !== undefined;
export const hasRedis = spawnSync('redis-server', ['--version']).status === 0;

// Debian puts it where only root's PATH looks.
export const pgbouncer = ['pgbouncer', '/usr/sbin/pgbouncer'].find((it) => spawnSync(it, ['--version']).status === 0);

export const howToInstall = {
  pgbouncer: 'PgBouncer is not installed: "apt-get install pgbouncer" or "brew install pgbouncer"',
  redis: 'redis-server is not installed: "apt-get install redis-server" or "brew install redis"',
  postgres: 'PostgreSQL is not installed: "apt-get install postgresql" or "brew install postgresql"',
};

// A line on stdin ends the server. So does the end of stdin, which is how a crashed test run leaves nothing behind.
const SUPERVISOR = `
signal=$1 folder=$2; shift 2
exec 3<&0
"$@" 3<&- & server=$!
(
  if read -r line <&3; then kill -s "$signal" $server; exit 0; fi
  trap '' TERM; kill -s "$signal" $server; exit 9
) >/dev/null 2>&1 & watcher=$!
wait $server 2>/dev/null
kill $watcher 2>/dev/null
wait $watcher 2>/dev/null
if [ $? = 9 ]; then rm -rf "$folder"; fi`;

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await new Promise((resolve) => probe.close(resolve));
  return port;
}

/** Resolves, once the server accepts connections, with the way to crash it. */
async function launch(recipe: Recipe, port: number): Promise<() => Promise<void>> {
  const { folder, crashSignal, user, ready } = recipe;
  const child = spawn('sh', ['-c', SUPERVISOR, 'sh', crashSignal, folder, ...recipe.command(port)], {
    cwd: folder,
    detached: true,
    env: { ...process.env, LC_ALL: 'C' },
    ...user,
  });
  child.stdin.on('error', () => {});
  const exited = once(child, 'exit');
  let output: string | undefined = '';
  await new Promise<void>((resolve, reject) => {
    const listen = (chunk: Buffer) => {
      if (output === undefined || !ready.test((output += chunk.toString()))) return;
      output = undefined;
      resolve();
    };
    child.stdout.on('data', listen);
    child.stderr.on('data', listen);
    child.on('close', () => reject(new Error(`${recipe.command(port)[0]} did not start:\n${output}`)));
    exited.catch(reject);
  });
  return async () => {
    child.stdin.write('\n');
    await exited;
  };
}

/** Starts a server on a free port. Its folder goes with it. */
export async function serve(recipe: Recipe, attempts = 3): Promise<TestServer> {
  const port = await freePort();
  const remove = () => rm(recipe.folder, { recursive: true, force: true, maxRetries: 3 });
  let crash: () => Promise<void>;
  try {
    crash = await launch(recipe, port);
  } catch (error) {
    // Another process may have taken the port since the probe.
    if (attempts > 1) return serve(recipe, attempts - 1);
    await remove();
    throw error;
  }
  return {
    port,
    url: recipe.url(port),
    kill: () => crash(),
    stop: () => crash().then(remove),
    async restart() {
      await crash();
      crash = await launch(recipe, port);
    },
  };
}

/** Starts Redis. It comes back empty from a crash, unless `appendonly` makes it sync each write to disk. */
export async function startRedis({
  appendonly = false,
  cluster = false,
  args = [] as string[],
} = {}): Promise<TestServer> {
  if (!hasRedis) throw new Error(howToInstall.redis);
  const folder = await mkdtemp(path.join(tmpdir(), 'scheduling-redis-'));
  const bus = cluster ? ['--cluster-enabled', 'yes', '--cluster-port', `${await freePort()}`] : [];
  return serve({
    folder,
    command: (port) => [
      ...['redis-server', '--bind', '127.0.0.1', '--port', `${port}`, '--dir', folder, '--save', ''],
      ...['--appendonly', appendonly ? 'yes' : 'no', '--appendfsync', 'always', ...bus, ...args],
    ],
    url: (port) => `redis://127.0.0.1:${port}`,
    ready: /ready to accept connections/i,
    crashSignal: 'KILL',
  });
}

/** A new folder, and the user to run its server as: PostgreSQL and PgBouncer refuse to run as root. */
export async function unprivilegedFolder(name: string) {
  const folder = await mkdtemp(path.join(tmpdir(), `scheduling-${name}-`));
  const idOfNobody = (flag: string) => Number(spawnSync('id', [flag, 'nobody'], { encoding: 'utf8' }).stdout);
  const user = process.getuid?.() === 0 ? { uid: idOfNobody('-u'), gid: idOfNobody('-g') } : undefined;
  if (user) await chown(folder, user.uid, user.gid);
  return { folder, user };
}

/** Starts PostgreSQL, with the superuser `postgres` and no password. */
export function startPostgres(): Promise<TestServer> {
  return startPostgresFrom('initdb', ['-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--locale=C']);
}

/** Starts PostgreSQL on the data that one of its programs makes. */
export async function startPostgresFrom(program: 'initdb' | 'pg_basebackup', args: string[]): Promise<TestServer> {
  if (!postgresFolder) throw new Error(howToInstall.postgres);
  const { folder, user } = await unprivilegedFolder('postgres');
  const data = path.join(folder, 'data');
  try {
    const settings = ['-D', data, '--no-sync', ...args];
    await promisify(execFile)(path.join(postgresFolder, program), settings, { cwd: folder, ...user });
  } catch (error) {
    await rm(folder, { recursive: true, force: true });
    throw error;
  }
  return serve({
    folder,
    user,
    command: (port) => [
      ...[path.join(postgresFolder, 'postgres'), '-D', data, '-h', '127.0.0.1', '-p', `${port}`],
      ...['-c', 'unix_socket_directories=', '-c', 'shared_buffers=16MB'],
    ],
    url: (port) => `postgres://postgres@127.0.0.1:${port}/postgres`,
    ready: /ready to accept (read.only )?connections/,
    // An immediate shutdown: like SIGKILL it forces crash recovery, but it takes the backends along.
    crashSignal: 'QUIT',
  });
}
