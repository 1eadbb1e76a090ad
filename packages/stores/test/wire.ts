import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, Socket } from 'node:net';

/** The way to a server, on loopback. It can leave connections half open, as a firewall that has forgotten them does. */
export async function startWire(serverPort: number) {
  const ends = new Set<Socket>();
  const silent = new WeakSet<Socket>();
  let silentFromStart = false;
  let hangsUp = false;
  const forward = (from: Socket, to: Socket) => {
    ends.add(from);
    if (silentFromStart) silent.add(from);
    from.on('error', () => {});
    from.on('data', (data) => silent.has(from) || to.write(data));
    for (const event of ['end', 'close']) from.on(event, () => silent.has(from) || to.end());
  };
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (near) => {
    if (hangsUp) return void near.resetAndDestroy();
    const far = connect({ host: '127.0.0.1', port: serverPort, noDelay: true });
    forward(near, far);
    forward(far, near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;

  const clients = new Set<Socket>();
  const watch = (message: unknown) => {
    const { socket } = message as { socket: Socket };
    socket.once('connect', () => socket.remotePort === port && clients.add(socket));
  };
  subscribe('net.client.socket', watch);

  return {
    port,
    /** For the `stream` option of pg, whose sockets are not announced. */
    newSocket() {
      const socket = new Socket();
      watch({ socket });
      return socket;
    },
    /** How many sockets this process has open to the wire. */
    sockets: () => [...clients].filter((socket) => !socket.destroyed).length,
    /** The present connections never carry anything again, not even their end. */
    forget({ newOnesToo = false } = {}) {
      for (const end of ends) silent.add(end);
      silentFromStart = newOnesToo;
    },
    /** As a full server does, whose error the client may never get to read. */
    hangUpOnNewOnes: () => void (hangsUp = true),
    close() {
      unsubscribe('net.client.socket', watch);
      server.close();
      for (const end of ends) end.destroy();
    },
  };
}
