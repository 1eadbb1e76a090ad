import type { ConfigEntry } from '../../config/index.js';
import { EXECUTORS, SCHEDULERS, SETTINGS, TASKS } from './setting-table.js';

/** The keys below which the user chooses names. */
export const GROUPS: readonly string[] = [SCHEDULERS.prefix, EXECUTORS.prefix, TASKS];
/** Every fixed key. */
export const KEYS: readonly string[] = [...Object.keys(SETTINGS), ...GROUPS];
/** The prefixes under which every key must be known. */
export const OWN_PREFIXES: readonly string[] = [
  ...new Set(KEYS.flatMap((key) => /^[^.]+\.[^.]+(?=\.)/.exec(key) ?? [])),
];

/** Whether an entry comes from the environment or `.env`. */
export const isVariable = ({ source }: ConfigEntry): boolean => source === 'env' || source === 'dotenv';
/** A key without `spring.`. */
export const bare = (key: string): string => key.replace(/^spring[._]/i, '');
/** A dotted key without its last part. */
export const parentOf = (key: string): string => key.slice(0, key.lastIndexOf('.'));
/** The fixed keys below `parent`, without it. */
export const namesUnder = (parent: string): string[] =>
  KEYS.flatMap((known) => (known.startsWith(`${parent}.`) ? known.slice(parent.length + 1) : []));
