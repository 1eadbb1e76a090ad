import type { Cluster } from '../../scheduling/index.js';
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
}

/** Decides whether the slot of a dead lease is repeated, and notes the run that was cut short. */
export function recoverSlot(
  { guarantee, maxRecoveries }: Cluster,
  { lease, fencingToken }: StoredTask,
  state: SharedState,
): Recovery {
  const { slot, expiresAt } = lease!;
  const crashes = state.recovered?.slot === slot ? state.recovered.count + 1 : 1;
  const node = state.holder?.token === fencingToken ? state.holder.node : undefined;
  const cause = `${node ?? 'Its node'} died, stood still or lost the store before the run had ended.`;
  const counted = { ...state, recovered: { slot, count: crashes } };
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
