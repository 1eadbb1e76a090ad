import { type Linked, LinkedList } from '../../support/index.js';
import type { Admission, Dispatcher } from './dispatcher.js';
import { StallWatch } from './stall-watch.js';
import type { Submission } from './submission.js';
import type { ExecutorStats } from './task-executor.js';

/** What a full pool does with more work: refuse it, run it outside the pool, drop it, or drop the oldest in the queue. */
export type RejectionPolicy = 'ABORT' | 'CALLER_RUNS' | 'DISCARD' | 'DISCARD_OLDEST';

type Size = 'coreSize' | 'maxSize' | 'queueCapacity' | 'keepAlive' | 'stallWarningAfter';

/** The options of a pool, with their defaults filled in. */
export type PoolLimits = Readonly<Record<Size, number> & { rejectionPolicy: RejectionPolicy; whyFull: string }>;

interface Claim extends Linked<Claim> {
  readonly submission: Submission;
}

/** The slots and the queue of a pool. Work that awaits queued work lends it its slot, so nesting cannot deadlock. */
export class SlotPool implements Admission {
  readonly #dispatcher: Dispatcher;
  readonly #limits: PoolLimits;
  readonly #queue = new LinkedList<Submission>();
  readonly #stallWatch: StallWatch;
  /** When each open slot above the core fell idle, newest last. They expire on the next look, so need no timer. */
  readonly #idleSince: number[] = [];
  readonly #borrowerOf = new Map<Submission, Submission>();
  readonly #lenderOf = new Map<Submission, Submission>();
  /** The queued calls that each lender came to await while its slot was lent. */
  readonly #claimsOn = new WeakMap<Submission, LinkedList<Claim>>();
  /** The call that each running submission has put in the queue beyond its capacity. */
  readonly #extraOf = new WeakMap<Submission, Submission>();
  #slotsInUse = 0;

  constructor(dispatcher: Dispatcher, limits: PoolLimits) {
    this.#dispatcher = dispatcher;
    this.#limits = limits;
    this.#stallWatch = new StallWatch(dispatcher, limits.stallWarningAfter);
  }

  stats(): Partial<ExecutorStats> {
    const { maxSize, queueCapacity } = this.#limits;
    return { maxSize, queueCapacity, stalled: this.#stallWatch.stalled };
  }

  /** Above its core, a pool with a queue fills that first. */
  freePlaces(): number {
    const { coreSize, queueCapacity, keepAlive } = this.#limits;
    if (queueCapacity === 0) return Infinity;
    const now = this.#now();
    return Math.max(0, coreSize - this.#slotsInUse) + this.#idleSince.filter((since) => now - since < keepAlive).length;
  }

  admit(submission: Submission): void {
    const { coreSize, maxSize, queueCapacity } = this.#limits;
    if (this.#slotsInUse < coreSize || this.#reuseIdleSlot()) this.#startInNewSlot(submission);
    else if (this.#queue.size < queueCapacity) this.#enqueue(submission);
    else if (this.#slotsInUse < maxSize) this.#startInNewSlot(submission);
    else if (this.#mayWaitForLoan(submission)) this.#enqueue(submission);
    else this.#overflow(submission);
  }

  release(submission: Submission): Submission | undefined {
    const { place } = submission;
    if (place === 'queue') this.#queue.delete(submission);
    submission.place = 'none';
    if (place === 'queue' || place === 'none') return undefined;
    this.#stallWatch.progress();
    if (this.#borrowerOf.size > 0 && (place === 'loan' || this.#borrowerOf.has(submission))) {
      return this.#endLoans(submission);
    }
    const next = this.#queue.first;
    if (next) {
      this.#queue.delete(next);
      next.place = 'slot';
    } else if (--this.#slotsInUse >= this.#limits.coreSize) this.#idleSince.push(this.#now());
    return next;
  }

  #now(): number {
    return this.#dispatcher.environment.clock.monotonic();
  }

  #reuseIdleSlot(): boolean {
    const since = this.#idleSince.pop();
    if (since === undefined) return false;
    if (this.#now() - since < this.#limits.keepAlive) return true;
    this.#idleSince.length = 0;
    return false;
  }

  #startInNewSlot(submission: Submission): void {
    this.#slotsInUse++;
    submission.place = 'slot';
    this.#dispatcher.startSoon(submission);
  }

  #enqueue(submission: Submission): void {
    submission.place = 'queue';
    this.#queue.add(submission);
    this.#stallWatch.waiting();
    const { activity, call } = submission;
    if (activity.caller || call) activity.onAwaited = () => this.#borrow(submission);
    call?.activity?.awaits(activity);
  }

  #overflow(submission: Submission): void {
    const { rejectionPolicy, whyFull } = this.#limits;
    if (rejectionPolicy === 'CALLER_RUNS') return this.#dispatcher.startInCaller(submission);
    if (rejectionPolicy === 'ABORT') throw this.#dispatcher.rejection('saturated', submission, whyFull);
    const oldest = rejectionPolicy === 'DISCARD_OLDEST' ? this.#queue.first : undefined;
    if (oldest) this.#enqueue(submission);
    this.#dispatcher.discard(oldest ?? submission, `it was discarded, because ${whyFull}`);
  }

  /** Whether it will be awaited shows only later, so a full queue still takes one call for each slot that could be lent. */
  #mayWaitForLoan(submission: Submission): boolean {
    const { result, call, activity } = submission;
    const caller = (result ?? call) && this.#dispatcher.findSubmission(activity.callers(), holdsSlot);
    if (!caller || this.#borrowerOf.has(caller) || this.#extraOf.get(caller)?.place === 'queue') return false;
    this.#extraOf.set(caller, submission);
    return this.#queue.size < this.#limits.queueCapacity + this.#slotsInUse + this.#borrowerOf.size;
  }

  #borrow(submission: Submission): void {
    if (submission.place !== 'queue') return;
    for (const { work: lender } of submission.activity.awaiters()) {
      if (!this.#dispatcher.owns(lender) || !holdsSlot(lender)) continue;
      if (!this.#borrowerOf.has(lender)) return this.#dispatcher.startSoon(this.#lend(lender, submission));
      if (!this.#claimsOn.has(lender)) this.#claimsOn.set(lender, new LinkedList());
      this.#claimsOn.get(lender)!.add({ submission, previous: undefined, next: undefined });
    }
  }

  /** Its own borrower takes its place. Otherwise its lender lends again, and that borrower is to be started. */
  #endLoans(submission: Submission): Submission | undefined {
    const [lender, borrower] = [this.#lenderOf.get(submission), this.#borrowerOf.get(submission)];
    this.#lenderOf.delete(submission);
    this.#borrowerOf.delete(submission);
    if (!lender) {
      this.#lenderOf.delete(borrower!);
      return void (borrower!.place = 'slot');
    }
    if (borrower) return void this.#lend(lender, borrower);
    this.#borrowerOf.delete(lender);
    for (const claims = this.#claimsOn.get(lender); claims?.first;) {
      const { submission: next } = claims.first;
      claims.delete(claims.first);
      if (next.place !== 'queue') continue;
      for (const { work } of next.activity.awaiters()) if (work === lender) return this.#lend(lender, next);
    }
    return undefined;
  }

  #lend(lender: Submission, borrower: Submission): Submission {
    if (borrower.place === 'queue') this.#queue.delete(borrower);
    borrower.place = 'loan';
    this.#borrowerOf.set(lender, borrower);
    this.#lenderOf.set(borrower, lender);
    return borrower;
  }
}

function holdsSlot({ place }: Submission): boolean {
  return place === 'slot' || place === 'loan';
}
