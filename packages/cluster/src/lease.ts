import {
  type Attempt,
  dateOf,
  type Run,
  type RunRecord,
  type RunSource,
  type TimeLimits,
} from '../../scheduling/index.js';
import { printable } from '../../support/index.js';
import type { LeaseHolder } from './lease-holder.js';
import { LeaseJob } from './lease-job.js';
import type { KeptLease } from './lease-keeper.js';
import type { Claim } from './open-claims.js';
import { encodeRun, type StoredRun } from './stored-run.js';

/** The holder gives up a little before the store would, in case their clocks run at different rates. */
const SAFE_SHARE = 0.9;

/** A claim that the store granted. */
export interface Grant extends Pick<Claim, 'slot' | 'purpose' | 'recovery' | 'job'> {
  readonly owner: string;
  readonly fencingToken: number;
  /** In milliseconds. */
  readonly length: number;
  /** On this machine's monotonic clock. The store cannot have begun the lease before then. */
  readonly askedAt: number;
  /** By the store's clock. */
  readonly grantedAt: number;
}

/** Holds a lease while its run lasts, and aborts the run when that fails. */
export class Lease implements RunSource<Run>, KeptLease {
  /** It was not kept, so the slot is another node's to finish. */
  surrendered = false;
  /** The caller of `runNow()`, if the lease is for a manual run. */
  caller: RunSource<Run> | undefined = undefined;
  run: Run | undefined = undefined;
  safeUntil = -Infinity;
  /** If its run does its work in a queue. */
  readonly job: LeaseJob | undefined;

  constructor(
    private readonly holder: LeaseHolder,
    readonly grant: Grant,
  ) {
    this.job = grant.job && new LeaseJob(this, grant.job);
    this.renewed(grant.askedAt);
  }

  /** Whether no other node can have taken over yet. */
  get safe(): boolean {
    return this.holder.loop.clock.monotonic() < this.safeUntil;
  }

  /** Whether its node is shutting down. */
  get closing(): boolean {
    return this.holder.task.host.phase === 'stopped';
  }

  get key(): string {
    return this.holder.key;
  }

  get owner(): string {
    return this.grant.owner;
  }

  get length(): number {
    return this.grant.length;
  }

  get fencingToken(): number {
    return this.grant.fencingToken;
  }

  get earlierAttempts(): number {
    return this.grant.job?.takeover ? 0 : (this.grant.recovery?.crashes ?? 0);
  }

  keepFor(run: Run): void {
    this.run = run;
    this.holder.loop.leases.add(this, this.grant.askedAt);
  }

  /** Local work may have taken the place that the run was claimed for, and may hold it for good. */
  beforeRenewal(): void {
    if (this.grant.purpose === 'slot' && !this.run!.started && this.holder.loop.nodes.hasPeerFor(this.key))
      this.run!.skip('stopped');
  }

  renewed(askedAt: number): void {
    this.safeUntil = Math.max(this.safeUntil, askedAt + this.length * SAFE_SHARE);
  }

  lose(): void {
    const { run } = this;
    if (!run) return;
    this.abandoned();
    this.reportLoss();
    run.abort('its lease was lost');
  }

  /** The process may have stood still since the claim or the last attempt, which the keeper is then yet to tell. */
  beforeAttempt(): void {
    if (!this.safe) this.lose();
  }

  attempting(attempt: Attempt, limits: TimeLimits | undefined): void {
    this.job?.attempting(attempt, limits);
  }

  timedOut(run: Run): void {
    if (!this.surrendered) this.holder.timedOut(this.encode(run.toRecord()));
  }

  gaveUp(run: Run): void {
    this.caller?.gaveUp?.(run);
  }

  /** Stops renewing, because the application no longer waits for the run. */
  abandoned(): void {
    this.surrendered = true;
    this.#stop();
    this.job?.surrendered();
  }

  /** Ends it now, but leaves it in the store, where it tells that the slot is unfinished. Failing that, it runs out. */
  expire(): Promise<unknown> {
    return this.holder.loop.apply([{ kind: 'renew', task: this.key, owner: this.owner, lease: 1 }]).catch(() => {});
  }

  ended(run: Run): void {
    this.#stop();
    this.caller?.ended(run);
    this.holder.ended(this, run.toRecord());
  }

  /** The record of its run, with times by the store's clock. */
  encode(record: RunRecord): StoredRun {
    const { grantedAt, askedAt, fencingToken, recovery, job } = this.grant;
    const endedAt = grantedAt + Math.ceil(this.holder.loop.clock.monotonic() - askedAt);
    // A run that was taken over is recorded as a whole.
    const begun = job?.takeover && job.shared;
    const whole = begun ? { ...record, manual: begun.manual, duration: Math.max(0, endedAt - begun.since) } : record;
    const run = encodeRun(whole, { startedAt: begun?.since ?? grantedAt, endedAt, fencingToken });
    if (record.outcome !== 'lost') return run;
    const loss = this.job?.loss;
    return {
      ...run,
      error: loss ? { name: 'JobLost', message: loss } : { name: 'LeaseExpired', message: recovery!.cause },
    };
  }

  /** Tells operators that the slot may have run beside another. */
  reportLoss(): void {
    const { task } = this.holder;
    const { events, logger } = task.host;
    const { slot, fencingToken } = this.grant;
    const scheduledAt = dateOf(slot);
    logger.warn(
      `${printable(task.name)} lost its lease on the run of ${scheduledAt.toISOString()}. The store was out of reach, ` +
        'or this process stood still; if its own code blocks for that long, give it a longer cluster.lease.',
    );
    if (events.observed) events.emit({ type: 'lease-lost', task, scheduledAt, fencingToken });
  }

  #stop(): void {
    this.run = undefined;
    this.holder.loop.leases.delete(this);
  }
}
