import { InvalidOptionsError, readChoice, readInteger, readOptions } from '../../support/index.js';
import { type Duration, readDuration } from '../../time/index.js';
import { type EnvironmentOptions, environmentReaders } from './environment.js';
import { type ExecutorStats, ManagedTaskExecutor } from './managed-task-executor.js';
import { SlotLoans } from './slot-loans.js';
import { StallWatch } from './stall-watch.js';
import { SubmissionQueue } from './submission-queue.js';
import type { Submission } from './submission.js';

/** What a full pool does with more work: refuse it, run it outside the pool, drop it, or drop the oldest in the queue. */
export type RejectionPolicy = 'ABORT' | 'CALLER_RUNS' | 'DISCARD' | 'DISCARD_OLDEST';

/** Options of a {@link PooledTaskExecutor}. */
export interface PooledTaskExecutorOptions extends EnvironmentOptions {
  /** Slots that are filled before anything is queued. Default 8, or `maxSize` if that is less. */
  coreSize?: number;
  /** Slots it may grow to once the queue is full. Default: `coreSize`. */
  maxSize?: number;
  /** Default 100,000. */
  queueCapacity?: number;
  /** How long a slot above `coreSize` stays open while idle. Default 60 s. */
  keepAlive?: Duration;
  /** Default `'ABORT'`. */
  rejectionPolicy?: RejectionPolicy;
  /** How long a full pool may finish nothing before it warns. Default 30 s. */
  stallWarningAfter?: Duration;
}

/** Readers of the options that size a pool. */
export const poolReaders = {
  coreSize: readInteger(0),
  maxSize: readInteger(1),
  queueCapacity: readInteger(0),
  keepAlive: readDuration,
  rejectionPolicy: readChoice('ABORT', 'CALLER_RUNS', 'DISCARD', 'DISCARD_OLDEST'),
  stallWarningAfter: readDuration,
};
const readers = { ...environmentReaders, ...poolReaders };

/** Bounds concurrent promises in Spring's order: fill the core, then the queue, then grow to the maximum, then reject. */
export class PooledTaskExecutor extends ManagedTaskExecutor {
  readonly #coreSize: number;
  readonly #maxSize: number;
  readonly #queueCapacity: number;
  readonly #keepAlive: number;
  readonly #rejectionPolicy: RejectionPolicy;
  readonly #queue = new SubmissionQueue();
  readonly #stallWatch: StallWatch;
  /** When each open slot above the core fell idle, newest last. They expire on the next look, so need no timer. */
  readonly #idleSince: number[] = [];
  #slotsInUse = 0;
  /** Made by the first `@Async` call, because tracking callers slows every promise in the process. */
  #loans: SlotLoans | undefined;

  constructor(options: PooledTaskExecutorOptions = {}) {
    const own = readOptions(new.target.name, options, readers);
    super(own);
    this.#coreSize = Math.max(1, own.coreSize ?? Math.min(8, own.maxSize ?? 8));
    this.#maxSize = own.maxSize ?? this.#coreSize;
    if (this.#maxSize < this.#coreSize) {
      const message = `expected at least coreSize (${this.#coreSize}), received ${this.#maxSize}.`;
      throw new InvalidOptionsError(new.target.name, [{ option: 'maxSize', message }]);
    }
    this.#queueCapacity = own.queueCapacity ?? 100_000;
    this.#keepAlive = own.keepAlive ?? 60_000;
    this.#rejectionPolicy = own.rejectionPolicy ?? 'ABORT';
    this.#stallWatch = new StallWatch(this, own.stallWarningAfter ?? 30_000);
  }

  override get stats(): ExecutorStats {
    const { stalled } = this.#stallWatch;
    return { ...super.stats, maxSize: this.#maxSize, queueCapacity: this.#queueCapacity, stalled };
  }

  /** @internal */
  protected override get nested(): boolean {
    return this.#loans?.nested ?? false;
  }

  /** Why work is refused, in the words of its options. @internal */
  protected get whyFull(): string {
    return (
      `all ${this.#maxSize} slots are busy and the queue of ${this.#queueCapacity} is full. ` +
      'Raise maxSize or queueCapacity, or submit less.'
    );
  }

  /** @internal */
  protected dispatch(submission: Submission): void {
    if (submission.call || submission.lends || this.nested) (this.#loans ??= new SlotLoans()).track(submission);
    if (this.#slotsInUse < this.#coreSize || this.#reuseIdleSlot()) this.#startInNewSlot(submission);
    else if (this.#loans?.borrow(submission)) {
      submission.place = 'loan';
      this.startSoon(submission);
    } else if (this.#queue.size < this.#queueCapacity) this.#enqueue(submission);
    else if (this.#slotsInUse < this.#maxSize) this.#startInNewSlot(submission);
    else this.#overflow(submission);
  }

  /** @internal */
  protected override release(submission: Submission): Submission | undefined {
    const { place } = submission;
    if (place === 'queue') this.#queue.delete(submission);
    let next = this.#loans?.end(submission);
    if (next?.started) {
      next.place = place;
      next = undefined;
    } else if (next) {
      this.#queue.delete(next);
      next.place = 'loan';
    } else if (place === 'slot') {
      next = this.#queue.shift();
      if (next) next.place = 'slot';
      else if (--this.#slotsInUse >= this.#coreSize) this.#idleSince.push(this.environment.clock.monotonic());
    }
    if (place === 'slot' || place === 'loan') this.#stallWatch.progress(this.#queue.size > 0);
    return next;
  }

  /** @internal */
  override dispose(): void {
    this.#stallWatch.stop();
    this.#loans?.dispose();
  }

  #reuseIdleSlot(): boolean {
    const since = this.#idleSince.pop();
    if (since === undefined) return false;
    if (this.environment.clock.monotonic() - since < this.#keepAlive) return true;
    this.#idleSince.length = 0;
    return false;
  }

  #startInNewSlot(submission: Submission): void {
    this.#slotsInUse++;
    submission.place = 'slot';
    this.startSoon(submission);
  }

  #enqueue(submission: Submission): void {
    this.#queue.add(submission);
    this.#loans?.wait(submission);
    this.#stallWatch.waiting();
  }

  #overflow(submission: Submission): void {
    const policy = this.#rejectionPolicy;
    // An `@Async` body never starts in its caller's tick, not even here.
    if (policy === 'CALLER_RUNS') return submission.call ? this.startSoon(submission) : this.startNow(submission);
    const why = this.whyFull;
    if (policy === 'ABORT') {
      this.#loans?.end(submission);
      throw this.rejection('saturated', submission, why);
    }
    const oldest = policy === 'DISCARD_OLDEST' ? this.#queue.shift() : undefined;
    if (oldest) this.#enqueue(submission);
    const victim = oldest ?? submission;
    const error = this.rejection('discarded', victim, `it was discarded, because ${why}`);
    this.drop(victim, error);
    // `@Async` reports every failure that nobody awaits.
    if (!victim.call) this.environment.logger.warn(error.message);
  }
}
