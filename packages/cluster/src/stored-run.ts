import type { RunRecord } from '../../scheduling/index.js';
import { unlessThrows } from '../../support/index.js';
import { nodeName } from './node-identity.js';
import { parseState } from './shared-state.js';
import { decodeError, encodeError, type StoredError } from './stored-error.js';
import type { StoredTask, TaskStore } from './task-store.js';

/** An entry of the stored history. Part of the stored format: members may be added, never changed. */
export interface StoredRun extends Omit<RunRecord, 'scheduledAt' | 'startedAt' | 'error' | 'through'> {
  readonly scheduledAt: number;
  readonly startedAt: number;
  /** By the store's clock, and not before the true end. The release may come much later, if the store was away. */
  readonly endedAt?: number;
  readonly error?: StoredError | undefined;
}

/** A run of this node as the store keeps it. The times are by the store's clock. */
export function encodeRun(
  record: RunRecord,
  times: Pick<StoredRun, 'startedAt' | 'endedAt' | 'fencingToken'>,
): StoredRun {
  const { outcome, scheduledAt, duration, attempts, manual, fencingToken, reason } = record;
  const error = 'error' in record ? encodeError(record.error) : undefined;
  const facts = { duration, attempts, manual, fencingToken, reason, node: nodeName(), error };
  return { outcome, scheduledAt: scheduledAt.getTime(), ...facts, ...times };
}

/** Reads what {@link encodeRun} wrote. */
export function decodeRun({ scheduledAt, startedAt, error, ...rest }: StoredRun): RunRecord {
  delete (rest as { endedAt?: number }).endedAt;
  const dates = { scheduledAt: new Date(scheduledAt), startedAt: new Date(startedAt) };
  return { ...rest, ...dates, ...(error ? { error: decodeError(error) } : {}) };
}

/** An entry of the history, as the store gives it. */
export function parseRun(entry: string): StoredRun {
  return JSON.parse(entry) as StoredRun;
}

/** The history with the notes that it lacks, newest first. Both are in that order. */
export function mergeRuns(history: readonly StoredRun[], notes: readonly StoredRun[] = []): StoredRun[] {
  const isNew = ({ fencingToken, outcome }: StoredRun): boolean =>
    !history.some((run) => run.fencingToken === fencingToken && run.outcome === outcome);
  // A note comes before the release of its run, and so after it here.
  return [...history, ...notes.filter(isNew)].sort(
    (a, b) => b.startedAt - a.startedAt || (b.fencingToken ?? 0) - (a.fencingToken ?? 0),
  );
}

/** When the last run gave up its place. */
export function endOfLastRun({ releasedAt, lastRun, fencingToken }: StoredTask): number {
  const run = lastRun === null ? undefined : unlessThrows(() => parseRun(lastRun));
  return Math.min(releasedAt ?? -Infinity, (run?.fencingToken === fencingToken && run.endedAt) || Infinity);
}

/** The runs of a task on all nodes, newest first. */
export async function historyOf(store: TaskStore, task: string): Promise<RunRecord[]> {
  const [history, reading] = await Promise.all([store.history(task), store.read(task)]);
  return mergeRuns(history.map(parseRun), parseState(reading.task)?.notes).map(decodeRun);
}
