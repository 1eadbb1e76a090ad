import { hostname } from 'node:os';
import type { RunRecord } from '../../scheduling/index.js';
import { messageOf } from '../../support/index.js';

const LONGEST_MESSAGE = 1000;

/** An entry of the stored history. Part of the stored format: members may be added, never changed. */
interface StoredRun extends Omit<RunRecord, 'scheduledAt' | 'startedAt' | 'error' | 'through'> {
  readonly scheduledAt: number;
  readonly startedAt: number;
  readonly error?: { readonly name: string; readonly message: string };
}

/** A run as the store keeps it. Of an error only the name and message leave this process. */
export function encodeRun(record: RunRecord, startedAt: number): string {
  const { outcome, scheduledAt, duration, attempts, manual, fencingToken } = record;
  const name = (record.error as Partial<Error> | null | undefined)?.name;
  const error =
    'error' in record
      ? { name: typeof name === 'string' ? name : 'Error', message: messageOf(record.error).slice(0, LONGEST_MESSAGE) }
      : undefined;
  const node = `${hostname()}:${process.pid}`;
  const times = { scheduledAt: scheduledAt.getTime(), startedAt, duration };
  return JSON.stringify({ outcome, ...times, attempts, manual, fencingToken, node, error } satisfies StoredRun);
}

/** Reads what {@link encodeRun} wrote. */
export function decodeRun(entry: string): RunRecord {
  const { scheduledAt, startedAt, error, ...rest } = JSON.parse(entry) as StoredRun;
  const rebuilt =
    error && Object.assign(new Error(error.message), { name: error.name, stack: `${error.name}: ${error.message}` });
  return {
    ...rest,
    scheduledAt: new Date(scheduledAt),
    startedAt: new Date(startedAt),
    ...(rebuilt ? { error: rebuilt } : {}),
  };
}
