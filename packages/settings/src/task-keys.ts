import { canonicalKey } from '../../config/index.js';
import { definitionReaders, NESTED_OPTIONS } from '../../scheduling/index.js';
import { didYouMean } from '../../support/index.js';
import { TASKS } from './setting-table.js';

/** A key below {@link TASKS}, taken apart. */
export interface TaskKey {
  readonly name: string;
  readonly option: string;
  /** The member of an option that is an object. */
  readonly member: string | undefined;
  /** The place in a list. */
  readonly index: number | undefined;
}

const ONLY_IN_CODE = ['name', 'component', 'gate', 'exclude.when', 'retry.when'];
const PATHS = ['ref', 'method', ...Object.keys(definitionReaders)]
  .flatMap((option) => [option, ...(NESTED_OPTIONS[option]?.members ?? []).map((member) => `${option}.${member}`)])
  .filter((path) => !ONLY_IN_CODE.includes(path));
const BY_CANONICAL = new Map(PATHS.map((path) => [canonicalKey(path), path]));
const MOST_WORDS = 4;

/** Names hold dots (`Reports.daily`), so the option is the longest end of the key that is one. */
export function parseTaskKey(rest: string): TaskKey | undefined {
  const [, key = rest, inBrackets, afterUnderscore] = /^(.*?)(?:\[(\d{1,6})\]|_(\d{1,6})_?)$/s.exec(rest) ?? [];
  const index = inBrackets ?? afterUnderscore;
  for (const at of dividersOf(key)) {
    const [option, member] = BY_CANONICAL.get(canonicalKey(key.slice(at + 1)))?.split('.') ?? [];
    const name = key.slice(0, at).replace(/^\[(.*)\]$/s, '$1');
    if (option && name) return { name, option, member, index: index === undefined ? undefined : Number(index) };
  }
  return undefined;
}

/** What to tell somebody whose key {@link parseTaskKey} cannot read. */
export function hintFor(rest: string): string {
  const kebab = PATHS.map((path) => path.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`));
  const hints = dividersOf(rest).map((at) => didYouMean(rest.slice(at + 1).replaceAll('_', '-'), kebab));
  return hints.find(Boolean) ?? ` Write ${TASKS}.<name>.<option>, with ref, method or an option of @Scheduled.`;
}

function dividersOf(key: string): number[] {
  const divider = key.includes('.') ? '.' : '_';
  const found: number[] = [];
  for (let at = key.lastIndexOf(divider); at > 0 && found.length < MOST_WORDS; at = key.lastIndexOf(divider, at - 1)) {
    found.unshift(at);
  }
  return found;
}
