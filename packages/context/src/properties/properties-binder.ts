import { canonicalKey, type Config } from '../../../config/index.js';
import { type Logger, messageOf, printable, SchedulingError } from '../../../support/index.js';
import { classOf, injectionsOf } from '../adapter/class-metadata.js';
import type { Class } from '../common/extension-points.js';
import type { Faults } from '../common/faults.js';
import type { StartDecisions } from '../common/start-decisions.js';
import { assign } from './assign.js';
import { type PropertiesDefinition, propertiesOf } from './configuration-properties.js';
import { type Key, keysBelow, placeOf } from './keys.js';
import { shapeOfSchema } from './schema-shape.js';
import { shapeOfFields } from './shape.js';
import { UnknownKeys, valueAt } from './unknown-keys.js';
import { validate } from './validate.js';
import { ValueReader } from './value-reader.js';

const MOST_LINES = 50;

/** What the config holds for a class. */
interface Reading {
  readonly keys: readonly Key[];
  readonly input: Record<string, unknown>;
  readonly reader: ValueReader;
}

/** Fills the instances of `@ConfigurationProperties` classes. All of one class get the values that the first got. */
export class PropertiesBinder {
  readonly #read = new WeakMap<Class, Reading>();
  readonly #unknownKeys: UnknownKeys;

  constructor(private readonly parts: { config: Config; decisions: StartDecisions; faults: Faults; logger: Logger }) {
    this.#unknownKeys = new UnknownKeys(parts);
  }

  /**
   * Does nothing to an instance of another class. Throws an error that names each fault. A member that holds one of
   * `services` is no field.
   */
  fill(instance: object, services?: { has(value: object): boolean }): void {
    const type = classOf(instance);
    const definition = propertiesOf(type);
    if (!type || !definition) return;
    const isFirst = !this.#read.has(type);
    if (isFirst) this.#read.set(type, this.#readFor(instance, { ...definition, type, services }));
    const { keys, input: shared, reader } = this.#read.get(type)!;
    const { prefix, schema } = definition;
    const input = copyOf(shared);
    const faults = reader.faults.map(({ entry, message }) => `${placeOf(entry)}: ${message}`);
    const result = schema && faults.length === 0 ? validate(schema, { input, used: reader.used, prefix }) : undefined;
    const output = result && !result.faults ? result.output : undefined;
    if (isFirst) this.#unknownKeys.note(type, { keys, strays: reader.strays, output });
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
    this.#unknownKeys.warn();
  }

  #readFor(
    instance: object,
    {
      type,
      prefix,
      schema,
      services,
    }: PropertiesDefinition & { type: Class; services?: { has(value: object): boolean } },
  ): Reading {
    const { config, decisions, logger } = this.parts;
    const own = shapeOfFields(instance, { except: (value) => services?.has(value as object) ?? false });
    const shape = schema ? shapeOfSchema(schema, own) : own;
    const reader = new ValueReader(config, schema !== undefined);
    const keys = keysBelow(config, prefix);
    const input = (reader.read(shape, keys) ?? {}) as Record<string, unknown>;
    const fields = shape.kind === 'object' ? [...shape.fields.keys()] : [''];
    decisions.note(labelOf(type), (later) => textsOf(later, prefix, fields));
    if (!schema) {
      if (own.fields.size === 0)
        logger.warn(`${labelOf(type)}: it has no fields. Give each a default, or use a schema.`);
      for (const doubt of untypedFalses(instance, reader).slice(0, MOST_LINES)) logger.warn(printable(doubt));
    }
    return { keys, input, reader };
  }
}

/** `ssl?: boolean` compiles to a field without a type, and `'false'` in it would turn on what was meant to be off. */
function untypedFalses(instance: object, { used }: ValueReader): string[] {
  return used
    .filter(({ path, text }) => {
      if (text.toLowerCase() !== 'false') return false;
      const [owner, name] = [valueAt(instance, path.slice(0, -1)), path.at(-1)!];
      return Object.hasOwn(owner, name) && (Reflect.get(owner, name) ?? undefined) === undefined;
    })
    .map(({ entry }) => `${placeOf(entry)} stays text, which counts as true. Give its field a default of its type.`);
}

function labelOf(type: Class): string {
  return printable(`${type.name}, @ConfigurationProperties('${propertiesOf(type)!.prefix}')`);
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

/** `structuredClone` would give objects of another realm under Jest. */
function copyOf<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(copyOf) as Value;
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, copyOf(member)])) as Value;
}
