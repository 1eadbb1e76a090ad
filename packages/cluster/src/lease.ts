import { type Alarm, dateOf, type Run, type RunSource } from '../../scheduling/index.js';
import { printable } from '../../support/index.js';
import type { LeaseHolder } from './lease-holder.js';

/** The holder gives up a little before the store would, in case their clocks run at different rates. */
const SAFE_SHARE = 0.9;

/** A claim that the store granted. */
export interface Grant {
  readonly owner: string;
  readonly slot: number;
  readonly purpose: 'slot' | 'manual' | 'recovery';
  readonly fencingToken: number;
  /** In milliseconds. */
  readonly length: number;
  /** On this machine's monotonic clock. The store cannot have begun the lease before then. */
  readonly askedAt: number;
  /** By the store's clock. */
  readonly grantedAt: number;
}

/** Keeps a lease alive while its run lasts, and aborts the run when that fails. */
export class Lease implements RunSource<Run> {
  /** It was not kept, so the slot is another node's to finish. */
  surrendered = false;
  /** The caller of `runNow()`, if the lease is for a manual run. */
  caller: RunSource<Run> | undefined;
  #run: Run | undefined;
  #safeUntil: number;
  #renewal: Alarm | undefined;
  #expiry: Alarm | undefined;

  constructor(
    private readonly holder: LeaseHolder,
    readonly grant: Grant,
  ) {
    this.#safeUntil = grant.askedAt + grant.length * SAFE_SHARE;
  }

  /** Whether no other node can have taken over yet. */
  get safe(): boolean {
    return this.holder.view.task.host.clock.monotonic() < this.#safeUntil;
  }

  get fencingToken(): number {
    return this.grant.fencingToken;
  }

  keepFor(run: Run): void {
    this.#run = run;
    this.#armExpiry();
    this.#armRenewal(this.grant.askedAt);
  }

  /** Stops renewing, because the application no longer waits for the run. */
  abandoned(): void {
    this.surrendered = true;
    this.#stop();
  }

  gaveUp(run: Run): void {
    this.caller?.gaveUp?.(run);
  }

  ended(run: Run): void {
    this.#stop();
    this.caller?.ended(run);
    this.holder.ended(this, run.toRecord());
  }

  /** Tells operators that the slot may have run beside another. */
  reportLoss(): void {
    const { task } = this.holder.view;
    const { events, logger } = task.host;
    const { slot, fencingToken } = this.grant;
    const scheduledAt = dateOf(slot);
    logger.warn(
      `${printable(task.name)} lost its lease on the run of ${scheduledAt.toISOString()}. The store was out of reach, ` +
        'or this process stood still; if its own code blocks for that long, give it a longer cluster.lease.',
    );
    if (events.observed) events.emit({ type: 'lease-lost', task, scheduledAt, fencingToken });
  }

  /** The process may have stood still since the claim or the last attempt, which the alarm is then yet to tell. */
  beforeAttempt(): void {
    if (!this.safe) this.#lose();
  }

  #armExpiry(): void {
    const { clock, engine } = this.holder.view.task.host;
    if (this.#expiry) engine.disarm(this.#expiry);
    this.#expiry = engine.after(this.#safeUntil - clock.monotonic(), () => this.#lose());
  }

  // The next renewal does not wait for this one, which may hang.
  #armRenewal(from: number): void {
    const { task, link } = this.holder.view;
    const { clock, engine } = task.host;
    const { owner, length } = this.grant;
    this.#renewal = engine.after(from + length / 3 - clock.monotonic(), () => {
      const askedAt = clock.monotonic();
      this.#armRenewal(askedAt);
      const renewed = (kept: boolean): void => {
        if (!this.#run) return;
        if (!kept) return this.#lose();
        this.#safeUntil = Math.max(this.#safeUntil, askedAt + length * SAFE_SHARE);
        this.#armExpiry();
      };
      link.call((store) => store.renew(task.name, owner, length), renewed).then(renewed, () => {});
    });
  }

  #lose(): void {
    const run = this.#run;
    if (!run) return;
    this.abandoned();
    this.reportLoss();
    run.abort('its lease was lost');
  }

  #stop(): void {
    this.#run = undefined;
    for (const alarm of [this.#renewal, this.#expiry]) if (alarm) this.holder.view.task.host.engine.disarm(alarm);
  }
}
