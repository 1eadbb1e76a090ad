import type { Cluster } from '../../scheduling/index.js';
import type { ClaimedJob } from './lease-job.js';
import type { SharedState } from './shared-state.js';
import { withNote } from './task-notes.js';
import type { StoredTask } from './task-store.js';

/** The claim on a slot whose lease has ended unreleased. */
export interface Recovery {
  readonly state: SharedState;
  /** `'loss'`: the slot is not repeated, and is claimed only to record that. */
  readonly purpose: 'recovery' | 'loss';
  /** How often the slot has been cut short. */
  readonly crashes: number;
  /** What happened, for the log and the history. */
  readonly cause: string;
  /** The job that the run has left in a queue. */
  readonly job?: ClaimedJob;
}

/** Decides whether the slot of a dead lease is repeated, and notes the run that was cut short. */
export function recoverSlot(
  own: { readonly options: Cluster; queuesJobs(): boolean },
  { lease, fencingToken }: StoredTask,
  state: SharedState,
): Recovery {
  const { guarantee, maxRecoveries } = own.options;
  const { slot, expiresAt } = lease!;
  const crashes = state.recovered?.slot === slot ? state.recovered.count + 1 : 1;
  const { node, job } = (state.holder?.token === fencingToken && state.holder) || {};
  const cause = `${node ?? 'Its node'} died, stood still or lost the store before the run had ended.`;
  const counted = { ...state, recovered: { slot, count: crashes } };
  if (job && own.queuesJobs()) {
    // The run has not ended with its node. It goes on under the next token, and so does a timeout that is noted of it.
    const notes = state.notes?.map((note) =>
      note.fencingToken === fencingToken ? { ...note, fencingToken: fencingToken + 1 } : note,
    );
    const takeover = { from: node!, exhausted: crashes > maxRecoveries };
    return {
      state: { ...counted, notes },
      purpose: 'recovery',
      crashes,
      cause,
      job: { shared: job, guarantee, takeover },
    };
  }
  if (guarantee === 'at-most-once') return { state: counted, purpose: 'loss', crashes, cause };
  if (crashes > maxRecoveries) {
    const advice = ` That has happened ${crashes} times, which is more than cluster.maxRecoveries: the body may be the cause.`;
    return { state: counted, purpose: 'loss', crashes, cause: cause + advice };
  }
  const startedAt = state.claimedAt ?? slot;
  const times = { scheduledAt: slot, startedAt, duration: Math.max(0, expiresAt - startedAt) };
  const error = { name: 'LeaseExpired', message: cause };
  const note = { outcome: 'aborted', ...times, attempts: 1, manual: false, fencingToken, node, error } as const;
  return { state: { ...counted, notes: withNote(state, note) }, purpose: 'recovery', crashes, cause };
}
