import { setImmediate } from 'node:timers/promises';
import { type MessagePort, parentPort, receiveMessageOnPort } from 'node:worker_threads';
import { RuntimeConfiguration } from '../../application/index.js';
import { Config } from '../../config/index.js';
import { type ApplicationContext, type Class, startContext } from '../../context/index.js';
import { Activity, type LiveArgument, type Origin, WORKER_MARK } from '../../execution/index.js';
import {
  checkCloneable,
  notCloneable,
  rebuildArguments,
  rebuildError,
  RemoteMethods,
  restoreBuffers,
  serializeError,
} from '../../remote/index.js';
import { TaskRuntime } from '../../runtime/index.js';
import { describeError, type Logger, messageOf, printable } from '../../support/index.js';
import type { WorkerAbort, WorkerLog, WorkerReply, WorkerRequest, WorkerSetup } from './worker-protocol.js';

const forward = (level: keyof Logger) => (message: string) =>
  parentPort!.postMessage({ mark: WORKER_MARK, level, message } satisfies WorkerLog);
const logger: Logger = {
  debug: forward('debug'),
  info: forward('info'),
  warn: forward('warn'),
  error: forward('error'),
};

/** The container of one thread, and the far end of its calls. */
export class WorkerHost {
  readonly #methods: RemoteMethods;
  #running: Origin | undefined;

  private constructor(private readonly context: ApplicationContext) {
    this.#methods = new RemoteMethods(context);
    process.on('uncaughtException', (error) => this.#blame(error));
  }

  /** No lifecycle starts, so the schedulers of the container are never opened. */
  static async start(root: Class, { layers, profiles }: WorkerSetup): Promise<WorkerHost> {
    const options = { config: Config.of(layers, profiles), logger, signals: false };
    const context = await startContext(root, options, [RuntimeConfiguration], (starting) => {
      const runtime = starting.get(TaskRuntime);
      runtime.tasks.settings = { ...runtime.tasks.settings, enabled: false };
      return runtime.prepare();
    });
    return new WorkerHost(context);
  }

  /** Runs the call that waits on `port`, and answers there. */
  async call(port: MessagePort): Promise<void> {
    const { call, executor, buffers } = receiveMessageOnPort(port)!.message as WorkerRequest;
    const reply = (message: WorkerReply): void => port.postMessage(message);
    const controllers = new Map<number, AbortController>();
    const abort = ({ index, reason }: WorkerAbort): void => controllers.get(index)?.abort(rebuildError(reason));
    const poll = (): void => {
      for (let entry = receiveMessageOnPort(port); entry; entry = receiveMessageOnPort(port))
        abort(entry.message as WorkerAbort);
    };
    const relay = (index: number): Required<LiveArgument> => {
      const controller = new AbortController();
      controllers.set(index, controller);
      return { signal: polling(controller.signal, poll), cancel: () => reply({ type: 'cancel', index }) };
    };
    restoreBuffers(buffers);
    const args = rebuildArguments(call, relay);
    port.on('message', abort);
    // It never ends, so that what the call leaves behind is still known as its own.
    const activity = new Activity();
    this.#running = activity.origin = { remoteCall: call.name };
    try {
      // One more turn, in which a rejection that the body has left unhandled still fails this call.
      const value = await activity
        .run(() => this.#methods.invoke(call, args, executor), undefined)
        .finally(setImmediate);
      const subject = `The result of ${call.name}`;
      const result = { type: 'result', value, buffers: checkCloneable(value, subject) } as const;
      try {
        reply(result);
      } catch (error) {
        throw notCloneable(subject, '', `was refused (${messageOf(error)})`);
      }
    } catch (error) {
      const [index] = [...controllers].find(([, { signal }]) => signal.aborted && signal.reason === error) ?? [];
      reply(index === undefined ? { type: 'error', error: serializeError(error) } : { type: 'aborted', index });
    }
    this.#running = undefined;
  }

  /** Lets nested calls finish, and destroys the services. */
  async close(): Promise<void> {
    await this.context.get(TaskRuntime).pools.stopExecutors();
    await this.context.close();
    // A thread's output goes through the main thread, and what is still on its way would be lost.
    for (const stream of [process.stdout, process.stderr]) {
      if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
    }
  }

  /** An uncaught error ends the thread, unless it stems from a call that is over: the next one is not at fault. */
  #blame(error: unknown): void {
    if (process.listenerCount('uncaughtException') > 1) return;
    const culprit = Activity.origin;
    if (!culprit?.remoteCall || culprit === this.#running) throw error;
    const message = `${printable(culprit.remoteCall)} left an uncaught error on its thread: ${describeError(error)}`;
    parentPort!.postMessage({ mark: WORKER_MARK, level: 'error', message, faulty: true } satisfies WorkerLog);
  }
}

/** A body that never yields gets no events, so asking its signal fetches the news. */
function polling(signal: AbortSignal, poll: () => void): AbortSignal {
  const aborted = (): boolean => (poll(), Reflect.get(AbortSignal.prototype, 'aborted', signal));
  return Object.defineProperties(signal, {
    aborted: { get: aborted },
    throwIfAborted: {
      value: (): void => {
        if (aborted()) throw signal.reason;
      },
    },
  });
}
