import { canonicalKey, type Config, type ConfigEntry, isServiceAddress, serviceOf } from '../../config/index.js';
import type { StartupFault } from '../../context/index.js';
import { didYouMean, isBlank, messageOf, printable, quote } from '../../support/index.js';
import { checkSection, sectionOf } from './section-values.js';
import { bare, GROUPS, isVariable, namesUnder, OWN_PREFIXES, parentOf } from './setting-keys.js';
import { type Setting, SETTINGS, type Table, type Values } from './setting-table.js';
import { TaskEntries } from './task-entries.js';
import type { ValueKind } from './value-kinds.js';

/** One named scheduler or executor. */
export interface Named<Rows extends Table> {
  readonly name: string;
  readonly key: string;
  readonly values: Values<Rows>;
}

/** One pass over a config. It throws nothing: a value that cannot be used is a fault, and counts as not set. */
export class SettingsReader {
  readonly faults: StartupFault[] = [];
  readonly warnings: string[] = [];
  /** Of keys that do nothing here, but are right in a file that Spring Boot reads too. */
  readonly notes: string[] = [];
  /** Each setting that is set, by canonical key. */
  readonly found = new Map<string, { key: string; value: unknown; applies: Setting['applies'] }>();
  readonly #claimed = new Set<ConfigEntry>();
  readonly #origins = new Map<string, string>();
  readonly #entries = new Map<string, ConfigEntry[]>();
  readonly #written: TaskEntries;

  constructor(private readonly config: Config) {
    this.#written = new TaskEntries(config);
  }

  /** The settings with a fixed key. */
  fixed(): Values<typeof SETTINGS> {
    const values: Record<string, unknown> = {};
    for (const [key, setting] of Object.entries<Setting>(SETTINGS)) {
      for (const spelling of [key, `spring.${key}`]) {
        if (this.config.originOf(spelling) === undefined) continue;
        const wanted = canonicalKey(spelling);
        for (const entry of this.#below(parentOf(spelling))) {
          if (canonicalKey(entry.key) === wanted) this.#claimed.add(entry);
        }
      }
      const value = this.#read(key, key, setting);
      if (value === undefined) continue;
      values[key] = value;
      if (setting.applies === 'never') this.note(key, `${setting.description.replaceAll('`', '')}.`);
    }
    return values;
  }

  /** A key of Spring Boot's outside `task`. It may be meant for another program, so a fault in it is only a warning. */
  borrowed<Value>(key: string, kind: ValueKind<Value>): Value | undefined {
    const origin = this.config.originOf(key);
    if (origin === undefined) return undefined;
    this.#origins.set(key, origin);
    try {
      const text = this.config.get(key);
      if (isBlank(text)) return undefined;
      const value = kind.read(text);
      this.found.set(canonicalKey(key), { key, value, applies: 'restart' });
      return value;
    } catch (error) {
      return void this.warn(key, `${messageOf(error)} It is not used.`);
    }
  }

  /** The pools below `prefix`. All spellings of a name are one pool, called as a file first writes it. */
  named<Rows extends Table>({ prefix, rows }: { prefix: string; rows: Rows }): Named<Rows>[] {
    const options = new Map(Object.keys(rows).map((option) => [canonicalKey(option), option]));
    const pools = new Map<string, { name: string; spelt: boolean; keys: Map<string, string> }>();
    for (const entry of this.config.childrenOf(prefix)) {
      if (serviceOf(entry, this.config)) continue;
      const spelt = /[.[]/.test(entry.key);
      const readings = splitsOf(entry.rest, spelt);
      const empty = spelt && entry.rawValue === '';
      const match = readings.find(([, rest]) => options.has(canonicalKey(rest)) || (empty && isSection(rest, rows)));
      if (!match) {
        const [name, meant] =
          readings
            .map(([name, rest]) => [name, nearest(rest.replace(/^pool\.(?!size)/, ''), Object.keys(rows))])
            .find(([, meant]) => meant) ?? [];
        const hint = `The settings of ${prefix}.<name> are ${Object.keys(rows).join(', ')}.`;
        this.#unknown(entry, !isVariable(entry), meant && `${prefix}.${name}.${meant}`, hint);
        continue;
      }
      // A variable without a value declares no pool, which would displace the default.
      if (!spelt && isBlank(entry.rawValue)) continue;
      const [name, rest] = match;
      const pool = pools.get(canonicalKey(name)) ?? { name, spelt, keys: new Map<string, string>() };
      if (spelt && !pool.spelt) Object.assign(pool, { name, spelt });
      const option = options.get(canonicalKey(rest));
      // The highest source comes last.
      if (option) pool.keys.set(option, entry.key);
      pools.set(canonicalKey(name), pool);
    }
    return [...pools.values()].map(({ name, keys }) => {
      const key = `${prefix}.${name}`;
      this.found.set(canonicalKey(key), { key, value: name, applies: 'restart' });
      const values = [...keys].map(([option, as]) => [option, this.#read(`${key}.${option}`, as, rows[option]!)]);
      return {
        name,
        key,
        values: Object.fromEntries(values.filter(([, value]) => value !== undefined)) as Values<Rows>,
      };
    });
  }

  /** Reports the keys that nothing has read. */
  checkRest(): void {
    for (const entry of GROUPS.flatMap((group) => this.#below(group))) this.#claimed.add(entry);
    for (const entry of new Set([...this.#below('task'), ...this.#below('spring.task')])) {
      if (this.#claimed.has(entry) || sectionOf(entry.key) || serviceOf(entry, this.config)) continue;
      const key = bare(entry.key);
      // `task.execution-time` is the application's own key, and a platform may set TASK_EXECUTION_ROLE_ARN.
      const prefix = OWN_PREFIXES.find((own) => key.toLowerCase().startsWith(`${own}.`));
      const hint = `The settings there are ${namesUnder(prefix ?? 'task').join(', ')}.`;
      const strict = prefix !== undefined && !isVariable(entry);
      this.#unknown(entry, strict, suggest(key, strict), hint);
    }
    for (const { message, isFault } of this.#written.highest().flatMap((entry) => checkSection(entry) ?? [])) {
      if (isFault) this.faults.push({ message });
      else if (!this.warnings.includes(message)) this.warnings.push(message);
    }
    this.warnings.push(...this.#written.warnings());
  }

  /** Whether a key that has been read was set. */
  has(key: string): boolean {
    return this.#origins.has(key);
  }

  /** A key with where it was set, to begin a message. */
  label(key: string): string {
    return `${printable(key)} (from ${printable(this.#origins.get(key) ?? 'the config')})`;
  }

  /** Adds a fault of a key that has been read. */
  refuse(key: string, problem: string, cause?: unknown): void {
    this.faults.push({ message: `${this.label(key)}: ${problem}`, cause });
  }

  /** Adds a warning about a key that has been read. */
  warn(key: string, problem: string): void {
    this.warnings.push(`${this.label(key)}: ${problem}`);
  }

  /** Adds a note about a key that has been read. */
  note(key: string, remark: string): void {
    this.notes.push(`${this.label(key)}: ${remark}`);
  }

  #below(prefix: string): ConfigEntry[] {
    if (!this.#entries.has(prefix)) this.#entries.set(prefix, this.config.entries(prefix));
    return this.#entries.get(prefix)!;
  }

  /** An empty value counts as not set. */
  #read(key: string, spelling: string, { kind, applies }: Setting): unknown {
    const written = this.#written.find(spelling);
    if (!written) return undefined;
    let text = '';
    try {
      text = written.read() ?? '';
      if (isBlank(text)) return undefined;
      const value = kind.read(text);
      this.#origins.set(key, written.origin);
      this.found.set(canonicalKey(key), { key, value, applies });
      return value;
    } catch (error) {
      this.#origins.set(key, written.origin);
      const cause = isServiceAddress(text)
        ? ' Kubernetes sets such a variable for each Service: use another name.'
        : '';
      return this.refuse(key, messageOf(error) + cause, error);
    }
  }

  #unknown({ key, origin }: ConfigEntry, strict: boolean, meant: string | undefined, otherwise: string): void {
    const hint = meant ? `Did you mean ${quote(meant)}?` : otherwise;
    const message = `${quote(key)} (from ${printable(origin)}) is not a setting. ${hint}`;
    if (strict) this.faults.push({ message });
    else if (meant) this.warnings.push(message);
  }
}

/** The ways to divide text into a name and an option. A variable does not show where its name ends. */
function splitsOf(text: string, spelt: boolean): [name: string, rest: string][] {
  const [, bracketed, rest = ''] = /^\[([^\]]+)\]\.?(.*)$/s.exec(text) ?? [];
  // `[0]` is an item of a list, which has no name.
  if (bracketed !== undefined) return /^\s*\d*\s*$/.test(bracketed) ? [] : [[bracketed.trim(), rest]];
  const divider = spelt ? '.' : '-';
  const parts = (spelt ? text.split('.') : text.toLowerCase().split('_')).filter((part) => part.trim());
  if (parts.length === 1) return [[parts[0]!, '']];
  // `mail.pool.core-size` is a slip, and does not declare `mail.pool`.
  const end = parts.findIndex((part, at) => spelt && at > 0 && /^(pool|shutdown)$/i.test(part));
  return parts
    .slice(1, end < 0 ? undefined : end + 1)
    .map((_, at) => [parts.slice(0, at + 1).join(divider), parts.slice(at + 1).join(divider)]);
}

/** Whether `key` only holds others, as does a YAML section whose lines are all commented out. */
function isSection(key: string, rows: Table): boolean {
  return key === '' || Object.keys(rows).some((known) => known.startsWith(`${key.toLowerCase()}.`));
}

function nearest(word: string, candidates: readonly string[]): string | undefined {
  const hint = didYouMean(canonicalKey(word), candidates.map(canonicalKey));
  return candidates.find((candidate) => hint.includes(quote(canonicalKey(candidate))));
}

// What all keys share is left out of the comparison, or it would make any short key a near miss.
function suggest(key: string, guess: boolean): string | undefined {
  const [, section = '', rest = ''] = /^task[._]([^._]+)[._](.+)$/is.exec(key) ?? [];
  const prefix = OWN_PREFIXES.find((own) => nearest(section, [own.slice('task.'.length)]));
  if (!prefix) {
    const meant = nearest(key.slice('task.'.length), namesUnder('task'));
    return meant?.includes('.') === false ? `task.${meant}` : undefined;
  }
  const names = namesUnder(prefix);
  const misplaced = (name: string): boolean => guess && canonicalKey(name).endsWith(canonicalKey(rest));
  const meant = nearest(rest, names) ?? names.find(misplaced);
  if (meant) return `${prefix}.${meant}`;
  const [, first = '', tail = ''] = /^([^._[]+)(.*)$/s.exec(rest) ?? [];
  const group = nearest(
    first,
    names.filter((name) => GROUPS.includes(`${prefix}.${name}`)),
  );
  return group && tail ? `${prefix}.${group}${tail}` : undefined;
}
