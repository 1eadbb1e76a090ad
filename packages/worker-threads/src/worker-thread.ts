import { clearTimeout, setImmediate, setTimeout } from 'node:timers';
import { fileURLToPath } from 'node:url';
import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { Piscina } from 'piscina';
import { type LiveArgument, signalsOf, WORKER_MARK } from '../../execution/index.js';
import { notCloneable, rebuildError, type RemoteError, restoreBuffers, serializeError } from '../../remote/index.js';
import { describeError, type Logger, messageOf, printable, SchedulingError, waitBriefly } from '../../support/index.js';
import { formatDuration } from '../../time/index.js';
import type {
  WorkerAbort,
  WorkerLog,
  WorkerOutcome,
  WorkerReply,
  WorkerRequest,
  WorkerSetup,
} from './worker-protocol.js';

/** How long to wait for a terminated thread. One inside a synchronous system call ends only when that returns. */
const TIME_TO_EXIT = 500;
const LONGEST_TIMER = 2 ** 31 - 1;

/** Options of a {@link WorkerThread}. */
export interface WorkerThreadOptions {
  readonly Piscina: typeof Piscina;
  readonly setup: WorkerSetup;
  readonly name: string;
  readonly logger: Logger;
  readonly abortTimeout: number;
  readonly maxHeapMb: number | undefined;
}

/** Real time, since that is what threads run in. */
export function after(delay: number, callback: () => void): NodeJS.Timeout {
  return setTimeout(callback, Math.min(delay, LONGEST_TIMER));
}

/** One thread and its container. It is a piscina pool of one, since a larger one cannot tell each thread to close. */
export class WorkerThread {
  /** Rejects if the container cannot be built. */
  readonly ready: Promise<void>;
  readonly #options: WorkerThreadOptions;
  readonly #pool: Piscina;
  #terminated: Promise<unknown> | undefined;
  #alive = true;
  #faulty = false;
  /** What waits for the thread. */
  readonly #waiting = new Set<(error: unknown) => void>();

  constructor(options: WorkerThreadOptions) {
    const { Piscina, setup, name, logger, maxHeapMb } = (this.#options = options);
    this.#pool = new Piscina({
      filename: fileURLToPath(new URL('./worker-script.js', import.meta.url)),
      name: 'call',
      minThreads: 0,
      maxThreads: 1,
      idleTimeout: Infinity,
      // Otherwise an idle thread blocks, and the timers and connections of its services with it.
      atomics: 'disabled',
      recordTiming: false,
      workerData: WORKER_MARK,
      argv: process.argv.slice(2),
      resourceLimits: maxHeapMb === undefined ? undefined : { maxOldGenerationSizeMb: maxHeapMb },
    });
    this.#pool.on('message', (log: WorkerLog | undefined) => {
      if (log?.mark !== WORKER_MARK) return;
      logger[log.level](log.message);
      this.#faulty ||= log.faulty === true;
    });
    this.#pool.on('error', (error: unknown) => {
      if (this.#waiting.size > 0) this.#fail(error);
      else logger.error(`An idle thread of ${printable(name)} crashed: ${describeError(error)}`);
    });
    this.#pool.on('workerDestroy', () => {
      this.#alive = false;
      // Piscina tells the cause right after this, but not to a task that it has yet to hand over.
      setImmediate(() => this.#fail(new Error('The thread exited.')));
    });
    this.ready = this.#run('start', setup)
      .then((failure) => {
        if (failure) throw rebuildError(failure as RemoteError);
      })
      .catch(async (cause: unknown) => {
        await this.#terminate();
        const message = `${printable(name)} could not start a thread from ${printable(setup.module)}: ${messageOf(cause)}`;
        throw new SchedulingError('ERR_WORKER_START', message, { cause });
      });
    this.ready.catch(() => {});
  }

  /** Whether it can take another call. */
  get usable(): boolean {
    return this.#alive && !this.#faulty;
  }

  /** Runs one call. `live` is by argument; `shutdown` aborts them all. */
  async call(
    request: WorkerRequest,
    live: readonly (LiveArgument | undefined)[],
    shutdown: AbortSignal,
  ): Promise<unknown> {
    const { abortTimeout, logger } = this.#options;
    const name = printable(request.call.name);
    const { port1: port, port2: farPort } = new MessageChannel();
    try {
      port.postMessage(request);
    } catch (error) {
      port.close();
      throw notCloneable(`An argument of ${name}`, '', `was refused (${messageOf(error)})`);
    }
    let outcome: WorkerOutcome | undefined;
    const receive = (reply: WorkerReply): void => {
      if (reply.type === 'cancel') live[reply.index]?.cancel?.();
      else outcome = reply;
    };
    port.on('message', receive);

    const reasons = new Map<number, unknown>();
    let deadline: NodeJS.Timeout | undefined;
    let forced: AbortSignal | undefined;
    const signals = new Set([shutdown, ...signalsOf(live)]);
    const abort = (event: Event): void => {
      const signal = event.target as AbortSignal;
      live.forEach((argument, index) => {
        if (!argument || reasons.has(index) || (signal !== shutdown && signal !== argument.signal)) return;
        reasons.set(index, signal.reason);
        port.postMessage({ index, reason: serializeError(signal.reason) } satisfies WorkerAbort);
      });
      deadline ??= after(abortTimeout, () => {
        forced = signal;
        logger.warn(
          `${name} did not end within ${formatDuration(abortTimeout)} of its abort, so its thread was terminated.`,
        );
        void this.#terminate();
      });
    };
    for (const signal of signals) signal.addEventListener('abort', abort);

    let cause: unknown;
    try {
      await this.#run('call', farPort, [farPort]);
    } catch (error) {
      cause = error;
      await this.#terminate();
    }
    clearTimeout(deadline);
    for (const signal of signals) signal.removeEventListener('abort', abort);
    for (let entry = receiveMessageOnPort(port); entry; entry = receiveMessageOnPort(port))
      receive(entry.message as WorkerReply);
    port.close();

    if (!outcome && forced) throw forced.reason;
    const crashed = `The thread that ran ${name} crashed`;
    if (!outcome) throw new SchedulingError('ERR_WORKER_CRASHED', `${crashed}: ${messageOf(cause)}`, { cause });
    if (outcome.type === 'aborted') throw reasons.get(outcome.index);
    if (outcome.type === 'error') throw rebuildError(outcome.error);
    restoreBuffers(outcome.buffers);
    return outcome.value;
  }

  /** Lets it destroy its services for up to `timeout`, and ends it. Never rejects. */
  async close(timeout: number): Promise<void> {
    const { name, logger } = this.#options;
    const close = async (): Promise<void> => {
      await this.ready.catch(() => {});
      if (this.#alive) await this.#run('close', undefined);
    };
    const thread = `A thread of ${printable(name)}`;
    const crashed = (error: unknown): unknown =>
      this.#terminated ?? logger.error(`${thread} crashed as it closed: ${describeError(error)}`);
    if (!(await waitBriefly(close().catch(crashed), Math.min(timeout, LONGEST_TIMER)))) {
      logger.warn(`${thread} did not close within ${formatDuration(timeout)}, and was terminated.`);
    }
    await this.#terminate();
  }

  #run(name: string, task: unknown, transferList?: MessagePort[]): Promise<unknown> {
    return new Promise((resolve, reject) => {
      // Piscina would start another thread, which has no container.
      if (!this.#alive) throw new Error('The thread exited.');
      this.#waiting.add(reject);
      void this.#pool
        .run(task, { name, transferList })
        .then(resolve, reject)
        .then(() => this.#waiting.delete(reject));
    });
  }

  #fail(error: unknown): void {
    for (const reject of this.#waiting) reject(error);
  }

  #terminate(): Promise<unknown> {
    this.#alive = false;
    return (this.#terminated ??= waitBriefly(this.#pool.destroy(), TIME_TO_EXIT));
  }
}
