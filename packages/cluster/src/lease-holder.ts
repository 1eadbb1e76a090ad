import { dateOf, Run, type RunRecord, type Task } from '../../scheduling/index.js';
import { printable } from '../../support/index.js';
import type { ClusterLoop } from './cluster-loop.js';
import { type Grant, Lease } from './lease.js';
import type { Lane } from './store-queue.js';
import type { StoredRun } from './stored-run.js';
import type { TaskNotes } from './task-notes.js';
import type { StoreOperation } from './task-store.js';

/** What a holder needs of its task's pacer. */
export interface HolderOwner {
  readonly task: Task;
  readonly key: string;
  readonly loop: ClusterLoop;
  readonly notes: TaskNotes;
  /** Has the task's next operation sent at once, and a shutdown wait for it. */
  hurry(lane: Lane): void;
  /** Has it sent soon. */
  follow(): void;
}

/** Takes a task's leases from grant to release: starts their runs, and says what the store is to record of them. */
export class LeaseHolder {
  /** A manual run that waits for a lease. */
  manual: Run | undefined = undefined;
  #held: Lease | undefined = undefined;
  #ending: { readonly lease: Lease; readonly run?: StoredRun; readonly nextDue?: number } | undefined = undefined;

  constructor(private readonly owner: HolderOwner) {}

  get task(): Task {
    return this.owner.task;
  }

  get key(): string {
    return this.owner.key;
  }

  get loop(): ClusterLoop {
    return this.owner.loop;
  }

  /** The lease that it keeps for a run. */
  get held(): Lease | undefined {
    return this.#held?.run ? this.#held : undefined;
  }

  /** A lease whose release the store has yet to confirm. */
  get releasing(): Lease | undefined {
    return this.#ending?.lease;
  }

  /** The run of that lease. */
  get unreleased(): StoredRun | undefined {
    return this.#ending?.run;
  }

  /** Starts the run that `grant` is for, or hands the lease back if that run is no longer wanted. */
  begin(grant: Grant): void {
    const { slot, purpose, recovery, job } = grant;
    const lease = new Lease(this, grant);
    const { task } = this;
    const warn = (outlook: string): void =>
      task.host.logger.warn(
        printable(
          `${task.name}: the run of ${dateOf(slot).toISOString()} was cut short, and ${outlook}. ${recovery!.cause}`,
        ),
      );
    if (purpose === 'loss') {
      warn('is recorded as lost');
      return new Run(task, { slot, kind: 'slot', source: lease }).lose();
    }
    // While the task is paused, a manual run serves the dead lease's slot.
    const isManual = purpose === 'manual' || (purpose === 'recovery' && !task.accepts('slot'));
    const run = new Run(task, { slot, kind: isManual || job?.shared.manual ? 'manual' : 'slot', source: lease });
    // The answer may have come too late, or after a pause or a shutdown.
    if (!lease.safe || !run.wanted || (isManual && !this.manual)) return this.#handBack(lease);
    // A job that is taken over may have ended long ago, so it is no answer to `runNow()`.
    if (isManual && !job?.takeover) [lease.caller, this.manual] = [this.manual!.source, undefined];
    if (purpose === 'recovery' && !job?.takeover) warn('is repeated here');
    (this.#held = lease).keepFor(run);
    task.admit(run);
  }

  /** The operation that ends the lease which is `releasing`, if there is one. */
  release(): StoreOperation | undefined {
    if (!this.#ending) return undefined;
    const { lease, run, nextDue } = this.#ending;
    const recorded = run && { entry: JSON.stringify(run), keep: this.task.policies.historySize };
    return { kind: 'release', task: this.key, owner: lease.owner, run: recorded, nextDue };
  }

  /** The store has answered a release by `owner`. */
  released(owner: string, applied: boolean): void {
    if (this.#ending?.lease.owner !== owner) return;
    const { lease, run } = this.#ending;
    this.#ending = undefined;
    // While the lease is safe, a refusal can only mean that an earlier try got through.
    if (!applied && !lease.safe && !lease.surrendered && run) lease.reportLoss();
  }

  /** Skips the manual run, if one waits. */
  refuseManual(reason: 'overlap' | 'stopped' | 'unclaimed'): void {
    const run = this.manual;
    this.manual = undefined;
    run?.skip(reason);
  }

  /** After a timer, by when a body that heeds its signal has ended, and the release says it all. */
  timedOut(run: StoredRun): void {
    this.owner.notes.timeout = { ...run, error: run.error && { name: run.error.name, message: run.error.message } };
    this.owner.follow();
  }

  ended(lease: Lease, record: RunRecord): void {
    const { notes } = this.owner;
    if (this.#held === lease) this.#held = undefined;
    if (record.attempts === 0 && record.outcome !== 'lost' && (record.outcome === 'skipped' || lease.surrendered)) {
      return this.#handBack(lease);
    }
    // Left to expire, so that the slot is recovered like that of a node that died.
    if ((lease.surrendered && record.outcome === 'aborted') || lease.job?.mayOutlive(record))
      return this.owner.follow();
    if (notes.timeout?.outcome === record.outcome) notes.timeout = undefined;
    this.#end({ lease, run: lease.encode(record) });
  }

  #handBack(lease: Lease): void {
    const { purpose, slot } = lease.grant;
    // That slot did start once, which only the lease tells. Handed back, it would pass for new, or for a misfire.
    if (purpose === 'recovery') return this.owner.follow();
    this.#end(purpose === 'manual' ? { lease } : { lease, nextDue: slot });
  }

  #end(ending: { lease: Lease; run?: StoredRun; nextDue?: number }): void {
    // Of two leases only the later can still be in the store.
    if (this.#ending && this.#ending.lease.fencingToken > ending.lease.fencingToken) return;
    this.#ending = ending;
    this.owner.hurry('settle');
  }
}
