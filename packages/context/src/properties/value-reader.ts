import { type Config, type ConfigEntry, isBelow, isSameKey, relax, restOf } from '../../../config/index.js';
import { isBlank, messageOf, readBoolean, readNumber, unlessThrows } from '../../../support/index.js';
import { camelCase, firstLevel, type Key } from './keys.js';
import { ANY, type ObjectShape, type Shape } from './shape.js';

export type Path = readonly (string | number)[];

/** A key that matches no field of the object at `path`. */
export interface Stray {
  readonly key: Key;
  readonly path: Path;
  readonly fields: readonly string[];
  /** The name under which a schema was given it. */
  readonly passedAs?: string;
}

const DEEPEST = 100;
const EXPECTED = {
  text: 'one value, not keys below it',
  number: 'a number',
  boolean: 'true or false',
  object: 'keys below it, not a value',
  map: 'keys below it, not a value',
};

/** Makes plain objects, lists and values of config keys, by a shape. What is not set is left out. */
export class ValueReader {
  /** Where each value came from. */
  readonly used: { path: Path; entry: ConfigEntry; text: string }[] = [];
  readonly strays: Stray[] = [];
  /** None shows a value. */
  readonly faults: { entry: ConfigEntry; message: string }[] = [];

  /** With `forSchema`, text that cannot be converted is kept, as the schema may have a use or a message for it. */
  constructor(
    private readonly config: Config,
    private readonly forSchema: boolean,
  ) {}

  /** `keys` come with the strongest last. */
  read(shape: Shape, keys: readonly Key[], path: Path = []): unknown {
    const strongest = keys.at(-1);
    if (!strongest) return shape.kind === 'object' && shape.required ? this.#object(shape, [], path) : undefined;
    if (path.length > DEEPEST) return this.#fault(strongest, `it is nested deeper than ${DEEPEST} levels.`);
    const own = keys.findLast(({ rest }) => rest === '');
    const below = keys.filter(({ rest }) => rest !== '');
    switch (shape.kind) {
      case 'other':
        return this.#fault(strongest, 'its field is of a type that text does not convert to. Give the class a schema.');
      case 'list':
        return this.#list(shape.item, keys, path);
      case 'any':
        return this.#any(keys, path);
      case 'object':
      case 'map':
        if (own && !isBlank(own.entry.rawValue)) this.#fault(own, `expected ${EXPECTED[shape.kind]}.`);
        if (shape.kind === 'map') return this.#map(shape.item(), below, path);
        return below.length > 0 ? this.#object(shape, below, path) : this.read(shape, [], path);
      default: {
        for (const key of below) this.#fault(key, `expected ${EXPECTED.text}.`);
        const text = own && this.#text(own, path);
        return text === undefined ? undefined : this.#convert(shape, text, own!);
      }
    }
  }

  #object(shape: ObjectShape, keys: readonly Key[], path: Path): Record<string, unknown> {
    const names = [...shape.fields.keys()];
    // The longest first, so that `SMTP_HOST` is `smtpHost` if there is one, and otherwise `smtp.host`.
    const fields = names
      .map((name) => ({ name, relaxed: relax(name), shape: shape.fields.get(name)!, keys: [] as Key[] }))
      .sort((one, other) => other.relaxed.canonical.length - one.relaxed.canonical.length);
    const others: Key[] = [];
    for (const key of keys) {
      const rest = relax(key.rest);
      const field = fields.find(({ relaxed, shape: shapeOf }) => {
        if (!isBelow(rest, relaxed)) return isSameKey(rest, relaxed);
        // `host-name` is no part of `host`, unless that is known to have parts.
        const { kind } = shapeOf();
        const after = restOf(key.rest, relaxed.canonical);
        if (rest.levels.includes(relaxed.canonical.length) || kind === 'object') return true;
        return key.variable && (kind === 'map' || (/^(?:list|any)$/.test(kind) && /^\d+(?:_|$)/.test(after)));
      });
      if (!field) others.push(key);
      else field.keys.push({ ...key, rest: isBelow(rest, field.relaxed) ? restOf(key.rest, field.name) : '' });
    }
    const passed = new Set(others.filter((key) => shape.open && (key.certain || shape.open === 'wide')));
    for (const key of others) {
      const passedAs = passed.has(key) ? nameOf(key).name : undefined;
      this.strays.push({ key, path, fields: names, passedAs });
    }
    const values = fields
      .filter((field) => field.keys.length > 0 || this.forSchema)
      .map(({ name, shape: shapeOf, keys: own }) => [name, this.read(shapeOf(), own, [...path, name])] as const);
    return { ...this.#members(shape.others?.() ?? ANY, [...passed].map(nameOf), path), ...defined(values) };
  }

  /** A list comes whole from the strongest source that has any of it. */
  #list(item: (index: number) => Shape, all: readonly Key[], path: Path): unknown[] | undefined {
    const { rank, rest } = all.at(-1)!;
    const keys = all.filter((key) => key.rank === rank && (key.rest === '') === (rest === ''));
    if (rest === '') {
      const key = keys.at(-1)!;
      const texts = this.#text(key, path)?.split(',');
      const filled = texts?.map((text) => text.trim()).filter((text) => text !== '');
      return filled?.map((text, index) => this.#convert(item(index), text, key));
    }
    const items = new Map<number, Key[]>();
    for (const { name, key } of keys.map((one) => firstLevel(one, { byWord: true }))) {
      if (/^\d+$/.test(name)) add(items, Number(name), key);
      else this.#fault(key, 'expected an item of a list, such as [0].');
    }
    return [...items]
      .sort(([one], [other]) => one - other)
      .flatMap(([index, own], position, sorted) => {
        const expected = position === 0 ? 0 : sorted[position - 1]![0] + 1;
        if (index !== expected) {
          this.#fault(
            own[0]!,
            `item ${expected} is missing. A list comes whole from one source, so give all its items.`,
          );
        }
        const value = this.read(item(index), own, [...path, index]);
        return value === undefined ? [] : [value];
      });
  }

  #map(item: Shape, keys: readonly Key[], path: Path): Record<string, unknown> {
    const isFlat = /^(?:text|number|boolean)$/.test(item.kind);
    const named = keys.map((key) => {
      const first = firstLevel(key, { byWord: item.kind !== 'any' });
      if (!isFlat || first.bracketed) return first;
      // As in Boot, the name of a single value keeps its dots.
      return { name: key.variable ? key.rest.toLowerCase() : key.rest, key: { ...key, rest: '' } };
    });
    return this.#members(item, named, path);
  }

  #any(keys: readonly Key[], path: Path): unknown {
    const strongest = keys.at(-1)!;
    if (strongest.rest === '') return this.#text(strongest, path);
    if (/^\[\d+\]/.test(strongest.rest) || (strongest.variable && /^\d+(?:_|$)/.test(strongest.rest))) {
      return this.#list(() => ANY, keys, path);
    }
    return this.#members(ANY, keys.filter(({ rest }) => rest !== '').map(nameOf), path);
  }

  /** A variable cannot keep the spelling of a name, so it overrides the member that a file has under another. */
  #members(item: Shape, named: readonly { name: string; key: Key }[], path: Path): Record<string, unknown> {
    const spellings = new Map<string, string>();
    for (const { name, key } of named) if (!key.variable) spellings.set(relax(name).canonical, name);
    const members = new Map<string, Key[]>();
    for (const { name, key } of named) {
      add(members, (key.variable && spellings.get(relax(name).canonical)) || name, key);
    }
    return defined([...members].map(([name, keys]) => [name, this.read(item, keys, [...path, name])]));
  }

  #text(key: Key, path: Path): string | undefined {
    try {
      const text = this.config.textOf(key.entry);
      this.used.push({ path, entry: key.entry, text });
      return text;
    } catch (error) {
      return this.#fault(key, messageOf(error));
    }
  }

  #convert(shape: Shape, text: string, key: Key): unknown {
    const { kind } = shape;
    if (kind === 'text' || kind === 'any') return text;
    if (kind !== 'number' && kind !== 'boolean') return this.#fault(key, 'expected a list of items, not one value.');
    if (isBlank(text)) return undefined;
    const value = unlessThrows<unknown>(() => (kind === 'number' ? readNumber(text) : readBoolean(text)));
    const isKept = this.forSchema && !(shape.kind === 'boolean' && shape.coerced);
    return value ?? (isKept ? text : this.#fault(key, `expected ${EXPECTED[kind]}.`));
  }

  #fault({ entry }: Key, message: string): undefined {
    this.faults.push({ entry, message });
    return undefined;
  }
}

/** The first level of a key as the name of a field. One in brackets stays as it is. */
function nameOf(whole: Key): { name: string; key: Key } {
  const { name, bracketed, key } = firstLevel(whole, { byWord: false });
  return { name: bracketed ? name : camelCase(name), key };
}

function add<Name>(groups: Map<Name, Key[]>, name: Name, key: Key): void {
  if (!groups.get(name)?.push(key)) groups.set(name, [key]);
}

function defined(members: readonly (readonly [string, unknown])[]): Record<string, unknown> {
  return Object.fromEntries(members.filter(([name, value]) => value !== undefined && name !== '__proto__'));
}
