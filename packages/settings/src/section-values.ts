import { canonicalKey, type ConfigEntry } from '../../config/index.js';
import { isBlank, printable, quote } from '../../support/index.js';
import { bare, GROUPS, isVariable, KEYS, namesUnder, OWN_PREFIXES, parentOf } from './setting-keys.js';

const SECTIONS = new Map([...KEYS.map(parentOf), ...GROUPS].map((section) => [canonicalKey(section), section]));

/** The section that `key` names, if it names one. */
export function sectionOf(key: string): string | undefined {
  return SECTIONS.get(canonicalKey(bare(key)));
}

/** What is wrong, if `entry` gives a section a value or a list in place of keys. A value may hold a secret. */
export function checkSection(entry: ConfigEntry): { message: string; isFault: boolean } | undefined {
  const { key, origin, rawValue, source } = entry;
  const list = /^(.*?)\[0\]/s.exec(key)?.[1];
  const section = sectionOf(list ?? key);
  // Deeper down, a list is refused as an unknown key.
  if (!section || (list === undefined ? isBlank(rawValue) : !OWN_PREFIXES.includes(section))) return undefined;
  const names = namesUnder(section);
  const written = canonicalKey(/^\s*([\w.-]{1,100})\s*[:=]/.exec(rawValue)?.[1] ?? '');
  const meant = names.flatMap(withParents).find((name) => canonicalKey(name) === written);
  // `TASK=build` and `--task=build` are the application's own.
  if (key.toLowerCase() === 'task' && !meant && (isVariable(entry) || source === 'argv')) return undefined;

  const below = [...new Set(names.map((name) => name.split('.')[0]))].join(', ') || 'names, each with its options';
  const fix = meant ? `In YAML, write "${meant}: ", with a blank after the colon.` : `Put keys below it: ${below}.`;
  const what = list === undefined ? 'its value' : 'a list';
  return {
    message: `${quote(list ?? key)} (from ${printable(origin)}) is a section, and ${what} is not read. ${fix}`,
    // An application may use `task.scheduling=true` for a condition of its own.
    isFault: !isVariable(entry) && (meant !== undefined || OWN_PREFIXES.some((own) => section.startsWith(`${own}.`))),
  };
}

function withParents(name: string): string[] {
  return name.includes('.') ? [name, ...withParents(parentOf(name))] : [name];
}
