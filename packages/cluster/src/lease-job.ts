import {
  type Attempt,
  type Cluster,
  dateOf,
  type Run,
  type RunRecord,
  type TimeLimits,
} from '../../scheduling/index.js';
import { messageOf, printable } from '../../support/index.js';
import { type FoundJob, type JobTicket, offerJobTicket } from './job-ticket.js';
import type { SharedJob } from './shared-state.js';

/** The job of a claim, for a task whose method is `@Async` on a queue. */
export interface ClaimedJob {
  readonly shared: SharedJob;
  readonly guarantee: Cluster['guarantee'];
  /** Set if a lease before this one had the job. It is `exhausted` after more than `maxRecoveries` of those. */
  readonly takeover?: { readonly from: string; readonly exhausted: boolean };
}

/** What a job needs of its lease. */
interface JobLease {
  /** Until the lease is no longer kept. */
  readonly run: Run | undefined;
  readonly closing: boolean;
  abandoned(): void;
  expire(): Promise<unknown>;
}

/** Ties a lease to the job that does its run's work. The job goes with the slot from lease to lease. */
export class LeaseJob implements JobTicket {
  readonly id: string;
  readonly guarantee: Cluster['guarantee'];
  attempt = 1;
  /** Why its run was recorded as lost. */
  loss: string | undefined = undefined;
  readonly #left = new AbortController();
  /** Until the queue has been asked. */
  #takeover: ClaimedJob['takeover'];
  #limits: TimeLimits | undefined;

  constructor(
    private readonly lease: JobLease,
    { shared, guarantee, takeover }: ClaimedJob,
  ) {
    this.id = shared.id;
    this.guarantee = guarantee;
    this.#takeover = takeover;
  }

  get inherited(): boolean {
    return this.#takeover !== undefined;
  }

  get mayAdd(): boolean {
    return !this.#takeover || (this.guarantee === 'at-least-once' && !this.#takeover.exhausted);
  }

  get left(): AbortSignal {
    return this.#left.signal;
  }

  attempting(attempt: Attempt, limits: TimeLimits | undefined): void {
    // An attempt that has failed before it got to the queue says nothing of the job there.
    if (!this.inherited) this.attempt = this.lease.run!.attempts;
    this.#limits = limits;
    offerJobTicket(attempt, this);
  }

  found({ isNew, attempt, age, stopped }: FoundJob): void {
    const { run } = this.lease;
    const takeover = this.#takeover;
    this.#takeover = undefined;
    if (!run) return;
    run.attempts = attempt;
    if (!takeover) return;
    if (isNew) return log(run, 'warn', `has no job in the queue, and is repeated here. ${takeover.from} had it.`);
    log(run, 'info', `is taken over from ${takeover.from}.`);
    if (stopped === 'aborted') return run.abort(`that was asked of ${takeover.from}`);
    this.#limits?.backdate(age);
    if (stopped === 'timeout') this.#limits?.timeOut();
  }

  lost(why: string): void {
    const { run } = this.lease;
    // A timeout that is recorded stands.
    if (!run || run.outcome) return;
    this.loss = why;
    log(run, 'warn', `is recorded as lost. ${why}`);
    run.lose();
  }

  leave(error: unknown): void {
    const { run } = this.lease;
    if (!run) return;
    const { name, host } = run.task;
    if (this.lease.closing) {
      const work = host.work.add({ name: `${name} (handing over its job)`, started: true, abandon() {} });
      void this.lease.expire().then(() => host.work.delete(work));
    } else log(run, 'warn', `is left to the next lease, as this node cannot wait for its job: ${messageOf(error)}`);
    this.lease.abandoned();
    run.abort('its job goes on, and another node will wait for it');
  }

  /** The lease is no longer kept. */
  surrendered(): void {
    this.#left.abort();
  }

  /**
   * Whether the job may be going on, though the run has ended here. A task decorator or a full pool can end a run before
   * the queue is asked. That may happen on every node, so it does not hold the task up for ever.
   */
  mayOutlive({ outcome }: RunRecord): boolean {
    return this.left.aborted || (this.#takeover?.exhausted === false && outcome !== 'timeout');
  }
}

function log({ task, slot }: Run, level: 'info' | 'warn', text: string): void {
  task.host.logger[level](printable(`${task.name}: the run of ${dateOf(slot).toISOString()} ${text}`));
}
