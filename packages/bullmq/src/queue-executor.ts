import { randomUUID } from 'node:crypto';
import type { JobsOptions } from 'bullmq';
import type { ApplicationContext } from '../../context/index.js';
import {
  type CloseOptions,
  type ExecutorStats,
  ManagedTaskExecutor,
  type MethodCall,
  type Runnable,
  type Submission,
  type SubmitOptions,
  TaskRejectedError,
} from '../../execution/index.js';
import { describeCall, liveArgumentOf, RemoteMethods } from '../../remote/index.js';
import { describeError, messageOf, printable, quote, SchedulingError } from '../../support/index.js';
import { encodeArguments, FORMAT, type JobData } from './job-format.js';
import { JobRunner, type RunningJob } from './job-runner.js';
import { type Peers, QueueLink } from './queue-link.js';
import { type BullMqTaskExecutorOptions, type QueueSettings, readQueueOptions } from './queue-options.js';
import { type Caller, WaitingCallers } from './waiting-callers.js';

/**
 * Sends `@Async` calls through a BullMQ queue. Its work, which a shutdown waits for, is adding jobs and running them.
 * Awaiting a job is not: that may take as long as the whole queue.
 */
export abstract class QueueExecutor extends ManagedTaskExecutor {
  readonly #settings: QueueSettings;
  readonly #peers: Peers;
  /** Fails a call that Redis has not confirmed. */
  readonly #unconfirmed = new Set<() => void>();
  #connected: { link: QueueLink; callers: WaitingCallers } | undefined;
  #runner: JobRunner | undefined;
  #stopping = false;
  #disposed = false;

  /** @internal */
  constructor(options: BullMqTaskExecutorOptions, peers: Peers) {
    const settings = readQueueOptions(new.target.name, options);
    super(settings);
    this.#settings = settings;
    this.#peers = peers;
  }

  /** The load of this process. Adding a job and running one each count as a piece of work. */
  override get stats(): ExecutorStats {
    const { active, ...stats } = super.stats;
    const { worker, concurrency, queueCapacity } = this.#settings;
    const adding = this.#unconfirmed.size;
    return { ...stats, active: active - adding, queued: adding, maxSize: worker ? concurrency : 0, queueCapacity };
  }

  override execute(_fn: Runnable, options?: SubmitOptions): void {
    const { name, call } = this.#callOf(options);
    this.#add(name, call, randomUUID()).catch((error: unknown) =>
      this.environment.logger.error(`Task ${quote(name)} failed: ${describeError(error)}`),
    );
  }

  override submit<Result>(_fn: Runnable<Result>, options?: SubmitOptions): Promise<Result> {
    return new Promise<unknown>((resolve, reject) => {
      const { name, call } = this.#callOf(options);
      const id = randomUUID();
      const parent = this.#runner?.current;
      const wait = (): void => this.#wait({ id, name, live: call.args.map(liveArgumentOf), resolve, reject }, parent);
      this.#add(name, call, id).then(({ added, value }) => {
        if (!added) resolve(value);
        // Until it is awaited only the caller's promise holds the call, so both go when that is dropped.
        else if (call.awaited === false) call.onAwaited = wait;
        else wait();
      }, reject);
    }) as Promise<Result>;
  }

  override close(options?: CloseOptions): Promise<void> {
    this.stopConsuming();
    return super.close(options);
  }

  /** The application has started. @internal */
  startConsuming(context: ApplicationContext): void {
    if (!this.#settings.worker || this.#stopping || this.#runner) return;
    const { link, callers } = this.#connect();
    this.#runner = new JobRunner(link, {
      executor: this,
      methods: new RemoteMethods(context),
      // The container's decorators wrap the body, as 'remote' work.
      track: (name, body) => super.submit(body, { name, decorators: [] }),
      ended: (id) => void (this.#stopping && callers.release([id])),
    });
  }

  /** The application begins to close. Only the callers of jobs that are running here go on waiting. @internal */
  stopConsuming(): void {
    if (this.#stopping) return;
    this.#stopping = true;
    this.#runner?.stop();
    const callers = this.#connected?.callers;
    void callers?.release(callers.ids.filter((id) => !this.#runner?.runs(id)));
  }

  /** @internal */
  protected override dispatch(submission: Submission): void {
    const { queueCapacity } = this.#settings;
    if (submission.call && this.#unconfirmed.size >= queueCapacity) {
      throw this.rejection('saturated', submission, `${queueCapacity} calls are waiting for Redis already.`);
    }
    // At once, so that the capacity counts each call. The body never runs in the caller's tick anyway.
    this.startNow(submission);
  }

  /** @internal */
  protected override get nested(): boolean {
    return this.#runner?.current !== undefined;
  }

  /** @internal */
  protected override async dispose(): Promise<void> {
    this.#disposed = true;
    if (!this.#connected) return;
    const { link, callers } = this.#connected;
    await link.flush();
    for (const giveUp of this.#unconfirmed) giveUp();
    await Promise.all([callers.close(), this.#runner?.close()]);
    await link.close();
  }

  #connect(): { link: QueueLink; callers: WaitingCallers } {
    if (this.#connected) return this.#connected;
    if (this.#disposed) throw new TaskRejectedError('closed', `${printable(this.environment.name)} is closed.`);
    const link = new QueueLink(this.#peers, this.#settings, this.environment);
    return (this.#connected = { link, callers: new WaitingCallers(link) });
  }

  #callOf({ name, call }: SubmitOptions = {}): { name: string; call: MethodCall } {
    if (name !== undefined && call) return { name, call };
    throw new SchedulingError(
      'ERR_NOT_SERIALIZABLE',
      `${printable(this.environment.name)} cannot store a function in a job. Move the work into an @Async method.`,
    );
  }

  /** Throws for arguments that cannot be stored. A decorator may answer in the job's stead, with `value`. */
  #add(name: string, call: MethodCall, id: string): Promise<{ added: boolean; value: unknown }> {
    const args = encodeArguments(describeCall(name, call));
    const carrier = {};
    const nested = this.nested;
    let added = false;
    const send = async (): Promise<void> => {
      for (const argument of call.args) liveArgumentOf(argument)?.signal.throwIfAborted();
      const { link, callers } = this.#connect();
      const written = { format: FORMAT, binding: call.binding, args, carrier: { ...carrier }, replyTo: callers.node };
      await this.#confirmed(name, id, async () => {
        // By then a caller who awaits at once has done so.
        await link.queue.waitUntilReady();
        const data: JobData = { ...written, awaited: call.awaited ?? true };
        // With an id of its own, a command that is sent again after a cut connection adds no second job.
        const own = { jobId: id, lifo: nested && data.awaited };
        const options = { removeOnComplete: true, removeOnFail: 1000, ...this.#settings.jobOptions, ...own };
        await link.queue.add(name, data, options as JobsOptions);
      });
      added = true;
    };
    return super.submit(send, { name, call: { ...call, carrier } }).then((value) => ({ added, value }));
  }

  #confirmed(name: string, id: string, add: () => Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      const fail = (why: string, options?: { cause: unknown }): void => {
        this.#unconfirmed.delete(giveUp);
        const message = `${this.environment.name} has no confirmation that ${name} was queued as job ${id}: ${why}`;
        reject(new SchedulingError('ERR_JOB_NOT_QUEUED', printable(message), options));
      };
      const giveUp = (): void => fail('it was closed before Redis answered.');
      this.#unconfirmed.add(giveUp);
      add().then(
        () => (this.#unconfirmed.delete(giveUp), resolve()),
        (cause: unknown) => fail(messageOf(cause), { cause }),
      );
    });
  }

  #wait(caller: Caller, parent: RunningJob | undefined): void {
    const { callers } = this.#connect();
    const lend = (change: 1 | -1): void => parent && this.#runner!.lend(parent, change);
    lend(1);
    callers.add({
      ...caller,
      resolve: (value) => (lend(-1), caller.resolve(value)),
      reject: (error) => (lend(-1), caller.reject(error)),
    });
    if (this.#stopping && !this.#runner?.runs(caller.id)) void callers.release([caller.id]);
  }
}
