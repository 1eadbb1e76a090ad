import { InvalidOptionsError, quote, unlessThrows } from '../../support/index.js';
import type { NodeIdentity } from './node-identity.js';
import type { StoreBatchResult, StoredTask, StoreOperation } from './task-store.js';

/**
 * A node keeps two entries among the tasks, so that any store can hold them. They are numbered seats, which a later node
 * takes over, and so never outnumber the nodes that were alive at once.
 */
const SEAT = 'inversify-scheduling:node:';
/** A node counts as alive for this long after it has written its record. */
export const NODE_LIFE = 6000;

/** The entry of a seat's {@link NodeRecord}. */
export const seatKey = (seat: number): string => `${SEAT}${seat}`;
/** The entry of a seat's {@link TaskList}, which is large and seldom changes. */
export const listKey = (seat: number): string => `${SEAT}${seat}:tasks`;
/** Whether an entry belongs to a node, and not to a task. */
export const isNodeKey = (key: string): boolean => key.startsWith(SEAT);

/** Throws if a task of that name could share its entry with a node. */
export function checkTaskKey(name: string): void {
  if (!isNodeKey(name)) return;
  const message = `the store keeps its nodes under names that begin with ${quote(SEAT)}. Choose another.`;
  throw new InvalidOptionsError(`Task ${quote(name)}`, [{ option: 'name', message }]);
}

/** What a node says of itself. Part of the stored format: members may be added, never changed. */
export interface NodeRecord extends NodeIdentity {
  readonly id: string;
  readonly startedAt: number;
  readonly seenAt: number;
  readonly aliveUntil: number;
  /** How many more runs it can start, up to a limit. 0 while it closes. */
  readonly room: number;
  /** Counts the changes of its task list. */
  readonly listed: number;
}

/** The cluster tasks of a node. Part of the stored format too. */
export interface TaskList {
  readonly id: string;
  readonly listed: number;
  /** Those that it runs. */
  readonly following: readonly string[];
  /** Those that it declares, but that are disabled or have completed. */
  readonly idle: readonly string[];
  /** The class of each task whose name does not tell it. */
  readonly classes: readonly (readonly [task: string, type: string])[];
}

/** What an entry of a node holds, unless it is missing or damaged. */
export function decodeNodeEntry<Entry extends NodeRecord | TaskList>(
  stored: StoredTask | null | undefined,
): Entry | undefined {
  const entry = stored ? unlessThrows(() => JSON.parse(stored.state) as Entry | null) : undefined;
  return typeof entry?.id === 'string' ? entry : undefined;
}

/** A record from the future is that of a node which was there before the store's clock was set back. */
export function isAlive(record: NodeRecord | undefined, now: number): record is NodeRecord {
  return record !== undefined && now < record.aliveUntil && record.aliveUntil < now + 2 * NODE_LIFE;
}

/** Reads every seat, of which there were `known` the last time. The last one that it gives is empty. */
export async function readSeats(
  apply: (operations: StoreOperation[]) => Promise<StoreBatchResult>,
  known = 0,
): Promise<{ now: number; seats: (StoredTask | null)[] }> {
  const seats: (StoredTask | null)[] = [];
  for (let count = known + 1; ; count = seats.length) {
    const reads = Array.from({ length: count }, (_, at): StoreOperation => ({
      kind: 'read',
      task: seatKey(seats.length + at),
    }));
    const { now, answers } = await apply(reads);
    seats.push(...answers.map((answer) => answer?.task ?? null));
    if (seats.at(-1) === null) return { now, seats: seats.slice(0, seats.findLastIndex(Boolean) + 2) };
  }
}
