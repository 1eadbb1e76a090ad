import { type Cluster, dateOf, Run, type RunRecord } from '../../scheduling/index.js';
import { printable } from '../../support/index.js';
import { type Grant, Lease } from './lease.js';
import type { StoreView } from './store-view.js';
import { encodeRun } from './stored-run.js';
import type { TaskRelease } from './task-store.js';

/** Takes a task's leases from grant to release: starts their runs, and says what the store is to record of them. */
export class LeaseHolder {
  /** A manual run that waits for a lease. */
  manual: Run | undefined;
  #ending: { readonly lease: Lease; readonly release: TaskRelease } | undefined;

  /** The pacer takes a turn at once on `fire`, and soon on `follow`. A shutdown waits only for the former. */
  constructor(
    readonly view: StoreView,
    private readonly pacer: { fire(): void; follow(): void },
  ) {}

  /** A lease whose release the store has yet to confirm. */
  get releasing(): Lease | undefined {
    return this.#ending?.lease;
  }

  /** Starts the run that `grant` is for, or hands the lease back if that run is no longer wanted. */
  begin(grant: Grant, guarantee: Cluster['guarantee']): void {
    const { slot, purpose } = grant;
    const lease = new Lease(this, grant);
    const { task } = this.view;
    const when = dateOf(slot).toISOString();
    if (purpose === 'recovery' && guarantee === 'at-most-once') {
      task.host.logger.warn(`${printable(task.name)}: the run of ${when} was cut short, and is recorded as lost.`);
      return new Run(task, { slot, kind: 'slot', source: lease }).lose();
    }
    // While the task is paused, a manual run serves the dead lease's slot.
    const isManual = purpose === 'manual' || (purpose === 'recovery' && !task.accepts('slot'));
    const run = new Run(task, { slot, kind: isManual ? 'manual' : 'slot', source: lease });
    // The answer may have come too late, or after a pause or a shutdown.
    if (!lease.safe || !run.wanted || (isManual && !this.manual)) return this.#handBack(lease);
    if (isManual) [lease.caller, this.manual] = [this.manual!.source, undefined];
    if (purpose === 'recovery')
      task.host.logger.warn(`${printable(task.name)}: the run of ${when} was cut short, and is repeated here.`);
    lease.keepFor(run);
    task.admit(run);
  }

  /** Hands back a lease that was granted after its claim had been given up. */
  decline(grant: Grant): void {
    this.#handBack(new Lease(this, grant));
  }

  /** Asks the store to end the lease that is `releasing`. If that fails, it stays so. */
  async confirmRelease(): Promise<void> {
    const ending = this.#ending!;
    const { lease, release } = ending;
    const { applied } = await this.view.ask((store) => store.release(this.view.task.name, lease.grant.owner, release));
    if (this.#ending === ending) this.#ending = undefined;
    // While the lease is safe, a refusal can only mean that an earlier try got through.
    if (!applied && !lease.safe && !lease.surrendered && release.run) lease.reportLoss();
  }

  /** Skips the manual run, if one waits. */
  refuseManual(reason: 'overlap' | 'stopped' | 'unclaimed'): void {
    const run = this.manual;
    this.manual = undefined;
    run?.skip(reason);
  }

  ended(lease: Lease, record: RunRecord): void {
    if (record.attempts === 0 && record.outcome !== 'lost' && (record.outcome === 'skipped' || lease.surrendered)) {
      return this.#handBack(lease);
    }
    // Left to expire, so that the slot is recovered like that of a node that died.
    if (lease.surrendered && record.outcome === 'aborted') return this.pacer.follow();
    const run = { entry: encodeRun(record, lease.grant.grantedAt), keep: this.view.task.policies.historySize };
    this.#release(lease, { run });
  }

  #handBack(lease: Lease): void {
    const { purpose, slot } = lease.grant;
    // That slot did start once, which only the lease tells. Handed back, it would pass for new, or for a misfire.
    if (purpose === 'recovery') return this.pacer.follow();
    this.#release(lease, purpose === 'manual' ? {} : { nextDue: slot });
  }

  #release(lease: Lease, release: TaskRelease): void {
    // Of two leases only the later can still be in the store.
    if (this.#ending && this.#ending.lease.grant.fencingToken > lease.grant.fencingToken) return;
    this.#ending = { lease, release };
    this.pacer.fire();
  }
}
