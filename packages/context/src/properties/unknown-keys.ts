import { canonicalKey, type Config, type ConfigEntry } from '../../../config/index.js';
import { type Logger, nearestWord, printable } from '../../../support/index.js';
import type { Class } from '../common/extension-points.js';
import { propertiesOf } from './configuration-properties.js';
import { firstLevel, type Key, keyAt, placeOf } from './keys.js';
import type { Path, Stray } from './value-reader.js';

const MOST_WARNINGS = 50;

/** Warns of the keys below a prefix that nothing has a use for. */
export class UnknownKeys {
  /** What some class has a field for. */
  readonly #claimed = new Set<ConfigEntry>();
  readonly #strays: (Stray & { type: Class; mayBeTaken: boolean })[] = [];
  #warns = false;

  constructor(private readonly parts: { config: Config; logger: Logger }) {}

  /** Notes what a class has made of its `keys`. `output` is that of its schema, unless that has failed. */
  note(
    type: Class,
    { keys, strays, output }: { keys: readonly Key[]; strays: readonly Stray[]; output?: object },
  ): void {
    const unmatched = new Set(strays.map(({ key }) => key.entry));
    for (const { entry } of keys) if (!unmatched.has(entry)) this.#claimed.add(entry);
    for (const stray of strays) {
      const { path, passedAs, key } = stray;
      const place = valueAt(output, path);
      // The schema has let it through.
      if (passedAs !== undefined && Object.hasOwn(place, passedAs)) this.#claimed.add(key.entry);
      else {
        const fields = [...stray.fields, ...Object.keys(place)];
        this.#strays.push({ ...stray, fields, type, mayBeTaken: passedAs !== undefined && !output });
      }
    }
    if (this.#warns) this.warn();
  }

  /** Warns now, when all that reads keys has done so, and from now on. */
  warn(): void {
    this.#warns = true;
    const { config, logger } = this.parts;
    const unused = this.#strays
      .splice(0)
      .filter(({ key: { entry } }) => !this.#claimed.has(entry) && !config.wasAskedFor(entry.key));
    const told = new Set<ConfigEntry>();
    for (const { key, path, fields, type, mayBeTaken } of unused) {
      if (told.size === MOST_WARNINGS) return logger.warn('More keys have no field. They are not listed.');
      const { prefix, schema } = propertiesOf(type)!;
      const nearest = nearestField(key, fields);
      if (told.has(key.entry) || (nearest === undefined && (!key.certain || mayBeTaken))) continue;
      const advice = schema ? ' Remove it, or add it to the schema.' : ' Remove it, or add a field with a default.';
      const hint = nearest === undefined ? advice : ` Did you mean "${keyAt(prefix, [...path, nearest])}"?`;
      told.add(key.entry);
      logger.warn(printable(`${placeOf(key.entry)} is not a setting of ${type.name}.${hint}`));
    }
  }
}

function nearestField(key: Key, fields: readonly string[]): string | undefined {
  const byCanonical = new Map(fields.map((field) => [canonicalKey(field), field]));
  for (const name of [key.rest, firstLevel(key, { byWord: key.variable }).name]) {
    const canonical = canonicalKey(name);
    const guess = nearestWord(canonical, byCanonical.keys());
    // `MAIL_HOST_NAME` is not a slip of `host`.
    if (guess !== undefined && (guess !== canonical || key.certain)) return byCanonical.get(guess);
  }
  return undefined;
}

/** The object at `path`, or an empty one. */
export function valueAt(root: unknown, path: Path): object {
  const value = path.reduce((outer, step) => (outer as Record<string, unknown> | undefined)?.[step], root);
  return typeof value === 'object' && value !== null ? value : {};
}
