import { type Entry, ofType } from './ledger.js';
import type { PlannedTask } from './plan.js';

/** A claim that its node saw granted. */
export interface Lease {
  node: string;
  slot: number;
  token: number;
  /** From here to `liveUntil` the lease was live for certain, whatever the delays on the wire. */
  liveFrom: number;
  liveUntil: number;
  /** By this time it had expired for certain, as far as its node could know. */
  deadBy: number;
  /** What its node asked the store to record. */
  outcome?: string;
  /** When the store acknowledged a release that recorded the run. */
  releasedAt?: number;
}

/** What the ledger says about one task. */
export function historyOf({ name: task, lease: length }: PlannedTask, entries: Entry[]) {
  const own = entries.filter((entry) => 'task' in entry && entry.task === task).sort((a, b) => a.time - b.time);
  const answers = new Map(ofType(entries, 'answer').map((answer) => [answer.id, answer]));
  const heard = new Set(ofType(entries, 'heard').map(({ id }) => id));
  const asks = ofType(own, 'ask').filter(({ id }) => !answers.get(id)?.locked);

  const leases = new Map<string | undefined, Lease>();
  const givenUp = new Set<string | undefined>();
  const winners = new Map<number | undefined, string>();
  for (const { id, op, owner, node, slot, time, revision, outcome } of asks) {
    const answer = answers.get(id);
    const lease = leases.get(owner);
    if (op === 'release' && lease) {
      lease.liveUntil = Math.min(lease.liveUntil, time);
      lease.outcome ??= outcome;
      givenUp.add(owner);
    }
    if (!answer?.applied) continue;
    const term = { liveUntil: time + length, deadBy: answer.time + length };
    if (op === 'claim') leases.set(owner, { node, slot: slot!, token: answer.token!, liveFrom: answer.time, ...term });
    if (op === 'renew' && lease && !givenUp.has(owner)) Object.assign(lease, term);
    if (op === 'release' && lease && outcome) lease.releasedAt = answer.time;
    if (op !== 'renew') winners.set(op === 'release' ? answer.revision! - 1 : revision, id);
  }

  // A write may have been carried out unknown to its node, unless another is known to have replaced that revision.
  // That holds for one that was refused too: a client sends a call again after a reconnect.
  const possible = asks.filter(({ id, revision }) => revision !== undefined && (winners.get(revision) ?? id) === id);

  return {
    leases: [...leases.values()].sort((a, b) => a.liveFrom - b.liveFrom),
    unheard: possible.filter(({ id }) => !heard.has(id)),
    /** The claims that were granted, or may have been. */
    claims: asks.filter((ask) => ask.op === 'claim' && (answers.get(ask.id)?.applied || possible.includes(ask))),
    begins: ofType(own, 'begin'),
    ends: ofType(own, 'end'),
    skips: ofType(own, 'skipped'),
    losses: ofType(own, 'lost'),
    aborts: ofType(own, 'aborted'),
  };
}

export type History = ReturnType<typeof historyOf>;
