import path from 'node:path';
import { messageOf, quote } from '../../../support/index.js';
import { fileError } from '../config-error.js';
import { codePageOf, declaredEncoding, decodeText } from '../formats/decode-text.js';
import { formatOf, readFormat } from '../formats/read-format.js';
import { readSpringXml } from '../formats/read-spring-xml.js';
import type { PlaceholderFiles } from '../formats/xml-placeholder-files.js';
import { SourceBuilder } from '../source-builder.js';
import type { Source } from '../source.js';
import type { LoadContext } from './load-context.js';
import { splitLocations, splitScheme } from './location.js';

/** What the XML files among `files` give. */
export interface XmlSources {
  /** The keys of each file, by its path. */
  readonly byPath: ReadonlyMap<string, Source>;
  /** The files of their `<context:property-placeholder>` elements, lowest first. */
  readonly values: readonly { readonly entries: Source; readonly overrides: boolean }[];
}

/** Reads them in the order of `files`, by which repeated tasks are numbered. */
export async function readXmlFiles(
  named: readonly string[],
  profiles: readonly string[],
  context: LoadContext,
): Promise<XmlSources> {
  const { files, warnings } = context;
  const shared = { profiles, files: named.map((name) => path.basename(name)), taskNames: new Map<string, number>() };
  const byPath = new Map<string, Source>();
  const declared: (PlaceholderFiles & { folder: string })[] = [];
  for (const name of named.filter((file) => formatOf(file) === '.xml')) {
    if (byPath.has(files.pathOf(name))) continue;
    if ((await files.watch(name)) === 'missing') {
      throw fileError(name, `there is no file at ${files.pathOf(name)}. Create it, or correct the files option.`);
    }
    const bytes = await files.read(name);
    const builder = new SourceBuilder(name, 'file');
    const placeholderFiles: PlaceholderFiles[] = [];
    await readSpringXml(decodeText(bytes, name, declaredEncoding(bytes)), builder, { ...shared, placeholderFiles });
    warnings.add(builder.warnings);
    byPath.set(files.pathOf(name), builder.documents.flat());
    for (const one of placeholderFiles) declared.push({ ...one, folder: path.dirname(name) });
  }
  const values = [];
  // The first element to resolve a placeholder leaves none for the others.
  for (const one of declared.sort((a, b) => a.order - b.order).reverse()) {
    for (const location of one.locations.flatMap(splitLocations)) {
      for (const name of await findValueFiles(location, one, context)) {
        values.push({ entries: await readValueFile(name, one, context), overrides: one.overrides });
      }
    }
  }
  return { byPath, values };
}

/** What cannot be found is no fault, since it may hold only the values of beans, which are ignored. */
async function findValueFiles(
  location: string,
  { origin, optional, folder }: PlaceholderFiles & { folder: string },
  { active, files, warnings }: LoadContext,
): Promise<string[]> {
  const leaveOut = (problem: string): [] => (warnings.add(`${origin}: no values are read from this. ${problem}`), []);
  let resolved: string;
  try {
    resolved = active.resolve({ key: 'location', rawValue: location, origin, source: 'file' });
  } catch (error) {
    return optional ? [] : leaveOut(messageOf(error));
  }
  const { scheme = 'file', rest } = splitScheme(resolved);
  if (!/^(?:file|classpath\*?)$/.test(scheme)) return leaveOut(`Use a path in place of ${quote(`${scheme}:`)}.`);
  if (formatOf(rest) === '.xml') return leaveOut(`Write ${quote(rest)} as a .properties file.`);
  // There is no class path. The configuration directory and the XML file's own are the likely roots of one.
  const places = [...new Set(path.isAbsolute(rest) ? [rest] : [path.normalize(rest), path.join(folder, rest)])];
  for (const place of places) {
    const [parent, pattern] = [path.dirname(place), path.basename(place)];
    const names = pattern.includes('*') ? (await files.list(parent)).filter((name) => fits(name, pattern)) : [pattern];
    const found = [];
    for (const name of names.map((child) => path.join(parent, child))) {
      files.spend('paths to look at', 1, origin);
      if ((await files.watch(name)) === 'file') found.push(name);
    }
    if (found.length > 0) return found;
  }
  const tried = places.map((place) => files.pathOf(place)).join(' or ');
  return optional ? [] : leaveOut(`There is no file at ${tried}. Create it, or set ignore-resource-not-found="true".`);
}

function fits(name: string, pattern: string): boolean {
  const [start = '', ...rest] = pattern.split('*');
  const end = rest.pop()!;
  const middle = name.slice(start.length, name.length - end.length);
  return name.startsWith(start) && name.endsWith(end) && rest.every((part) => middle.includes(part));
}

async function readValueFile(name: string, { encoding }: PlaceholderFiles, context: LoadContext): Promise<Source> {
  const builder = new SourceBuilder(name, 'file');
  const format = formatOf(name);
  const bytes = await context.files.readImported(name);
  const text = decodeText(bytes, name, codePageOf(bytes, encoding));
  await readFormat(format === undefined || format === '.xml' ? '.properties' : format, text, builder);
  context.files.spendOn(builder.documents, name);
  context.warnings.add(builder.warnings);
  return builder.documents.flat();
}
