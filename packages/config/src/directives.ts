import { didYouMean, quote } from '../../support/index.js';
import { ConfigError } from './config-error.js';
import { canonicalKey, restOf } from './relaxed-key.js';
import type { ConfigEntry, Source } from './source.js';

const NAMES = [
  'spring.application.json',
  'spring.config.activate.on-cloud-platform',
  'spring.config.activate.on-profile',
  'spring.config.additional-location',
  'spring.config.import',
  'spring.config.location',
  'spring.config.name',
  'spring.config.on-not-found',
  'spring.main.cloud-platform',
  'spring.profiles.active',
  'spring.profiles.default',
  'spring.profiles.include',
  // It only lets more names pass, and a name that is refused here is named.
  'spring.profiles.validate',
] as const;

/** A key that steers the loading. */
export type Directive = (typeof NAMES)[number];

const GROUP = 'spring.profiles.group';
const BY_CANONICAL = new Map<string, Directive>([
  ...NAMES.map((name) => [canonicalKey(name), name] as const),
  ['configactivateonprofile', 'spring.config.activate.on-profile'],
  ['configactivateoncloudplatform', 'spring.config.activate.on-cloud-platform'],
]);
const SECTIONS = ['spring.config', 'spring.config.activate'].map(canonicalKey);
const MAY_STEER = /spring|profile|config/i;
const RESERVED = /^spring[._](?:config[._]|profiles(?:$|[._[]))/i;
const IN_GROUP = /^spring[._]profiles[._]group[._[]+[^._[\]]/i;
const INDEX = /\[(\d+)\]$|_(\d+)_?$/;
/** Without `spring.` these may be an application's own keys, so they are named and not applied. */
const LACKS_PREFIX = /^profiles\.(?:group\.[^.[]+|include|default)(?:\[0\])?$/;

/** The keys of one source that steer the loading. Each is a list: its entries come in the order of their indexes. */
export class Directives {
  readonly #lists = new Map<Directive, Map<number, ConfigEntry>>();
  readonly #groups = new Map<string, Map<number, ConfigEntry>>();
  /** Of keys that look like directives, and are not applied. */
  readonly warnings: string[] = [];

  constructor(source: Source) {
    for (const entry of source) if (MAY_STEER.test(entry.key)) this.#add(entry);
  }

  get(name: Directive): ConfigEntry[] {
    return inOrder(this.#lists.get(name));
  }

  /** The members of each profile group, by the canonical form of its name. */
  get groups(): [name: string, members: ConfigEntry[]][] {
    return [...this.#groups].map(([name, items]) => [name, inOrder(items)]);
  }

  #add(entry: ConfigEntry): void {
    const { key, rawValue, origin, source } = entry;
    const [, stem = '', index] = /^(.*?)(\d{1,9})?$/s.exec(canonicalKey(key))!;
    const name = BY_CANONICAL.get(stem);
    if (name) return put(this.#lists, name, index, entry);
    if (IN_GROUP.test(key)) {
      const [, inBrackets, afterUnderscore] = INDEX.exec(key) ?? [];
      const group = canonicalKey(restOf(key.replace(INDEX, ''), GROUP));
      return put(this.#groups, group, inBrackets ?? afterUnderscore, entry);
    }
    // A section whose lines are all commented out.
    if (rawValue === '') return;
    if (stem === 'springprofiles' && source === 'file') throw legacyCondition(origin, rawValue);
    if (source === 'file' && SECTIONS.includes(stem)) {
      this.warnings.push(`${origin}: ${valueOfSection(key)}`);
    } else if (RESERVED.test(key)) {
      const hint = didYouMean(key.toLowerCase().replaceAll('_', '.'), [...NAMES, GROUP]) || ' Remove it.';
      this.warnings.push(`${origin}: ${quote(key)} is not supported, and has no effect.${hint}`);
    } else if (LACKS_PREFIX.test(key) || (stem === 'configimport' && /^(optional|configtree):/.test(rawValue))) {
      this.warnings.push(`${origin}: ${quote(key)} does not steer the loading. For that, put "spring." before it.`);
    }
  }
}

function put<Name>(
  lists: Map<Name, Map<number, ConfigEntry>>,
  name: Name,
  index: string | undefined,
  entry: ConfigEntry,
): void {
  lists.set(name, (lists.get(name) ?? new Map<number, ConfigEntry>()).set(Number(index ?? -1), entry));
}

function inOrder(items: ReadonlyMap<number, ConfigEntry> | undefined): ConfigEntry[] {
  return [...(items ?? [])].sort(([one], [other]) => one - other).map(([, entry]) => entry);
}

function valueOfSection(key: string): string {
  return `${quote(key)} is a section, and its value is not read. In YAML, write each key below it with a blank after the colon.`;
}

// Ignoring the key would apply one profile's schedules to all.
function legacyCondition(origin: string, value: string): ConfigError {
  if (/^\w+:\S/.test(value))
    return new ConfigError('ERR_CONFIG_PROFILE', `${origin}: ${valueOfSection('spring.profiles')}`);
  return new ConfigError(
    'ERR_CONFIG_PROFILE',
    `${origin}: "spring.profiles" is not supported. Write "spring.config.activate.on-profile" ` +
      'to limit this document to a profile, or "spring.profiles.active" to choose one.',
  );
}
