import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** `deaf` lets requests through and drops the answers. `black-hole` holds both back, and delivers them when it ends. */
export type ProxyMode = 'open' | 'deaf' | 'reset' | 'black-hole';

/** The wire between one node and the store, on loopback. */
export class Proxy {
  #mode: ProxyMode = 'open';
  #held: (() => void)[] = [];
  readonly #sockets = new Set<Socket>();
  readonly #stranded = new WeakSet<Socket>();
  readonly #server = createServer({ noDelay: true }, (client) => {
    if (this.#mode === 'reset') return void client.resetAndDestroy();
    const store = connect({ host: '127.0.0.1', port: this.storePort, noDelay: true });
    this.#forward(client, store, false);
    this.#forward(store, client, true);
  });

  constructor(public storePort: number) {}

  async listen() {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    return (this.#server.address() as AddressInfo).port;
  }

  set(mode: ProxyMode) {
    this.#mode = mode;
    if (mode === 'reset') for (const socket of this.#sockets) socket.resetAndDestroy();
    for (const deliver of this.#held.splice(0)) deliver();
  }

  /** The connections that are open go silent for good, as when a firewall forgets them. New ones work. */
  strand() {
    for (const socket of this.#sockets) this.#stranded.add(socket);
  }

  close() {
    this.#server.close();
    for (const socket of this.#sockets) socket.destroy();
  }

  #forward(from: Socket, to: Socket, answers: boolean) {
    const pass = (deliver: () => void) => {
      if (this.#stranded.has(from)) return;
      if (this.#mode === 'black-hole') this.#held.push(deliver);
      else deliver();
    };
    this.#sockets.add(from);
    from.on('data', (data) => (answers && this.#mode === 'deaf') || pass(() => to.writable && to.write(data)));
    from.on('error', () => {}); // 'close' follows.
    from.on('close', () => {
      this.#sockets.delete(from);
      pass(() => to.destroySoon());
    });
  }
}
