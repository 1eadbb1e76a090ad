import { Activity, decorate, type Work } from '../../../execution/index.js';
import { isThenable, messageOf, printable, SchedulingError } from '../../../support/index.js';
import { formatDuration } from '../../../time/index.js';
import {
  type RunOutcome,
  type RunRecord,
  type SkipReason,
  type TaskContext,
  TaskTimeoutError,
} from '../contracts/run-types.js';
import { inCleanContext } from '../engine/clean-context.js';
import type { Alarm } from '../engine/due-queue.js';
import type { RunKind } from '../slots/overlap.js';
import { dateOf } from '../triggers/schedule.js';
import { type Attempt, contextOf } from './attempt-context.js';
import type { RunHost, RunOwner, RunSource } from './run-parties.js';

/** Takes one slot of a task through pool, timeout, method and retries, to exactly one outcome. */
export class Run implements Work {
  /** On the wall clock. */
  readonly slot: number;
  readonly kind: RunKind;
  readonly source: RunSource<Run>;
  /** Its links among the active runs of its task. */
  previous: Run | undefined = undefined;
  next: Run | undefined = undefined;
  outcome: RunOutcome | undefined = undefined;
  error: unknown = undefined;
  attempts = 0;
  /** On the wall clock. */
  startedAt = 0;
  /** On the monotonic clock. */
  startedTick = 0;
  endedTick = 0;
  warnedOfOverrun = false;
  #activity: Activity | undefined = undefined;
  #attemptInBody: Attempt | undefined = undefined;
  #context: TaskContext | undefined = undefined;
  #skip: Pick<RunRecord, 'reason' | 'through'> | undefined = undefined;
  /** The timeout while the body runs, the wait between attempts otherwise. */
  #alarm: Alarm | undefined = undefined;
  /** Why the current attempt's signal was aborted. */
  #interruption: Error | undefined = undefined;
  #reported = false;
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
    this.abort('the application is closing');
  }

  stepAside(): void {
    this.#leavePool?.();
    this.#leavePool = undefined;
  }

  /** Ends a run that has not started. With `through`, it stands for every slot up to that one. */
  skip(reason: SkipReason, through?: number): void {
    if (this.outcome || this.started) return;
    this.#skip = through === undefined ? { reason } : { reason, through: dateOf(through) };
    this.#end('skipped', undefined);
  }

  /** Ends a run that was begun elsewhere, and must not be repeated. */
  lose(): void {
    this.#end('lost', undefined);
  }

  /** Aborts the signal and gives up further attempts. */
  abort(why: string): void {
    if (this.outcome || this.#aborted) return;
    this.#aborted = true;
    this.#disarm();
    this.#interruption ??= new SchedulingError('ERR_TASK_ABORTED', `${printable(this.name)} was aborted: ${why}.`);
    if (this.#attemptInBody) this.#interrupt();
    else this.#end('aborted', this.#interruption);
  }

  /** The task was stopped: a run that waits to be retried ends with the failure it has. */
  stopRetrying(): void {
    if (!this.#attemptInBody && this.started && !this.outcome) inCleanContext((run) => run.#fail(run.error), this);
  }

  toRecord(): RunRecord {
    const { outcome, attempts, error } = this;
    const { fencingToken } = this.source;
    const ranHere = outcome !== 'skipped' && outcome !== 'lost';
    return {
      outcome: outcome!,
      scheduledAt: dateOf(this.slot),
      startedAt: new Date(this.startedAt),
      duration: this.endedTick - this.startedTick,
      attempts,
      manual: this.kind === 'manual',
      ...(ranHere && outcome !== 'success' ? { error } : this.#skip),
      ...(ranHere && fencingToken !== undefined ? { fencingToken } : {}),
    };
  }

  static #launch(run: Run): void {
    run.#activity = run.task.host.work.add(run);
    run.#dispatch();
  }

  // Each attempt takes its own place in the pool, so the wait before a retry holds none.
  #dispatch(): void {
    const { policies, host } = this.task;
    if (!policies.gate && !host.executor) return this.#attempt();
    this.#enter(policies.gate, () => this.#enter(host.executor, () => this.#attempt()));
  }

  #enter(pool: RunHost['executor'], proceed: () => void): void {
    if (!pool || this.outcome) return proceed();
    const inPool = (): Promise<void> => {
      const leaveOuter = this.#leavePool;
      const left = new Promise<void>((resolve) => (this.#leavePool = () => (resolve(), leaveOuter?.())));
      // The pool's work is this run, so its slot can be lent to the calls that the run awaits.
      if (!this.outcome) (this.#activity!.caller = Activity.current)?.awaits(this.#activity!);
      inCleanContext(proceed, undefined);
      return left;
    };
    (async () => pool.submit(inPool, { name: this.name, nests: true }))().catch((error: unknown) => {
      if (!this.outcome) this.#refused(error);
    });
  }

  /** A pool that has no room fails the attempt, which is retried like any other. */
  #refused(error: unknown): void {
    this.stepAside();
    if (++this.attempts === 1) this.#begin();
    if (!this.outcome) this.#retryOrFail(error);
  }

  #attempt(): void {
    this.source.beforeAttempt?.();
    if (this.outcome) return this.stepAside();
    const { task } = this;
    this.#attemptInBody = { task, slot: this.slot, controller: undefined };
    this.#context = contextOf(this.#attemptInBody, ++this.attempts, this.source.fencingToken);
    this.#interruption = undefined;
    if (this.attempts === 1) this.#begin();
    const { timeout } = task.policies;
    if (timeout !== undefined) this.#alarm = task.host.engine.after(timeout, () => this.#timeOut(timeout));
    this.#activity!.enter();
    this.#call(this.#context);
  }

  #call(context: TaskContext): void {
    const { fn, host, name } = this.task;
    const { decorators } = host;
    try {
      const task = decorators.length > 0 && ({ name, kind: 'scheduled', context } as const);
      const value = task ? decorate(decorators, () => this.#activity!.run(fn, context), task)() : fn(context);
      if (isThenable(value)) return this.#await(value);
    } catch (error) {
      return this.#threw(error);
    }
    this.#returned();
  }

  #begin(): void {
    const { host } = this.task;
    this.startedAt = host.clock.now();
    this.startedTick = host.clock.monotonic();
    if (host.events.observed) host.events.emit({ type: 'start', task: this.task, scheduledAt: dateOf(this.slot) });
  }

  #await(value: PromiseLike<unknown>): void {
    void Promise.resolve(value).then(
      () => this.#returned(),
      (error) => this.#threw(error),
    );
    this.task.host.overruns.watch();
  }

  // Reported now and not at the end, because a body that ignores its signal may never end.
  #timeOut(timeout: number): void {
    const error = (this.#interruption = new TaskTimeoutError(this.name, timeout));
    if (this.#mayRetry()) this.task.host.logger.warn(`${error.message} It is retried once it has ended.`);
    else this.#report(error);
    this.#interrupt();
  }

  #interrupt(): void {
    (this.#attemptInBody!.controller ??= new AbortController()).abort(this.#interruption);
  }

  #returned(): void {
    const interruption = this.#leaveBody();
    if (interruption instanceof TaskTimeoutError) this.#retryOrFail(interruption);
    else this.#end(interruption ? 'aborted' : 'success', interruption);
  }

  #threw(thrown: unknown): void {
    const interruption = this.#leaveBody();
    if (interruption instanceof TaskTimeoutError) this.#retryOrFail(interruption);
    else if (interruption && isAbort(thrown, interruption)) this.#end('aborted', interruption);
    else this.#retryOrFail(thrown);
  }

  #leaveBody(): Error | undefined {
    this.#attemptInBody = undefined;
    this.#disarm();
    this.stepAside();
    return this.#interruption;
  }

  #mayRetry(): boolean {
    const { cancelled, policies } = this.task;
    return !this.#aborted && !this.#reported && !cancelled && this.attempts <= (policies.retry?.maxRetries ?? 0);
  }

  #retryOrFail(error: unknown): void {
    if (!this.#mayRetry()) return this.#fail(error);
    const { task, attempts: attempt } = this;
    const { engine, events, logger } = task.host;
    const { delay: first, multiplier, maxDelay } = task.policies.retry!;
    const delay = first === 0 ? 0 : Math.min(first * multiplier ** (attempt - 1), maxDelay);
    this.error = error;
    this.#alarm = engine.after(delay, () => inCleanContext((run) => run.#dispatch(), this));
    task.host.overruns.watch();
    logger.debug(printable(`${this.name} failed (${messageOf(error)}) and is retried in ${formatDuration(delay)}.`));
    if (events.observed) events.emit({ type: 'retry', task, scheduledAt: dateOf(this.slot), attempt, error, delay });
  }

  #fail(error: unknown): void {
    this.#disarm();
    // Set first: the handler may cancel the task, which must not end this run a second time.
    const outcome = (this.outcome = error instanceof TaskTimeoutError ? 'timeout' : 'failure');
    this.#report(error);
    this.#end(outcome, error);
  }

  #report(error: unknown): void {
    if (this.#reported) return;
    this.#reported = true;
    this.task.host.report(error, this.#context ?? contextOf({ task: this.task, slot: this.slot }));
  }

  #end(outcome: RunOutcome, error: unknown): void {
    const { host } = this.task;
    this.outcome = outcome;
    this.error = error;
    this.endedTick = host.clock.monotonic();
    if (!this.started) [this.startedAt, this.startedTick] = [host.clock.now(), this.endedTick];
    this.stepAside();
    if (this.#activity) host.work.delete(this.#activity);
    this.task.runEnded(this);
  }

  #disarm(): void {
    if (this.#alarm) this.task.host.engine.disarm(this.#alarm);
    this.#alarm = undefined;
  }
}

/** Whether a body gave up because of its signal, as opposed to failing by itself. */
function isAbort(thrown: unknown, reason: Error): boolean {
  const error = thrown as Partial<Error> | null | undefined;
  return error === reason || error?.cause === reason || error?.name === 'AbortError';
}
