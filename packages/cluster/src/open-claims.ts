import { randomUUID } from 'node:crypto';
import type { Grant } from './lease.js';
import type { Step } from './next-step.js';
import type { StoredTask, StoreOperation, TaskWrite } from './task-store.js';

/** A step that takes a lease. */
export type Claim = Extract<Step, { kind: 'claim' }>;

/** A claim that has been sent. */
interface SentClaim {
  readonly step: Claim;
  readonly operation: Extract<StoreOperation, { kind: 'claim' }>;
  /** On the monotonic clock. */
  readonly askedAt: number;
}

/** A store that stays away would otherwise have one more for each try. The oldest are the least likely to commit. */
const MOST_OPEN = 20;

/**
 * The claims of a task whose fate is open. One that has had no answer may still commit, for as long as the entry keeps the
 * revision that it names, so each reading of the entry is checked for a lease of one of them.
 */
export class OpenClaims {
  #sent: readonly SentClaim[] = [];

  get any(): boolean {
    return this.#sent.length > 0;
  }

  /** The operation for `step`, which is about to be sent. */
  open(step: Claim, write: TaskWrite & { task: string; lease: number }, askedAt: number): StoreOperation {
    const operation = { kind: 'claim', ...write, slot: step.slot, owner: randomUUID() } as const;
    this.#sent = [...this.#sent.slice(1 - MOST_OPEN), { step, operation, askedAt }];
    return operation;
  }

  /** For a node that will not start their runs: the release that hands a slot back, if its claim was granted. */
  handBack(): StoreOperation | undefined {
    const { task, owner, slot } = this.#sent.findLast(({ step }) => step.purpose === 'slot')?.operation ?? {};
    return task === undefined ? undefined : { kind: 'release', task, owner: owner!, nextDue: slot };
  }

  /** The store has answered the claim of `owner`, or its release. */
  close(owner: string): void {
    this.#sent = this.#sent.filter(({ operation }) => operation.owner !== owner);
  }

  /** Leaves any lease that they were granted to run out. */
  closeAll(): void {
    this.#sent = [];
  }

  /** The claim that `stored` shows to be granted, if any. A client that resends a claim is refused by its own lease. */
  granted(stored: StoredTask | null): { step: Claim; grant: Grant } | undefined {
    if (!this.any) return undefined;
    const sent = this.#sent.find(({ operation }) => operation.owner === stored?.lease?.owner);
    this.#sent = this.#sent.filter(({ operation }) => operation.revision === stored?.revision);
    if (!sent) return undefined;
    const { step, operation, askedAt } = sent;
    const { slot, purpose, recovery, job } = step;
    const { owner, lease: length } = operation;
    const grantedAt = stored!.lease!.expiresAt - length;
    return {
      step,
      grant: { slot, purpose, recovery, job, owner, length, askedAt, grantedAt, fencingToken: stored!.fencingToken },
    };
  }
}
