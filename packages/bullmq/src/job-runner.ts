import { clearInterval, setInterval } from 'node:timers';
import type { Job } from 'bullmq';
import { Activity, type Runnable, type TaskExecutor } from '../../execution/index.js';
import { rebuildArguments, type RemoteCall, type RemoteMethods } from '../../remote/index.js';
import { messageOf, printable, quote, SchedulingError, unlessThrows } from '../../support/index.js';
import { decodeError, encodeError, type JobData, lostOutcome, readCall } from './job-format.js';
import { encodeValue, withinLimit } from './job-value.js';
import { OutcomeStore } from './outcome-store.js';
import type { QueueLink } from './queue-link.js';
import { type WakefulWorker, wakefulWorkerClass } from './wakeful-worker.js';

const SWEEP_INTERVAL = 1000;
const POSTPONEMENT = 2000;
const CUT_SHORT = 'The worker of its job died, stood still or was closed before the job had ended.';

/** What a {@link JobRunner} needs of its executor. @internal */
export interface JobHost {
  readonly executor: TaskExecutor;
  readonly methods: RemoteMethods;
  /** Runs `body` as work that a shutdown waits for. */
  track(name: string, body: Runnable<void>): Promise<void>;
  /** An attempt has ended. */
  ended(id: string): void;
}

/** One attempt in this process. */
export interface RunningJob {
  readonly job: Job<JobData>;
  readonly controller: AbortController;
  /** The arguments whose `cancel()` was called. */
  readonly cancelled: number[];
  /** Whether the body has a signal, through which its caller can abort it. */
  abortable: boolean;
  /** The results of the jobs that it awaits. */
  readonly awaits: Set<Promise<unknown>>;
}

/** Takes jobs from the queue and runs them in this container. Creating it starts it. @internal */
export class JobRunner {
  readonly #store: OutcomeStore;
  readonly #worker: WakefulWorker<JobData>;
  readonly #running = new Map<string, RunningJob>();
  readonly #byActivity = new WeakMap<Activity, RunningJob>();
  /** The jobs that reached the processor. BullMQ fails others by itself, such as one that has stalled too often. */
  readonly #processed = new WeakSet<object>();
  readonly #timer: NodeJS.Timeout;
  #postponementTold = false;
  #sweeping = false;
  #stopped = false;

  constructor(
    private readonly link: QueueLink,
    private readonly host: JobHost,
  ) {
    this.#store = new OutcomeStore(link);
    const { concurrency, lockDuration, maxStalledCount } = link.settings;
    const Worker = wakefulWorkerClass<JobData>(link.peers.bullmq);
    this.#worker = new Worker(link.name, (job, token) => this.#process(job, token!), {
      ...link.shared,
      concurrency,
      lockDuration,
      stalledInterval: lockDuration,
      maxStalledCount,
      runRetryDelay: 1000,
    });
    this.#worker.on('error', link.complain);
    this.#worker.on('failed', (job, error) => {
      if (job && !this.#processed.has(job)) this.#recordFailure(job, error).catch(link.complain);
    });
    this.#worker.on('lockRenewalFailed', (ids) => {
      for (const id of ids) this.#abort(id, 'This worker has lost the job, which another may be running.');
    });
    this.#timer = setInterval(() => void this.#sweep(), SWEEP_INTERVAL);
  }

  /** The first of `activities` that is a job here. */
  among(activities: Iterable<Activity>): RunningJob | undefined {
    for (const activity of activities) if (this.#byActivity.has(activity)) return this.#byActivity.get(activity);
    return undefined;
  }

  runs(id: string): boolean {
    return this.#running.has(id);
  }

  /** A job that awaits others gives up its slot meanwhile, or a full worker would wait for itself. */
  lendUntil(result: Promise<unknown>, awaiters: Iterable<Activity>): void {
    const { job, awaits } = this.among(awaiters) ?? {};
    if (!job || !awaits || awaits.has(result) || this.#stopped) return;
    const takeBack = (): void => void (awaits.delete(result) && awaits.size === 0 && this.#worker.concurrency--);
    result.then(takeBack, takeBack);
    if (awaits.add(result).size > 1) return;
    this.#worker.concurrency++;
    this.#worker.wake(job);
  }

  /** Takes no more jobs. The locks of those that run are still renewed. */
  stop(): void {
    this.#stopped = true;
    this.#worker.pause(true).catch(this.link.complain);
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.link.briefly(this.#worker.close(true));
  }

  async #process(job: Job<JobData>, token: string): Promise<void> {
    this.#processed.add(job);
    // It was being fetched when the worker stopped.
    if (this.#stopped) return this.#putBack(job, token);
    const id = job.id!;
    const running: RunningJob = {
      job,
      controller: new AbortController(),
      cancelled: [],
      abortable: false,
      awaits: new Set(),
    };
    this.#running.set(id, running);
    try {
      await this.host.track(String(job.name), async (shutdown) => {
        this.#byActivity.set(Activity.current!, running);
        const abort = (): void => running.controller.abort(shutdown.reason);
        shutdown.addEventListener('abort', abort);
        try {
          await this.#attempt(job, token, running, shutdown);
        } finally {
          shutdown.removeEventListener('abort', abort);
        }
      });
    } finally {
      if (this.#running.get(id) === running) this.#running.delete(id);
      this.host.ended(id);
    }
  }

  async #attempt(job: Job<JobData>, token: string, running: RunningJob, shutdown: AbortSignal): Promise<void> {
    // Its worker died before it could tell BullMQ, or it has been added a second time.
    const ended = await this.#store.standing(job);
    if (ended && 'error' in ended)
      throw new this.link.peers.bullmq.UnrecoverableError(messageOf(decodeError(ended.error)));
    if (ended) return;
    const { controller, cancelled } = running;
    const fail = async (error: unknown, final: boolean): Promise<never> => {
      final ||= job.attemptsMade + 1 >= (job.opts.attempts ?? 1);
      if (final) await this.#recordFailure(job, error, token, cancelled);
      // BullMQ reads meaning into the names of errors, and cannot take what is no error.
      const failure = new (final ? this.link.peers.bullmq.UnrecoverableError : Error)(messageOf(error));
      throw Object.assign(failure, { stack: (error as Error | undefined)?.stack });
    };

    let call: RemoteCall;
    let body: (args: readonly unknown[]) => unknown;
    try {
      call = readCall(job.name, job.data);
      body = await this.host.methods.resolve(call, this.host.executor);
    } catch (error) {
      const unknown = hasCode(error, 'ERR_REMOTE_METHOD_NOT_FOUND', 'ERR_NEWER_JOB');
      if (unknown) await this.#postpone(job, token);
      return fail(error, unknown || hasCode(error, 'ERR_INVALID_JOB', 'ERR_AMBIGUOUS_BEAN'));
    }

    const args = rebuildArguments(call, (index) => {
      running.abortable = true;
      return { signal: controller.signal, cancel: () => void (cancelled.includes(index) || cancelled.push(index)) };
    });
    if (job.data.guarantee === 'at-most-once' && !(await this.#store.begin(job, token))) {
      await this.#store.record(job, lostOutcome(CUT_SHORT), token);
      throw new this.link.peers.bullmq.UnrecoverableError(CUT_SHORT);
    }
    let result: unknown;
    try {
      await this.#relayAbort(job.id!, running);
      controller.signal.throwIfAborted();
      result = await body(args);
    } catch (error) {
      // A shutdown is not the job's fault, and costs it no attempt.
      if (shutdown.aborted || (this.#stopped && hasCode(error, 'ERR_JOB_DETACHED'))) return this.#putBack(job, token);
      const aborted = running.abortable && (await this.#store.aborted(job.id!));
      return fail(error, aborted || (error as Error | undefined)?.name === 'UnrecoverableError');
    }

    const subject = `The result of ${call.name}`;
    let value: unknown;
    try {
      value = withinLimit(encodeValue(result, subject), subject);
    } catch (error) {
      return fail(error, true);
    }
    // The body has had its effects: an outcome that Redis refuses must not make it run again.
    await this.#store.record(job, { value, cancelled }, token).catch(this.link.complain);
  }

  async #putBack(job: Job<JobData>, token: string): Promise<never> {
    await job.moveToWait(token);
    throw new this.link.peers.bullmq.WaitingError();
  }

  /** In a rolling deploy a newer worker may have the method. Returns only when the job has waited long enough. */
  async #postpone(job: Job<JobData>, token: string): Promise<void> {
    const { settings, environment, peers } = this.link;
    const waited = Math.max(0, Number(job.data.postponed) || 0);
    const delay = Math.min(POSTPONEMENT, settings.unknownMethodTimeout - waited);
    if (delay <= 0) return;
    if (!this.#postponementTold) {
      environment.logger.warn(
        `${printable(environment.name)} cannot run the job ${quote(job.name)} here, and leaves such jobs for a newer worker.`,
      );
    }
    this.#postponementTold = true;
    await job.updateData({ ...job.data, postponed: waited + delay });
    await job.moveToDelayed(Date.now() + delay, token);
    throw new peers.bullmq.DelayedError();
  }

  async #recordFailure(job: Job<JobData>, error: unknown, token?: string, cancelled?: number[]): Promise<void> {
    await this.#store.record(job, { error: encodeError(error), cancelled }, token);
    await this.#reportUnclaimed();
  }

  async #reportUnclaimed(): Promise<void> {
    for (const { name, data, error } of await this.#store.takeUnclaimed()) {
      this.host.methods.reportUncaught(decodeError(error), String(name), argumentsOf(name, data));
    }
  }

  async #sweep(): Promise<void> {
    if (this.#sweeping) return;
    this.#sweeping = true;
    const aborts = [...this.#running].map(([id, running]) => this.#relayAbort(id, running));
    await Promise.all([...aborts, this.#stopped || this.#reportUnclaimed()]).catch(this.link.complain);
    this.#sweeping = false;
  }

  async #relayAbort(id: string, { abortable }: RunningJob): Promise<void> {
    if (abortable && (await this.#store.aborted(id))) this.#abort(id, 'The caller has aborted the job.');
  }

  #abort(id: string, why: string): void {
    this.#running.get(id)?.controller.abort(new SchedulingError('ERR_TASK_ABORTED', why));
  }
}

function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof SchedulingError && codes.includes(error.code);
}

/** The arguments of a job that has ended, if it has any that can be read. */
function argumentsOf(name: string, data: unknown): unknown[] {
  const aborted = { signal: AbortSignal.abort(), cancel: (): void => {} };
  return unlessThrows(() => rebuildArguments(readCall(name, data), () => aborted)) ?? [];
}
