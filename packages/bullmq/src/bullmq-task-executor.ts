import { randomUUID } from 'node:crypto';
import { createRequire } from 'node:module';
import type { JobsOptions } from 'bullmq';
import { type JobTicket, takeJobTicket } from '../../cluster/index.js';
import type { ApplicationContext } from '../../context/index.js';
import {
  Activity,
  closeAdvice,
  type CloseOptions,
  Dispatcher,
  type Environment,
  type ExecutorStats,
  type LiveArgument,
  liveArgumentOf,
  type MethodCall,
  type Runnable,
  type SubmitOptions,
  TaskExecutor,
  TaskRejectedError,
  WatchedPromise,
} from '../../execution/index.js';
import { describeCall, RemoteMethods } from '../../remote/index.js';
import { describeError, loadPeer, messageOf, printable, quote, SchedulingError } from '../../support/index.js';
import { type CallHost, ClusterCall } from './cluster-call.js';
import { encodeArguments, FORMAT, type JobData, type NewJob } from './job-format.js';
import { JobRunner } from './job-runner.js';
import { type Peers, QueueLink } from './queue-link.js';
import { type BullMqTaskExecutorOptions, type QueueSettings, readQueueOptions } from './queue-options.js';
import { type Caller, WaitingCallers } from './waiting-callers.js';

const STALLED_AFTER = 30_000;

/** Turns `@Async` calls into durable jobs, which any node runs in its own container. Needs `bullmq` and `ioredis`. */
export class BullMqTaskExecutor extends TaskExecutor {
  /** Its work is adding jobs and running them. Awaiting a job is not: that may take as long as the whole queue. */
  readonly #dispatcher: Dispatcher;
  readonly #settings: QueueSettings;
  readonly #peers: Peers;
  /** Fails a call that Redis has not confirmed. With each is when it was made. */
  readonly #unconfirmed = new Map<() => void, number>();
  #connected: { link: QueueLink; callers: WaitingCallers } | undefined;
  #runner: JobRunner | undefined;
  #stopping = false;
  #disposed = false;

  constructor(options: BullMqTaskExecutorOptions) {
    super();
    const load = (name: string): unknown =>
      loadPeer(name, 'BullMqTaskExecutor', () => createRequire(import.meta.url)(name) as unknown);
    this.#peers = { bullmq: load('bullmq'), ioredis: load('ioredis') } as Peers;
    const { worker, concurrency, queueCapacity } = (this.#settings = readQueueOptions(new.target.name, options));
    const adding = this.#unconfirmed;
    this.#dispatcher = new Dispatcher(this, this.#settings, (dispatcher) => ({
      stats: ({ active }) => ({
        active: active - adding.size,
        queued: adding.size,
        maxSize: worker ? concurrency : 0,
        queueCapacity,
        stalled: this.#stalled,
      }),
      admit(submission) {
        if (submission.call && adding.size >= queueCapacity) {
          throw dispatcher.rejection('saturated', submission, `${queueCapacity} calls are waiting for Redis already.`);
        }
        // At once, so that the capacity counts each call. The body never runs in the caller's tick anyway.
        dispatcher.startNow(submission);
      },
    }));
    this.#dispatcher.remote = this.#dispatcher.queuesElsewhere = true;
    this.#dispatcher.onClosed(() => this.#dispose());
  }

  /** The load of this process. Adding a job and running one each count as a piece of work. */
  get stats(): ExecutorStats {
    return this.#dispatcher.stats;
  }

  execute(_fn: Runnable, options?: SubmitOptions): void {
    const { name, call } = this.#callOf(options);
    this.#add(name, call, { id: randomUUID() }).catch((error: unknown) =>
      this.#environment.logger.error(`Task ${quote(name)} failed: ${describeError(error)}`),
    );
  }

  submit<Result>(_fn: Runnable<Result>, options?: SubmitOptions): Promise<Result> {
    const activity = new Activity();
    const result = new Promise<unknown>((resolve, reject) => {
      const { name, call } = this.#callOf(options);
      const context = liveArgumentOf(call.args[0]);
      const ticket = context && takeJobTicket(context.signal);
      if (ticket) return resolve(this.#callForRun(ticket, { name, call, context }));
      const id = randomUUID();
      const wait = (): void => this.#wait({ id, name, live: call.args.map(liveArgumentOf), resolve, reject });
      this.#add(name, call, { id }).then(({ added, value }) => {
        if (!added) resolve(value);
        // Until it is asked for, only the caller's promise holds the call, so both go when that is dropped.
        else if (call.observed === false) call.onObserved = wait;
        else wait();
      }, reject);
    }).finally(() => activity.end()) as Promise<Result>;
    activity.onAwaited = () => this.#runner?.lendUntil(result, activity.awaiters());
    return WatchedPromise.of(result, activity);
  }

  close(options?: CloseOptions): Promise<void> {
    this.stopConsuming();
    return this.#dispatcher.close(options);
  }

  /** The application has started. @internal */
  startConsuming(context: ApplicationContext): void {
    if (!this.#settings.worker || this.#stopping || this.#runner) return;
    const { link, callers } = this.#connect();
    this.#runner = new JobRunner(link, {
      executor: this,
      methods: new RemoteMethods(context),
      // The container's decorators wrap the body, as 'remote' work.
      track: (name, body) => this.#dispatcher.submit(body, { name, decorators: [], nests: true }),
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

  get #environment(): Environment {
    return this.#dispatcher.environment;
  }

  /** Redis has been out of reach, or has left a call unconfirmed, for a long time. */
  get #stalled(): boolean {
    const [oldestCall = Infinity] = this.#unconfirmed.values();
    const since = Math.min(oldestCall, this.#connected?.link.downSince ?? Infinity);
    return !this.#disposed && this.#environment.clock.monotonic() - since >= STALLED_AFTER;
  }

  async #dispose(): Promise<void> {
    this.#disposed = true;
    if (!this.#connected) return;
    const { link, callers } = this.#connected;
    await link.flush();
    for (const giveUp of this.#unconfirmed.keys()) giveUp();
    await Promise.all([callers.close(), this.#runner?.close()]);
    await link.close();
  }

  #connect(): { link: QueueLink; callers: WaitingCallers } {
    if (this.#connected) return this.#connected;
    if (this.#disposed)
      throw new TaskRejectedError(
        'closed',
        `${printable(this.#environment.name)} is closed.${closeAdvice(this.#environment)}`,
      );
    const { backoff, attempts } = this.#settings.jobOptions ?? {};
    if (backoff !== undefined && attempts === undefined) {
      const { logger, name } = this.#environment;
      logger.warn(`${printable(name)} has a backoff, but tries each job only once. Set jobOptions.attempts.`);
    }
    const link = new QueueLink(this.#peers, this.#settings, this.#environment);
    return (this.#connected = { link, callers: new WaitingCallers(link) });
  }

  #callOf({ name, call }: SubmitOptions = {}): { name: string; call: MethodCall } {
    if (name !== undefined && call) return { name, call };
    throw new SchedulingError(
      'ERR_NOT_SERIALIZABLE',
      `${printable(this.#environment.name)} cannot store a function in a job. Move the work into an @Async method.`,
    );
  }

  #callForRun(
    ticket: JobTicket,
    { name, call, context }: { name: string; call: MethodCall; context: LiveArgument },
  ): Promise<unknown> {
    const host: CallHost = {
      add: (job) => this.#add(name, call, job),
      connect: () => this.#connect(),
      wait: (caller) => this.#wait(caller),
      stopping: () => this.#stopping,
    };
    return new ClusterCall(ticket, { name, context }, host).result();
  }

  /** Throws for arguments that cannot be stored. A decorator may answer in the job's stead, with `value`. */
  #add(name: string, call: MethodCall, job: NewJob): Promise<{ added: boolean; value: unknown }> {
    const args = encodeArguments(describeCall(name, call));
    const carrier = {};
    const nested = this.#runner?.among(Activity.current?.callers() ?? []) !== undefined;
    let added = false;
    const send = async (): Promise<void> => {
      for (const argument of call.args) liveArgumentOf(argument)?.signal.throwIfAborted();
      const { link, callers } = this.#connect();
      const written = { format: FORMAT, binding: call.binding, args, carrier: { ...carrier }, replyTo: callers.node };
      await this.#confirmed(name, job, async () => {
        // By then a caller who awaits at once has done so.
        await link.queue.waitUntilReady();
        if (job.needed && !(await job.needed())) return;
        const data: JobData = { ...written, awaited: call.observed ?? true, guarantee: job.guarantee };
        // With an id of its own, a command that is sent again after a cut connection adds no second job.
        const own = { jobId: job.id, lifo: nested && data.awaited };
        const options = { removeOnComplete: true, removeOnFail: 1000, ...this.#settings.jobOptions, ...own };
        await link.queue.add(name, data, options as JobsOptions);
      });
      added = true;
    };
    return this.#dispatcher.submit(send, { name, call: { ...call, carrier } }).then((value) => ({ added, value }));
  }

  #confirmed(name: string, job: NewJob, add: () => Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      const fail = (why: string, options?: { cause: unknown }): void => {
        this.#unconfirmed.delete(giveUp);
        const message = `${this.#environment.name} has no confirmation that ${name} was queued as job ${job.id}: ${why}`;
        reject(new SchedulingError('ERR_JOB_NOT_QUEUED', printable(message), options));
      };
      const giveUp = (): void => fail('it was closed before Redis answered.');
      this.#unconfirmed.set(giveUp, this.#environment.clock.monotonic());
      add().then(
        () => (this.#unconfirmed.delete(giveUp), resolve()),
        (cause: unknown) => fail(messageOf(cause), { cause }),
      );
    });
  }

  #wait(caller: Caller): void {
    const { callers } = this.#connect();
    callers.add(caller);
    if (this.#stopping && !this.#runner?.runs(caller.id)) void callers.release([caller.id]);
  }
}
