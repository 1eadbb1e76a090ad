import { Activity, type Work } from '../../../execution/index.js';
import { isThenable, printable, SchedulingError } from '../../../support/index.js';
import {
  type RunOutcome,
  type RunRecord,
  type SkipReason,
  type TaskContext,
  TaskTimeoutError,
} from '../contracts/run-types.js';
import { inCleanContext } from '../engine/clean-context.js';
import { allowsRetry } from '../options/retry-policy.js';
import type { RunKind } from '../slots/overlap.js';
import { dateOf } from '../triggers/schedule.js';
import { contextOf } from './attempt-context.js';
import { Attempt } from './attempt.js';
import { RetryWait } from './retry-wait.js';
import type { RunHost, RunOwner, RunSource } from './run-parties.js';
import { recordOf, type Skip } from './run-record.js';
import { TimeLimits } from './time-limits.js';

/** Takes one slot of a task through pool, timeout, method and retries, to its outcome. */
export class Run implements Work {
  /** On the wall clock. */
  readonly slot: number;
  readonly kind: RunKind;
  readonly source: RunSource<Run>;
  /** Its links among the active runs of its task. */
  previous: Run | undefined = undefined;
  next: Run | undefined = undefined;
  /** Set when it ends, or before that while its latest attempt has outlasted its timeout. */
  outcome: RunOutcome | undefined = undefined;
  ended = false;
  error: unknown = undefined;
  attempts = 0;
  /** On the wall clock. */
  startedAt = 0;
  /** On the monotonic clock. Before its start, when it began to wait for a pool. */
  startedTick = 0;
  endedTick = 0;
  warnedOfOverrun = false;
  #activity: Activity | undefined = undefined;
  /** The attempt whose body holds the run's place. */
  #current: Attempt | undefined = undefined;
  #context: TaskContext | undefined = undefined;
  #skip: Skip | undefined = undefined;
  #retryWait: RetryWait | undefined = undefined;
  #timedOut = false;
  #aborted = false;
  #leavePool: (() => void) | undefined = undefined;

  constructor(
    readonly task: RunOwner<Run>,
    { slot, kind, source }: Pick<Run, 'slot' | 'kind' | 'source'>,
  ) {
    this.slot = slot;
    this.kind = kind;
    this.source = source;
  }

  get name(): string {
    return this.task.name;
  }

  get started(): boolean {
    return this.attempts > 0;
  }

  /** On the wall clock, for a run that has just ended. Most are too short to be worth reading the clock again. */
  get endedAt(): number {
    return this.endedTick - this.startedTick < 1 ? this.startedAt : this.task.host.clock.now();
  }

  get launched(): boolean {
    return this.#activity !== undefined;
  }

  /** Its time is up, and its body still holds its place. */
  get stuck(): boolean {
    return this.#current?.overdue ?? false;
  }

  get wanted(): boolean {
    return this.task.accepts(this.kind) && (this.source.wantsRun ?? true);
  }

  /** Begins now, or when the scheduler's executor has room. */
  launch(): void {
    this.source.launched?.();
    inCleanContext(Run.#launch, this);
  }

  abandon(): void {
    this.source.abandoned?.();
    // Its alarms would keep the process alive.
    this.#current?.disarm();
    this.abort('the application is closing');
  }

  stepAside(): void {
    this.#leavePool?.();
    this.#leavePool = undefined;
  }

  /** Ends a run that has not started. With `through`, it stands for every slot up to that one. */
  skip(reason: SkipReason, through?: number): void {
    if (this.ended || this.started) return;
    this.#endSkipped(through === undefined ? { reason } : { reason, through: dateOf(through) });
  }

  /** Ends it with a failure that is not retried. */
  fail(error: unknown): void {
    // Set first: the handler may cancel the task, which must not end this run a second time.
    this.ended = true;
    if (!this.outcome) this.#report(error);
    this.#end(error instanceof TaskTimeoutError ? 'timeout' : 'failure', error);
  }

  /** Ends a run that was begun elsewhere, and must not be repeated. */
  lose(): void {
    if (this.#current) this.#leaveBody();
    this.#end('lost', undefined);
  }

  /** Aborts the signal and gives up further attempts. */
  abort(why: string): void {
    if (this.ended || this.#aborted) return;
    this.#aborted = true;
    const reason = new SchedulingError('ERR_TASK_ABORTED', `${printable(this.name)} was aborted: ${why}.`);
    if (!this.#current) return this.#end('aborted', reason);
    this.#current.interruption ??= reason;
    this.#current.interrupt();
  }

  /** The task was stopped: a run that waits to be retried ends with the failure it has. */
  stopRetrying(): void {
    if (!this.#current && this.started && !this.ended) inCleanContext((run) => run.fail(run.error), this);
  }

  toRecord(): RunRecord {
    return recordOf(this, this.#skip);
  }

  static #launch(run: Run): void {
    run.#activity = run.task.host.work.add(run);
    run.#dispatch();
  }

  // Each attempt takes its own place in the pool, so the wait before a retry holds none.
  #dispatch(): void {
    const { policies, host } = this.task;
    if (!policies.gate && !host.executor) return this.#attempt();
    if (!this.started) this.startedTick = host.clock.monotonic();
    this.#enter(policies.gate, () => this.#enter(host.executor, () => this.#attempt()));
  }

  #enter(pool: RunHost['executor'], proceed: () => void): void {
    if (!pool || this.ended) return proceed();
    const inPool = (): Promise<void> => {
      const leaveOuter = this.#leavePool;
      const left = new Promise<void>((resolve) => (this.#leavePool = () => (resolve(), leaveOuter?.())));
      // The pool's work is this run, so its slot can be lent to the calls that the run awaits.
      if (!this.ended) (this.#activity!.caller = Activity.current)?.awaits(this.#activity!);
      inCleanContext(proceed, undefined);
      return left;
    };
    (async () => pool.submit(inPool, { name: this.name, nests: true }))().catch((error: unknown) => {
      if (!this.ended) this.#refused(error);
    });
  }

  /** A pool that has no room fails the attempt, which is retried like any other. */
  #refused(error: unknown): void {
    this.stepAside();
    this.outcome = undefined;
    if (++this.attempts === 1) this.#begin();
    if (!this.ended) this.#retryOrFail(error);
  }

  #attempt(): void {
    this.source.beforeAttempt?.();
    if (this.ended) return this.stepAside();
    const { task } = this;
    const { earlierAttempts = 0, fencingToken } = this.source;
    const attempt = (this.#current = new Attempt(task, this.slot));
    const context = (this.#context = contextOf(attempt, ++this.attempts + earlierAttempts, fencingToken));
    this.outcome = undefined;
    if (this.attempts === 1) this.#begin();
    const limits = (task.policies.timeout ?? task.policies.abandonAfter) ? this.#limit(attempt) : undefined;
    this.source.attempting?.(attempt, limits);
    this.#activity!.enter();
    let value: unknown;
    try {
      value = attempt.call(context, this.#activity!);
    } catch (thrown) {
      return this.#settled(attempt, limits, { thrown });
    }
    if (isThenable(value)) this.#await(value, attempt, limits);
    else this.#settled(attempt, limits);
  }

  #begin(): void {
    const { host } = this.task;
    this.startedAt = host.clock.now();
    this.startedTick = host.clock.monotonic();
    if (host.events.observed) host.events.emit({ type: 'start', task: this.task, scheduledAt: dateOf(this.slot) });
  }

  #await(value: PromiseLike<unknown>, attempt: Attempt, limits: TimeLimits | undefined): void {
    void Promise.resolve(value).then(
      () => this.#settled(attempt, limits),
      (thrown: unknown) => this.#settled(attempt, limits, { thrown }),
    );
    this.task.host.overruns.watch();
  }

  #limit(attempt: Attempt): TimeLimits {
    const { task } = this;
    return new TimeLimits(attempt, task.policies, {
      // Recorded now and not at the end, because a body that ignores its signal may never end.
      timedOut: (reason) => {
        const again = this.#timedOut && reason instanceof TaskTimeoutError;
        this.#timedOut = true;
        this.#setOutcome(reason instanceof TaskTimeoutError ? 'timeout' : 'aborted', reason);
        if (again) task.host.logger.warn(`${reason.message} That was attempt ${this.attempts}.`);
        else if (this.outcome === 'timeout') this.#report(reason);
        if (again) task.amend(this);
        else task.record(this);
        if (!again) this.source.timedOut?.(this);
        attempt.after(0, () => this.#mayRetry(reason) || this.source.gaveUp?.(this));
      },
      abandoned: () => {
        this.#leaveBody();
        this.#end(this.outcome!, this.error);
        task.host.events.emit({ type: 'abandoned', task, scheduledAt: dateOf(this.slot) });
      },
    });
  }

  #settled(attempt: Attempt, limits: TimeLimits | undefined, failure?: { thrown: unknown }): void {
    limits?.settled(failure);
    if (attempt !== this.#current) return;
    this.#leaveBody();
    const { interruption } = attempt;
    if (attempt.overdue) this.#retryOrFail(interruption);
    else if (failure && !attempt.gaveUpWith(failure.thrown)) this.#retryOrFail(failure.thrown);
    else if (interruption) this.#end('aborted', interruption);
    else if (attempt.called) this.#end('success', undefined);
    else this.#endSkipped({ reason: 'excluded' });
  }

  #leaveBody(): void {
    this.#current!.disarm();
    this.#current = undefined;
    this.stepAside();
  }

  #mayRetry(error: unknown): boolean {
    const { cancelled, policies, name, host } = this.task;
    if (this.#aborted || cancelled || !policies.retry) return false;
    return allowsRetry(policies.retry, { name, attempt: this.attempts, error, logger: host.logger });
  }

  #retryOrFail(error: unknown): void {
    if (!this.#mayRetry(error)) return this.fail(error);
    this.error = error;
    this.#retryWait = new RetryWait(this, () => inCleanContext((run) => run.#dispatch(), this));
    this.#retryWait.announce();
  }

  #report(error: unknown): void {
    this.task.host.report(error, this.#context ?? contextOf({ task: this.task, slot: this.slot }));
  }

  #endSkipped(skip: Skip): void {
    this.#skip = skip;
    this.#end('skipped', undefined);
  }

  #setOutcome(outcome: RunOutcome, error: unknown): void {
    this.outcome = outcome;
    this.error = error;
    this.endedTick = this.task.host.clock.monotonic();
  }

  /** An outcome that was recorded at the timeout stands. */
  #end(outcome: RunOutcome, error: unknown): void {
    const { task } = this;
    const recorded = this.outcome !== undefined;
    this.ended = true;
    this.#setOutcome(this.outcome ?? outcome, recorded ? this.error : error);
    if (!this.started) [this.startedAt, this.startedTick] = [task.host.clock.now(), this.endedTick];
    this.#retryWait?.cancel();
    this.stepAside();
    if (this.#activity) task.host.work.delete(this.#activity);
    task.release(this);
    if (!recorded) task.record(this);
    this.source.ended(this);
    task.proceed();
  }
}
