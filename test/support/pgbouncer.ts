import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { howToInstall, pgbouncer, serve, type TestServer, unprivilegedFolder } from './servers.js';

/** Starts PgBouncer in transaction mode, in front of every database of `postgres`. */
export async function startPgBouncer(postgres: { port: number }, { poolSize = 2 } = {}): Promise<TestServer> {
  if (!pgbouncer) throw new Error(howToInstall.pgbouncer);
  const { folder, user } = await unprivilegedFolder('pgbouncer');
  const file = path.join(folder, 'pgbouncer.ini');
  const settings = (port: number) => `
[databases]
* = host=127.0.0.1 port=${postgres.port} user=postgres
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = ${poolSize}
; Otherwise a quiet client keeps getting the same connection, and state left on it goes unnoticed.
server_round_robin = 1
`;
  return serve({
    folder,
    user,
    command: (port) => (writeFileSync(file, settings(port)), [pgbouncer!, file]),
    url: (port) => `postgres://postgres@127.0.0.1:${port}/postgres`,
    ready: /process up/,
    crashSignal: 'KILL',
  });
}
