import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { quote, unlessThrows } from '../../../support/index.js';
import { ConfigError, fileError } from '../config-error.js';
import { EXTENSIONS, type Format, formatOf } from '../formats/read-format.js';
import type { ConfigEntry } from '../source.js';
import type { LoadContext } from './load-context.js';

/** A place to read config from. */
export type Location = {
  /** The variable's name, or a path that is absolute or relative to the configuration directory. */
  readonly name: string;
  /** If set, `name` is a folder, and this is the path within each of its subfolders: what followed the wildcard. */
  readonly inSubfolders?: string | undefined;
  readonly optional: boolean;
  /** Where a directive named it. The default locations and `files` have none. */
  readonly origin?: string | undefined;
  /** It was written for Java's class path, for which the configuration directory stands in. */
  readonly onClassPath?: boolean;
  /** It is searched unasked, and may hold another program's files. */
  readonly shared?: boolean;
} & (
  | { readonly kind: 'file' | 'variable'; readonly format: Format; readonly hinted?: boolean }
  | { readonly kind: 'folder' | 'tree' }
);

/** Locations of one level: the file of a profile in any of them overrides the plain files of all. */
export type LocationGroup = readonly Location[];

/** The folder that is searched unasked. */
export const SHARED_FOLDER = 'config';

/** Boot's own. */
export const DEFAULT_LOCATIONS: LocationGroup = [
  { kind: 'folder', name: '.', optional: true },
  { kind: 'folder', name: SHARED_FOLDER, optional: true, shared: true },
  { kind: 'folder', name: SHARED_FOLDER, inSubfolders: '', optional: true, shared: true },
];

const OPTIONAL = 'optional:';
// One letter is a drive.
const SCHEME = /^([a-z][a-z\d+.*-]+):(.*)$/is;
const HINT = /^(.*)\[(\.\w+)\]$/s;
const SCHEMES = ['file', 'classpath', 'configtree', 'env'];
const FORMATS = `${EXTENSIONS.join(', ')} or .env`;

/** The groups that a directive lists. A path without a scheme starts at the folder `base`. */
export function locationsOf(entries: readonly ConfigEntry[], base: string, context: LoadContext): LocationGroup[] {
  /** What cannot be used is a fault, or a warning if it is optional. */
  function unlessOptional<Item>(text: string, read: () => Item[]): Item[] {
    try {
      return read();
    } catch (error) {
      if (!text.startsWith(OPTIONAL) || !(error instanceof ConfigError)) throw error;
      context.warnings.add(`${error.message} The location is optional, and is left out.`);
      return [];
    }
  }

  return entries.flatMap((entry) =>
    splitLocations(entry.rawValue)
      .flatMap((rawValue) => unlessOptional(rawValue, () => context.active.items([{ ...entry, rawValue }])))
      .map((group) => {
        const texts = group.split(';').flatMap((text) => text.trim() || []);
        return texts.flatMap((text) => {
          // In `optional:a;b`, Boot takes the whole group for optional.
          const own = group.startsWith(OPTIONAL) && !text.startsWith(OPTIONAL) ? OPTIONAL + text : text;
          return unlessOptional(own, () => [parseLocation(own, base, entry.origin)]);
        });
      }),
  );
}

/** Splits at the commas outside placeholders, so that one that cannot be resolved costs only its own location. */
export function splitLocations(text: string): string[] {
  const items = [''];
  let depth = 0;
  for (const character of text) {
    if ('{<'.includes(character)) depth++;
    if ('}>'.includes(character)) depth--;
    if (character === ',' && depth <= 0) items.push('');
    else items[items.length - 1] += character;
  }
  return items.flatMap((item) => item.trim() || []);
}

/** The scheme of a location, if it has one, and the path or name after it. */
export function splitScheme(text: string): { scheme: string | undefined; rest: string } {
  const [, scheme, rest = text] = SCHEME.exec(text) ?? [];
  if (scheme === 'file' && rest.startsWith('//')) {
    return { scheme, rest: unlessThrows(() => fileURLToPath(text)) ?? rest.slice(2) };
  }
  return { scheme, rest: scheme?.startsWith('classpath') ? rest.replace(/^\/+/, '') : rest };
}

function parseLocation(text: string, base: string, origin: string): Location {
  const optional = text.startsWith(OPTIONAL);
  const { scheme, rest } = splitScheme(text.slice(optional ? OPTIONAL.length : 0).trim());
  if (scheme !== undefined && !SCHEMES.includes(scheme)) {
    // The rest may be an address with a password.
    const problem = `config cannot be read from ${quote(`${scheme}:`)}. Use a path, or ${SCHEMES.join(':, ')}:.`;
    throw fileError(origin, problem);
  }
  const [, written = rest, hint] = HINT.exec(rest.trim()) ?? [rest, rest.trim()];
  const formatFor = (name: string): Format => {
    const format = formatOf(name);
    if (format === '.xml') throw fileError(origin, `${quote(rest)} is XML. Name Spring XML in the files option.`);
    if (format) return format;
    const fix = `End a folder in "/" and a file in ${FORMATS}, or add a hint: name[.yaml].`;
    throw fileError(origin, `the format of ${quote(rest)} is unknown. ${fix}`);
  };
  if (scheme === 'env') {
    return { kind: 'variable', name: written, format: formatFor(`name${hint ?? '.properties'}`), optional, origin };
  }

  const [before = '', after, ...further] = written.split('*');
  if (after !== undefined && (further.length > 0 || !/(?:^|[/\\])$/.test(before) || !/^[/\\][^/\\]*$/.test(after))) {
    const fix = 'Only the last folder may be one, as in "config/*/" or "config/*/tasks.yml".';
    throw fileError(origin, `${quote(rest)} has a wildcard in the wrong place. ${fix}`);
  }
  const name = path.join(scheme !== undefined || path.isAbsolute(before) ? '' : base, before);
  const common = { name, inSubfolders: after?.slice(1), optional, origin, onClassPath: scheme === 'classpath' };
  if (scheme === 'configtree') return { ...common, kind: 'tree' };
  if (/(?:^|[/\\])$/.test(written)) return { ...common, kind: 'folder' };
  return { ...common, kind: 'file', format: formatFor(hint ? `name${hint}` : written), hinted: hint !== undefined };
}
