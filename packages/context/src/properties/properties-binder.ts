import { canonicalKey, type Config, type ConfigEntry } from '../../../config/index.js';
import { type Logger, messageOf, nearestWord, printable, SchedulingError } from '../../../support/index.js';
import { classOf, injectionsOf } from '../adapter/class-metadata.js';
import type { Class } from '../common/extension-points.js';
import type { Faults } from '../common/faults.js';
import type { StartDecisions } from '../common/start-decisions.js';
import { assign } from './assign.js';
import { type PropertiesDefinition, propertiesOf } from './configuration-properties.js';
import { firstLevel, isVariable, type Key, keyAt, keysBelow, placeOf } from './keys.js';
import { ANY, type Shape, shapeOfFields, shapeOfSchema } from './shape.js';
import { validate } from './validate.js';
import { type Path, type Stray, ValueReader } from './value-reader.js';

const MOST_LINES = 50;

/** Fills the instances of `@ConfigurationProperties` classes. All of one class get the values that the first got. */
export class PropertiesBinder {
  readonly #read = new WeakMap<Class, { input: Record<string, unknown>; reader: ValueReader }>();
  /** What some class has a field for. */
  readonly #claimed = new Set<ConfigEntry>();
  readonly #strays: (Stray & { type: Class })[] = [];
  #warns = false;

  constructor(private readonly parts: { config: Config; decisions: StartDecisions; faults: Faults; logger: Logger }) {}

  /** Does nothing to an instance of another class. Throws an error that names each fault. */
  fill(instance: object): void {
    const type = classOf(instance);
    const definition = propertiesOf(type);
    if (!type || !definition) return;
    const isFirst = !this.#read.has(type);
    if (isFirst) this.#read.set(type, this.#readFor(instance, type, definition));
    const { input: shared, reader } = this.#read.get(type)!;
    const { prefix, schema } = definition;
    const input = copyOf(shared);
    const faults = reader.faults.map(({ entry, message }) => `${placeOf(entry)}: ${message}`);
    const result = schema && faults.length === 0 ? validate(schema, { input, used: reader.used, prefix }) : undefined;
    const output = result && !result.faults ? result.output : undefined;
    if (isFirst) this.#noteStrays(type, reader, output);
    faults.push(...(result?.faults ?? []));
    if (faults.length > 0) {
      const more = faults.length - MOST_LINES - 1;
      const lines = more > 0 ? [...faults.slice(0, MOST_LINES), `and ${more + 1} more.`] : faults;
      throw new SchedulingError('ERR_INVALID_PROPERTIES', `${labelOf(type)}: ${lines.map(printable).join(' ')}`);
    }
    assign(instance, output ?? input);
  }

  /** Tries each of `types` that has had no instance on one made for the purpose, so that its faults fail the start. */
  tryUnbuilt(types: Iterable<Class>): Class[] {
    const untried: Class[] = [];
    for (const type of new Set(types)) {
      if (this.#read.has(type)) continue;
      if (type.length > 0 || injectionsOf(type).length > 0) untried.push(type);
      else {
        try {
          this.fill(new (type as new () => object)());
        } catch (error) {
          this.parts.faults.report(messageOf(error), error);
        }
      }
    }
    return untried;
  }

  /** Warns of the keys that nothing has a use for: now, when all that reads keys has done so, and from now on. */
  warnOfUnknownKeys(): void {
    this.#warns = true;
    const { config, logger } = this.parts;
    const unused = this.#strays
      .splice(0)
      .filter(({ key: { entry } }) => !this.#claimed.has(entry) && !config.wasAskedFor(entry.key));
    const lines = new Map<ConfigEntry, string>();
    for (const { key, path, fields, type } of unused) {
      if (lines.size === MOST_LINES) return logger.warn('More keys have no field. They are not listed.');
      const { prefix, schema } = propertiesOf(type)!;
      const nearest = nearestField(key, fields);
      if (lines.has(key.entry) || (nearest === undefined && !key.certain)) continue;
      const advice = schema ? ' Remove it, or add it to the schema.' : ' Remove it, or add a field with a default.';
      const hint = nearest === undefined ? advice : ` Did you mean "${keyAt(prefix, [...path, nearest])}"?`;
      lines.set(key.entry, `${placeOf(key.entry)} is not a setting of ${type.name}.${hint}`);
      logger.warn(printable(lines.get(key.entry)!));
    }
  }

  #readFor(
    instance: object,
    type: Class,
    { prefix, schema }: PropertiesDefinition,
  ): { input: Record<string, unknown>; reader: ValueReader } {
    const { config, decisions } = this.parts;
    const shape = schema ? rootOf(shapeOfSchema(schema as object), instance) : shapeOfFields(instance);
    const reader = new ValueReader(config, schema !== undefined);
    const keys = keysBelow(config, prefix);
    const input = (reader.read(shape, keys) ?? {}) as Record<string, unknown>;
    const strays = new Set(reader.strays.map(({ key }) => key.entry));
    for (const { entry } of keys) if (!strays.has(entry)) this.#claimed.add(entry);
    const fields = shape.kind === 'object' ? [...shape.fields.keys()] : [''];
    decisions.note(labelOf(type), (later) => textsOf(later, prefix, fields));
    return { input, reader };
  }

  #noteStrays(type: Class, { strays }: ValueReader, output: object | undefined): void {
    for (const stray of strays) {
      const { path, passedAs, key } = stray;
      const place = valueAt(output, path);
      // The schema has let it through.
      if (passedAs !== undefined && Object.hasOwn(place, passedAs)) this.#claimed.add(key.entry);
      else this.#strays.push({ ...stray, fields: [...stray.fields, ...Object.keys(place)], type });
    }
    if (this.#warns) this.warnOfUnknownKeys();
  }
}

function labelOf(type: Class): string {
  return printable(`${type.name}, @ConfigurationProperties('${propertiesOf(type)!.prefix}')`);
}

/** Of a schema that does not show its fields, those of the class are the best guess. Their values stay text. */
function rootOf(shape: Shape, instance: object): Shape {
  if (shape.kind !== 'any') return shape;
  const fields = [...shapeOfFields(instance).fields].map(([name, own]) => [name, () => asText(own())] as const);
  return { kind: 'object', fields: new Map(fields), open: 'wide', required: true };
}

function asText(shape: Shape): Shape {
  if (shape.kind === 'list' || shape.kind === 'map') return { ...shape, item: () => asText(shape.item()) };
  if (shape.kind !== 'object') return ANY;
  const fields = [...shape.fields].map(([name, own]) => [name, () => asText(own())] as const);
  return { kind: 'object', fields: new Map(fields), open: 'wide' };
}

/** The values that may go to `fields`. Other keys, such as the schedule of a task, may well follow a reload. */
function textsOf(config: Config, prefix: string, fields: readonly string[]): Map<string, string> {
  const starts = fields.map(canonicalKey);
  const keys = keysBelow(config, prefix).filter(({ rest }) =>
    starts.some((start) => canonicalKey(rest).startsWith(start)),
  );
  const winners = new Map(keys.map(({ entry }) => [canonicalKey(entry.key), entry]));
  return new Map([...winners].map(([key, entry]) => [key, config.textOf(entry)]));
}

function nearestField(key: Key, fields: readonly string[]): string | undefined {
  const byCanonical = new Map(fields.map((field) => [canonicalKey(field), field]));
  for (const name of [key.rest, firstLevel(key, { byWord: isVariable(key) }).name]) {
    const canonical = canonicalKey(name);
    const guess = nearestWord(canonical, byCanonical.keys());
    // `MAIL_HOST_NAME` is not a slip of `host`.
    if (guess !== undefined && (guess !== canonical || key.certain)) return byCanonical.get(guess);
  }
  return undefined;
}

function valueAt(root: unknown, path: Path): object {
  const value = path.reduce((outer, step) => (outer as Record<string, unknown> | undefined)?.[step], root);
  return typeof value === 'object' && value !== null ? value : {};
}

/** `structuredClone` would give objects of another realm under Jest. */
function copyOf<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(copyOf) as Value;
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, copyOf(member)])) as Value;
}
