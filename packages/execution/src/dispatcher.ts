import { setMaxListeners } from 'node:events';
import { describeError, isThenable, printable, quote, SchedulingError, warnOfIgnored } from '../../support/index.js';
import type { Activity, Work } from './activity.js';
import { onAbort } from './call-signals.js';
import { consumeResult } from './consume.js';
import { closing, drain, type Drainable, readCloseOptions } from './drain.js';
import { type Environment, environmentOf, type OwnEnvironment } from './environment.js';
import { Submission, SUBMIT } from './submission.js';
import { asPromised, decorate } from './task-decorator.js';
import type { CloseOptions, ExecutorStats, Runnable, SubmitOptions, TaskExecutor } from './task-executor.js';
import { TaskRejectedError } from './task-rejected-error.js';
import { WatchedPromise } from './watched-promise.js';
import { WorkSet } from './work-set.js';

/** Decides when the work of an executor starts. It is all that the built-in executors differ in. */
export interface Admission {
  /** Starts the submission now or later, discards it, or throws to refuse it. */
  admit(submission: Submission): void;
  /** The submission no longer needs a place. Gives one that should start in its stead. */
  release?(submission: Submission): Submission | undefined;
  /** How many submissions it would start at once, if that is fewer than its size leaves. */
  freePlaces?(): number;
  /** What it knows better of the load. */
  stats?(counted: ExecutorStats): Partial<ExecutorStats>;
}

const dispatchers = new WeakMap<object, Dispatcher>();
const resolved = Promise.resolve();

/** The dispatcher of an executor, if that is one of the library's. */
export function dispatcherOf(executor: object | undefined): Dispatcher | undefined {
  return executor && dispatchers.get(executor);
}

/** The inside of a built-in executor: results, failures, decorators, counts and closing. */
export class Dispatcher implements Drainable {
  readonly work = new WorkSet();
  environment: Environment;
  /** Its calls run on services of another container, on a thread or a node. */
  remote = false;
  /** Its calls wait in a queue that other nodes serve too, so its own load says nothing of when they start. */
  queuesElsewhere = false;
  /** Is told of a failure of what was given to `execute`. */
  report = (error: unknown, name: string): void =>
    this.environment.logger.error(`Task ${quote(name)} failed: ${describeError(error)}`);
  readonly #own: OwnEnvironment & { namePrefix?: string };
  readonly #admission: Admission;
  readonly #abort = new AbortController();
  readonly #signal = this.#abort.signal;
  readonly #closedHooks: (() => unknown)[] = [];
  readonly #counts = { active: 0, queued: 0, completed: 0, rejected: 0 };
  #closing: Promise<void> | undefined;
  #startingSoon = 0;
  #numbered = 0;

  constructor(executor: TaskExecutor, own: OwnEnvironment, admission: (dispatcher: Dispatcher) => Admission) {
    dispatchers.set(executor, this);
    this.#own = own;
    this.environment = environmentOf(own, { name: executor.constructor.name });
    this.#admission = admission(this);
    setMaxListeners(0, this.#signal);
  }

  get stats(): ExecutorStats {
    const counted = { ...this.#counts, maxSize: Infinity, queueCapacity: Infinity, stalled: false };
    return { ...counted, ...this.#admission.stats?.(counted) };
  }

  /** How much more work would start at once. */
  get freePlaces(): number {
    const { queued, maxSize, active } = this.stats;
    return queued > 0 ? 0 : Math.max(0, Math.min(maxSize - active, this.#admission.freePlaces?.() ?? Infinity));
  }

  execute(fn: Runnable, options?: SubmitOptions): void {
    if (typeof fn !== 'function') throw notAFunction(fn);
    const submission = new Submission(this, fn, options);
    submission.fn = (signal) => consumeResult(fn(signal), this.#abort);
    this.#accept(submission, options);
  }

  submit<Result>(fn: Runnable<Result>, options?: SubmitOptions): Promise<Result> {
    if (typeof fn !== 'function') return Promise.reject(notAFunction(fn));
    return this.#submit(new Submission(this, fn, options), options) as Promise<Result>;
  }

  /** As `submit`. Until the work starts, an abort of one of `signals` rejects it with the reason. */
  submitUnlessAborted(fn: Runnable, options: SubmitOptions, signals: readonly AbortSignal[]): Promise<unknown> {
    const submission = new Submission(this, fn, options);
    const result = this.#submit(submission, options);
    if (submission.started) return result;
    const stopWatching = onAbort(signals, (reason) => submission.started || this.#drop(submission, reason));
    return result.finally(stopWatching);
  }

  close(options?: CloseOptions): Promise<void> {
    const close = async (): Promise<void> => {
      const gracePeriod = readCloseOptions(options, this.environment);
      // Whichever grace period ends first abandons the work, which ends the wait of the other.
      if (this.#closing && options?.gracePeriod !== undefined) await drain(this, gracePeriod);
      await (this.#closing ??= drain(this, gracePeriod).then(() => this.dispose()));
    };
    return closing(close, () => [this.work]);
  }

  /** Takes from an application what its own options left open. */
  adopt(inherited: Environment): void {
    this.environment = environmentOf(this.#own, inherited);
  }

  /** `hook` frees something that outlives the work. It is awaited as the last step of closing. */
  onClosed(hook: () => unknown): void {
    this.#closedHooks.push(hook);
  }

  /** Frees what outlives the work. Call it in place of `close` where others wait for that work. */
  async dispose(): Promise<void> {
    await Promise.all(this.#closedHooks.splice(0).map((hook) => hook()));
  }

  abandon(submission: Submission): void {
    if (submission.started) {
      this.#abort.abort(new SchedulingError('ERR_TASK_ABORTED', `${printable(this.environment.name)} was closed.`));
    } else this.#drop(submission, this.rejection('closed', submission, 'it was closed first.'));
  }

  stepAside(submission: Submission): void {
    const next = this.#admission.release?.(submission);
    if (next) this.startSoon(next);
  }

  /** Starts a submission once its submitter has gone on. */
  startSoon(submission: Submission): void {
    this.#begin(submission);
    this.#startingSoon++;
    void resolved.then(() => {
      this.#startingSoon--;
      this.#run(submission);
    });
  }

  startNow(submission: Submission): void {
    this.#begin(submission);
    this.#run(submission);
  }

  /** Starts a submission inside `execute` or `submit`. An `@Async` body never starts in its caller's tick, though. */
  startInCaller(submission: Submission): void {
    if (submission.call) this.startSoon(submission);
    else this.startNow(submission);
  }

  /** Gives up a submission, unless it has started. */
  discard(submission: Submission, why: string): void {
    if (submission.started) return;
    const error = this.rejection('discarded', submission, why);
    this.#drop(submission, error);
    // `@Async` reports every failure that nobody awaits.
    if (!submission.call) this.environment.logger.warn(error.message);
  }

  rejection(reason: TaskRejectedError['reason'], { name }: Submission, why: string): TaskRejectedError {
    return new TaskRejectedError(reason, `${printable(this.environment.name)} did not run ${quote(name)}: ${why}`);
  }

  owns(work: Work | undefined): work is Submission {
    return work instanceof Submission && work.owner === this;
  }

  /** The first submission to this executor among `activities` that `matches`. */
  findSubmission(activities: Iterable<Activity>, matches: (submission: Submission) => boolean): Submission | undefined {
    for (const { work } of activities) if (this.owns(work) && matches(work)) return work;
    return undefined;
  }

  #submit(submission: Submission, options: SubmitOptions | undefined): Promise<unknown> {
    const { activity } = submission;
    const result = new Promise((resolve, reject) => {
      submission.resolve = resolve;
      submission.reject = reject;
    });
    // Only other work has a slot to lend, or can be kept waiting by a shutdown.
    submission.result = activity.caller ? WatchedPromise.of(result, activity) : result;
    try {
      this.#accept(submission, options);
    } catch (error) {
      submission.reject!(error);
    }
    return submission.result;
  }

  #accept(submission: Submission, options: SubmitOptions | undefined): void {
    const decorators = options?.decorators ?? this.environment.decorators;
    const { fn } = submission;
    // The library's own calls all nest.
    if (options !== undefined && !submission.nests) warnOfIgnored(this.environment.logger, options, SUBMIT);
    this.#counts.queued++;
    if (this.#own.namePrefix) submission.label ??= this.#own.namePrefix + ++this.#numbered;
    try {
      if (this.#closing && !this.#isNested(submission))
        throw this.rejection('closed', submission, `it is closed.${closeAdvice(this.environment)}`);
      if (decorators.length > 0) {
        const name = (submission.label ??= submission.name);
        const task = { name, kind: 'submitted', carrier: submission.call?.carrier } as const;
        // Entered again, because a decorator may restore the submitter's async context.
        const begin: Runnable = (signal) => asPromised(fn(signal));
        const run = decorate(decorators, () => submission.activity.run(begin, this.#signal), task);
        submission.fn = () => run();
      }
      this.#admission.admit(submission);
    } catch (error) {
      this.#forget(submission);
      throw error;
    }
  }

  #isNested(submission: Submission): boolean {
    const isCaller = (other: Submission): boolean => other.nests && other !== submission;
    return !this.#signal.aborted && this.findSubmission(submission.activity.callers(), isCaller) !== undefined;
  }

  /** The caller reports it, so an ignored result must not end the process. */
  #drop(submission: Submission, error: unknown): void {
    this.#forget(submission);
    this.#admission.release?.(submission);
    submission.result?.catch(() => {});
    submission.reject?.(error);
  }

  #forget(submission: Submission): void {
    submission.state = 'ended';
    this.#counts.queued--;
    this.#counts.rejected++;
    this.work.delete(submission.activity);
  }

  #begin(submission: Submission): void {
    submission.state = 'running';
    this.#counts.queued--;
    this.#counts.active++;
  }

  // A loop, because recursion through a long queue of synchronous work would overflow the stack.
  #run(first: Submission | undefined): void {
    for (let next = first; next;) next = next.runInAsyncScope(this.#call, this, next);
  }

  // All of it is in the submitter's context: a lazy thenable, such as a query builder, does its work in `then`.
  #call(submission: Submission): Submission | undefined {
    const { fn } = submission;
    let value: unknown;
    submission.activity.enter();
    try {
      value = fn(this.#signal);
      if (isThenable(value)) {
        return void Promise.resolve(value).then(
          (result) => this.#run(this.#succeed(submission, result)),
          (error) => this.#run(this.#fail(submission, error)),
        );
      }
    } catch (error) {
      return this.#fail(submission, error);
    }
    return this.#succeed(submission, value);
  }

  #succeed(submission: Submission, value: unknown): Submission | undefined {
    const next = this.#end(submission);
    submission.resolve?.(value);
    return next;
  }

  #fail(submission: Submission, error: unknown): Submission | undefined {
    const next = this.#end(submission);
    if (submission.reject) submission.reject(error);
    else this.report(error, submission.name);
    return next;
  }

  /** Gives the submission that is to run next, at once. */
  #end(submission: Submission): Submission | undefined {
    submission.state = 'ended';
    this.#counts.active--;
    this.#counts.completed++;
    this.work.delete(submission.activity);
    const next = this.#admission.release?.(submission);
    if (!next) return undefined;
    // Work from the queue must not overtake older work that has a slot and is about to start.
    if (this.#startingSoon > 0) return void this.startSoon(next);
    this.#begin(next);
    return next;
  }
}

/** What to add when a closed executor refuses work. Only an application has a config, and `onClose`. */
export function closeAdvice(environment: Environment): string {
  return environment.config
    ? ' If a request was still being handled, have the shutdown wait for it with app.onClose().'
    : '';
}

function notAFunction(fn: unknown): SchedulingError {
  return new SchedulingError('ERR_INVALID_OPTIONS', `An executor needs a function to call, received ${quote(fn)}.`);
}
