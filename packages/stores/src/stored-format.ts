import type { StoredTask } from '../../cluster/index.js';
import { type Reader, refuse, SchedulingError } from '../../support/index.js';

/** The version of what the stores keep. */
export const FORMAT_VERSION = 1;
export const DEFAULT_NAMESPACE = 'default';
/** The longest history that both engines can index. */
export const MOST_ENTRIES = 2 ** 31 - 1;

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

/** Undoes {@link encodeText}. */
export function decodeText(text: unknown): string {
  return String(text).replace(/%([0-9a-f]{4})/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

/** Reads a row or a hash, whose fields have the same names. Drivers give integers as text, numbers or bigints. */
export function decodeTask(fields: Record<string, unknown>): StoredTask | null {
  const optional = <Value>(name: string, read: (field: unknown) => Value): Value | null =>
    fields[name] === null || fields[name] === undefined ? null : read(fields[name]);
  return optional('revision', (revision) => ({
    revision: Number(revision),
    state: decodeText(fields.state),
    nextDue: optional('next_due', Number),
    fencingToken: Number(fields.fencing_token),
    lease: optional('lease_owner', (owner) => ({
      owner: decodeText(owner),
      slot: Number(fields.lease_slot),
      expiresAt: Number(fields.lease_expires_at),
    })),
    releasedAt: optional('released_at', Number),
    lastRun: optional('last_run', decodeText),
  }));
}
