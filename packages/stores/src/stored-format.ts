import type { StoreAnswer, StoredTask, StoreOperation, TaskRelease } from '../../cluster/index.js';
import { type Reader, refuse, SchedulingError } from '../../support/index.js';

/** The version of what the stores keep. */
export const FORMAT_VERSION = 1;
export const DEFAULT_NAMESPACE = 'default';
/** The longest history that both engines can index. */
const MOST_ENTRIES = 2 ** 31 - 1;

/** Not trimmed: two different namespaces must never become one. */
export const readNamespace: Reader<string> = (input) =>
  typeof input === 'string' && input !== '' ? input : refuse('text that is not empty', input);

/** The error for data in a format that this release does not know. */
export function unknownFormat(place: string, version: unknown): SchedulingError {
  return new SchedulingError(
    'ERR_STORE_FORMAT',
    `${place} has format version ${String(version)}, but this release of inversify-scheduling knows only version ` +
      `${FORMAT_VERSION}. Upgrade inversify-scheduling on this node.`,
  );
}

const escapeUnit = (unit: string): string => `%${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Escapes what would not come back: PostgreSQL has no NUL, and UTF-8 no lone surrogate. Drivers may drop a BOM. */
export function encodeText(text: string): string {
  return text.replace(/[%\0\ufeff\p{Surrogate}]/gu, escapeUnit);
}

/** As {@link encodeText}, and also escapes what structures a key. */
export function encodeName(name: string): string {
  return encodeText(name).replace(/[:{}]/g, escapeUnit);
}

/** Escapes all but ASCII in text that {@link encodeText} has given, also inside JSON. */
export function toAscii(encoded: string): string {
  return encoded.replace(/[\u0080-\uffff]/g, escapeUnit);
}

/** Undoes {@link encodeText}. */
export function decodeText(text: unknown): string {
  return String(text).replace(/%([0-9a-f]{4})/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

/** A task's fields, in the order in which both engines send them. Numbers may come as text. */
export const FIELDS = [
  'revision',
  'state',
  'next_due',
  'fencing_token',
  'lease_owner',
  'lease_slot',
  'lease_expires_at',
  'released_at',
  'last_run',
] as const;

/** An answer as both engines send it: whether it applied, then the {@link FIELDS}, with `null` for those that are unset. */
export type RawAnswer = readonly [applied: boolean, ...fields: (string | number | null)[]];

/** Reads the answer to `operation`. A state that it has just written is not sent back. */
export function decodeAnswer(raw: RawAnswer, operation: StoreOperation): StoreAnswer {
  const [applied, revision, state, nextDue, fencingToken, owner, slot, expiresAt, releasedAt, lastRun] = raw;
  if (revision === null || revision === undefined) return { applied, task: null };
  const task: StoredTask = {
    revision: Number(revision),
    state: applied && 'state' in operation ? operation.state : decodeText(state),
    nextDue: nextDue === null ? null : Number(nextDue),
    fencingToken: Number(fencingToken),
    lease: owner === null ? null : { owner: decodeText(owner), slot: Number(slot), expiresAt: Number(expiresAt) },
    releasedAt: releasedAt === null ? null : Number(releasedAt),
    lastRun: lastRun === null ? null : decodeText(lastRun),
  };
  return { applied, task };
}

/** An operation with every member that any kind has, and its texts encoded. */
export interface FlatOperation {
  readonly kind: StoreOperation['kind'];
  readonly revision?: number;
  readonly state?: string;
  readonly nextDue?: number | null;
  readonly slot?: number;
  readonly owner?: string;
  readonly lease?: number;
  readonly entry?: string;
  readonly keep?: number;
}

/** An operation as both engines take it. */
export function flatten(operation: StoreOperation): FlatOperation {
  const { kind, revision, state, nextDue, slot, owner, lease, run } = operation as FlatOperation & TaskRelease;
  return {
    kind,
    revision,
    state: state && encodeText(state),
    nextDue,
    slot,
    owner: owner && encodeText(owner),
    lease,
    entry: run && encodeText(run.entry),
    keep: run && Math.min(run.keep, MOST_ENTRIES),
  };
}
