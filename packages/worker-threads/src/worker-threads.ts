import { clearTimeout } from 'node:timers';
import { liveArgumentOf, type MethodCall, onAbort, signalsOf } from '../../execution/index.js';
import { checkCloneable, describeCall } from '../../remote/index.js';
import { after, type WorkerThread } from './worker-thread.js';

/** Services are destroyed even where the grace period is zero. */
const LEAST_TIME_TO_CLOSE = 5000;

/** What {@link WorkerThreads} asks of its executor, whose environment changes when an application adopts it. */
interface ThreadSource {
  readonly keepAlive: number;
  start(): WorkerThread;
  gracePeriod(): number;
}

/** The threads of one executor. Each starts on demand, runs one call at a time, and ends when it has been idle. */
export class WorkerThreads {
  /** Newest last, so that the others can expire. */
  readonly #idle: { thread: WorkerThread; expiry: NodeJS.Timeout }[] = [];
  /** Calls that hold a thread, and threads that are closing. */
  readonly #pending = new Set<Promise<unknown>>();

  constructor(private readonly source: ThreadSource) {}

  run(name: string, call: MethodCall, shutdown: AbortSignal): Promise<unknown> {
    return this.#track(this.#runOnThread(name, call, shutdown));
  }

  async close(): Promise<void> {
    while (this.#idle.length + this.#pending.size > 0) {
      while (this.#idle.length > 0) this.#retire(this.#take(0));
      await Promise.allSettled(this.#pending);
    }
  }

  async #runOnThread(name: string, call: MethodCall, shutdown: AbortSignal): Promise<unknown> {
    const live = call.args.map(liveArgumentOf);
    const signals = [shutdown, ...signalsOf(live)];
    for (const signal of signals) signal.throwIfAborted();
    const remote = describeCall(name, call);
    const buffers = remote.args.flatMap(({ value }, index) =>
      checkCloneable(value, `Argument ${index + 1} of ${name}`),
    );
    const thread = this.#acquire();
    try {
      // An abort leaves the thread starting, or a timeout shorter than a start would never let one finish.
      await new Promise((resolve, reject) => void thread.ready.then(resolve, reject).then(onAbort(signals, reject)));
      for (const signal of signals) signal.throwIfAborted();
      return await thread.call({ call: remote, executor: call.executor, buffers }, live, shutdown);
    } finally {
      this.#giveBack(thread);
    }
  }

  #acquire(): WorkerThread {
    while (this.#idle.length > 0) {
      const thread = this.#take(this.#idle.length - 1);
      if (thread.usable) return thread;
      this.#retire(thread);
    }
    return this.source.start();
  }

  #giveBack(thread: WorkerThread): void {
    const expire = (): void => this.#retire(this.#take(this.#idle.findIndex((entry) => entry.thread === thread)));
    if (!thread.usable) this.#retire(thread);
    else this.#idle.push({ thread, expiry: after(this.source.keepAlive, expire).unref() });
  }

  #take(index: number): WorkerThread {
    const { thread, expiry } = this.#idle.splice(index, 1)[0]!;
    clearTimeout(expiry);
    return thread;
  }

  #retire(thread: WorkerThread): void {
    void this.#track(thread.close(Math.max(this.source.gracePeriod(), LEAST_TIME_TO_CLOSE)));
  }

  #track<Value>(promise: Promise<Value>): Promise<Value> {
    const forget = (): void => void this.#pending.delete(promise);
    this.#pending.add(promise);
    promise.then(forget, forget);
    return promise;
  }
}
