import { clearInterval, setInterval } from 'node:timers';
import type { Redis } from 'ioredis';

const TICK = 2000;
/** Short enough for a worker to renew its locks in time, at the default `lockDuration`. */
const MOST_SILENT_TICKS = 5;

interface Watched {
  /** It has blocking calls, which BullMQ itself gives up when they are overdue. */
  readonly blocks: boolean;
  stream?: Redis['stream'];
  bytesRead?: number;
  silentTicks: number;
}

/**
 * Ends connections that are open but get no answers, so that ioredis makes new ones. Its own `socketTimeout` would miss
 * an idle subscriber, and would take a blocked event loop for a silent server. So this pings, and counts ticks.
 * @internal
 */
export class ConnectionWatch {
  readonly #watched = new Map<Redis, Watched>();
  readonly #timer = setInterval(() => this.#watched.forEach(check), TICK).unref();

  /** Also watches the copies that BullMQ makes of `client`. */
  add(client: Redis): void {
    this.#watched.set(client, { blocks: false, silentTicks: 0 });
    const duplicate = client.duplicate.bind(client);
    client.duplicate = ((...options: []) => {
      const copy = duplicate(...options);
      this.#watched.set(copy, { blocks: true, silentTicks: 0 });
      return copy;
    }) as Redis['duplicate'];
  }

  close(): void {
    clearInterval(this.#timer);
  }
}

function check(watched: Watched, client: Redis): void {
  const { status, stream } = client;
  // With the status 'connect' it waits for the answers to its greeting.
  const expectsAnswers = status === 'connect' || (status === 'ready' && !watched.blocks);
  if (!expectsAnswers || stream !== watched.stream || stream.bytesRead !== watched.bytesRead) {
    return void Object.assign(watched, { stream, bytesRead: stream?.bytesRead, silentTicks: 0 });
  }
  if (++watched.silentTicks === 1 && status === 'ready') client.ping().catch(() => {});
  if (watched.silentTicks < MOST_SILENT_TICKS) return;
  const message = `a connection has had no answer for ${(MOST_SILENT_TICKS * TICK) / 1000} s, and is replaced.`;
  stream.destroy(Object.assign(new Error(message), { code: 'ETIMEDOUT', syscall: 'read' }));
}
