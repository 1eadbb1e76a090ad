import { canonicalKey, type Config, type ConfigEntry, serviceOf } from '../../config/index.js';
import { mayBeEmpty, mergeDefinition, NESTED_OPTIONS, type RawDefinition } from '../../scheduling/index.js';
import { isBlank, printable, quote, unlessThrows } from '../../support/index.js';
import { TASKS } from './setting-table.js';
import { hintFor, parseTaskKey, type TaskKey } from './task-keys.js';

type Fields = Record<string, unknown>;

/** What the config says of one task. */
export class TaskSection {
  /** Where each option was written. */
  readonly origins = new Map<string, string[]>();
  /** The options of each file or other source, lowest first. */
  readonly #layers = new Map<string, Fields>();

  constructor(readonly name: string) {}

  /** Whether it declares a task, as opposed to overriding one. */
  get declares(): boolean {
    return this.origins.has('ref');
  }

  /** Where it begins. */
  get origin(): string {
    return printable(this.origins.values().next().value![0]!);
  }

  add({ option, member, index }: TaskKey, entry: ConfigEntry): void {
    const { rawValue, origin } = entry;
    const place = placeOf(entry);
    const layer = this.#layers.get(place) ?? {};
    this.#layers.set(place, layer);
    const holder = member === undefined ? layer : (layer[option] = expanded(option, layer[option]));
    const key = member ?? option;
    if (index !== undefined) holder[key] = [holder[key] ?? [], rawValue].flat();
    else holder[key] = member === undefined ? overlay(option, holder[key], rawValue) : rawValue;
    this.origins.set(option, [...(this.origins.get(option) ?? []), origin]);
  }

  /** Lays its options over `base`. A schedule from a higher source displaces one from a lower. */
  applyTo(base: RawDefinition): RawDefinition {
    let definition = base;
    for (const layer of this.#layers.values()) {
      const changes = Object.entries(layer).map(([option, value]) => [
        option,
        overlay(option, definition[option], value),
      ]);
      definition = mergeDefinition(definition, Object.fromEntries(changes) as RawDefinition);
    }
    return definition;
  }
}

/** An option as an object, also where a single value stands for one. */
function expanded(option: string, value: unknown): Fields {
  if (value === undefined || typeof value === 'object') return { ...value };
  return { [NESTED_OPTIONS[option]!.shorthand]: value };
}

function overlay(option: string, lower: unknown, higher: unknown): unknown {
  if (!NESTED_OPTIONS[option] || lower === undefined) return higher;
  const [base, changes] = [expanded(option, lower), expanded(option, higher)];
  // A limit means something else under another policy.
  const replaces = typeof higher !== 'object' && 'policy' in changes && changes.policy !== base.policy;
  return replaces ? higher : { ...base, ...changes };
}

/** What all spellings of a task's name share. A variable's name has `_2` for `#2`. */
export function idOf(name: string): string {
  return canonicalKey(name.replaceAll('#', '.'));
}

/** Reads `task.scheduling.tasks.*`, by the {@link idOf} each task's name. */
export function readTaskSections(config: Config, report: (message: string) => void): Map<string, TaskSection> {
  const sections = new Map<string, TaskSection>();
  const names = declaredNames(config, report);
  for (const entry of config.childrenOf(TASKS)) {
    if (serviceOf(entry, config)) continue;
    const key = parseTaskKey(entry.rest);
    if (!key) {
      report(`${quote(entry.key)} (from ${printable(entry.origin)}) is not an option of a task.${hintFor(entry.rest)}`);
      continue;
    }
    // Left out here, an empty option overrides nothing. A placeholder at fault is reported with the task.
    const isEmpty = isBlank(unlessThrows(() => config.resolve(entry.rawValue)));
    if (isEmpty && mayBeEmpty(key.option, key.member)) continue;
    const id = idOf(key.name);
    const section = sections.get(id) ?? new TaskSection(names.get(id) ?? key.name);
    sections.set(id, section);
    section.add(key, isEmpty ? { ...entry, rawValue: '' } : entry);
  }
  return sections;
}

/** Each declared task's name as its lowest source spells it. Two spellings in one source would merge two tasks. */
function declaredNames(config: Config, report: (message: string) => void): Map<string, string> {
  const first = new Map<string, { name: string; entry: ConfigEntry }>();
  for (const entry of config.childrenOf(TASKS, true)) {
    const key = parseTaskKey(entry.rest);
    if (key?.option !== 'ref') continue;
    const name = /^[A-Z\d_]+$/.test(entry.key) ? key.name.toLowerCase().replaceAll('_', '-') : key.name;
    const other = first.get(idOf(name));
    if (!other) first.set(idOf(name), { name, entry });
    else if (other.name !== name && placeOf(other.entry) === placeOf(entry)) {
      report(
        `${quote(name)} (${printable(entry.origin)}) and ${quote(other.name)} are one name in config. Rename one.`,
      );
    }
  }
  return new Map([...first].map(([id, { name }]) => [id, name]));
}

function placeOf({ source, origin }: ConfigEntry): string {
  return source === 'file' || source === 'dotenv' ? origin.replace(/:\d+$/, '') : source;
}
