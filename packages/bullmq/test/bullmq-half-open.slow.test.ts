import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { Redis } from 'ioredis';
import { describeWith } from '../../../test/support/describe-with.js';
import { startRedis, type TestServer } from '../../../test/support/servers.js';
import { until } from '../../../test/support/until.js';
import { Async } from '../../index.js';
import { startNode } from './bullmq-application.js';

const runs: string[] = [];

class Work {
  @Async('queue')
  async echo(value: string): Promise<string> {
    runs.push(value);
    if (value.startsWith('failing')) throw new Error(value);
    return value;
  }
}

/** What is cut stays open and silent at both ends, as after a firewall has forgotten it. */
class Wire {
  /** Whether connections that are made now are cut from the start. */
  swallows = false;
  swallowed = 0;
  readonly #sockets: Socket[] = [];
  readonly #cut = new Set<Socket>();
  readonly #answering = new Set<Socket>();
  readonly #server = createServer((client) => {
    const redis = connect(this.port, '127.0.0.1');
    this.#answering.add(redis);
    this.#forward(client, redis);
    this.#forward(redis, client);
    if (this.swallows) this.swallowed++;
  });

  constructor(private readonly port: number) {}

  async listen(): Promise<string> {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    return `redis://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
  }

  cut(what: 'both ways' | 'answers'): void {
    for (const socket of what === 'answers' ? this.#answering : this.#sockets) this.#cut.add(socket);
  }

  close(): void {
    this.#server.close();
    for (const socket of this.#sockets) socket.destroy();
  }

  #forward(from: Socket, to: Socket): void {
    this.#sockets.push(from);
    if (this.swallows) this.#cut.add(from);
    from.on('data', (data) => this.#cut.has(from) || to.write(data));
    from.on('error', () => {}).on('close', () => this.#cut.has(from) || to.destroy());
  }
}

describeWith('redis')('BullMqTaskExecutor on half-open connections', () => {
  let server: TestServer, redis: Redis, wires: Wire[];
  beforeEach(async () => {
    server = await startRedis();
    redis = new Redis(server.url);
    wires = [];
  });
  afterEach(async () => {
    for (const wire of wires) wire.close();
    redis.disconnect();
    await server.stop();
  });

  async function wiredNode(options: object) {
    const wire = new Wire(server.port);
    wires.push(wire);
    return { wire, ...(await startNode([Work], { connection: await wire.listen(), ...options })) };
  }

  async function allConnectionsCut(): Promise<void> {
    const { wire, service, log } = await wiredNode({ queue: 'cut' });
    await service.echo('before');
    const subscribers = async (): Promise<number> => {
      const [channel] = await redis.pubsub('CHANNELS', 'bull:cut:*');
      return channel ? Number((await redis.pubsub('NUMSUB', channel as string))[1]) : 0;
    };
    await until('a subscriber', subscribers);
    wire.cut('both ways');
    expect(await service.echo('after')).toBe('after');
    await until('a second subscriber', async () => (await subscribers()) === 2);
    expect(log.warn).toEqual([expect.stringMatching(/cannot reach Redis.*no answer/)]);
  }

  async function answersLost(): Promise<void> {
    await startNode([Work], { connection: server.url, queue: 'deaf' });
    const { wire, service } = await wiredNode({ queue: 'deaf', worker: false, jobOptions: { removeOnFail: true } });
    await service.echo('first');
    wire.cut('answers');
    // Both jobs have run and been removed by the time that they are sent again.
    const results = await Promise.all([service.echo('resent'), service.echo('failing resent').catch(String)]);
    expect(results).toEqual(['resent', 'Error: failing resent']);
    await until('an empty queue', async () => (await redis.exists('bull:deaf:wait', 'bull:deaf:active')) === 0);
  }

  async function cutWhileConnecting(): Promise<void> {
    const wire = new Wire(server.port);
    wires.push(wire);
    wire.swallows = true;
    const { service } = await startNode([Work], { connection: await wire.listen(), queue: 'swallowed' });
    await until("the worker's two connections", () => wire.swallowed >= 2);
    wire.swallows = false;
    expect(await service.echo('late')).toBe('late');
  }

  // Together, because each waits for the default timeouts.
  test('calls and jobs go on, and no job runs twice', async () => {
    await Promise.all([allConnectionsCut(), answersLost(), cutWhileConnecting()]);
    expect(runs.sort()).toEqual(['after', 'before', 'failing resent', 'first', 'late', 'resent']);
  }, 90_000);
});
