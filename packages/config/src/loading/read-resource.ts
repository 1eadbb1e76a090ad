import { realpathSync } from 'node:fs';
import path from 'node:path';
import { fileError, limitError } from '../config-error.js';
import { decodeText, decodeValue } from '../formats/decode-text.js';
import { readFormat } from '../formats/read-format.js';
import { LIMITS } from '../limits.js';
import { escapePlaceholders } from '../parse-template.js';
import { childKey, SourceBuilder } from '../source-builder.js';
import type { ConfigEntry, Source } from '../source.js';
import type { LoadContext } from './load-context.js';
import { isImported, type Resource } from './resource-finder.js';

/** The documents of `resource`, in the order written. */
export async function readResource(resource: Resource, context: LoadContext): Promise<readonly Source[]> {
  const { files, variables, warnings } = context;
  const imported = isImported(resource.location);
  if (resource.kind === 'tree') return [await readTree(resource.name, context)];
  const isVariable = resource.kind === 'variable';
  const name = isVariable ? `environment variable ${resource.name}` : resource.name;
  const bytes = isVariable
    ? Buffer.from(variables.get(resource.name)!)
    : await (imported ? files.readImported(name) : files.read(name));
  const builder = new SourceBuilder(name, resource.format === '.env' ? 'dotenv' : 'file');
  await readFormat(resource.format, decodeText(bytes, name), builder);
  if (imported) files.spendOn(builder.documents, name);
  warnings.add(builder.warnings);
  return builder.documents;
}

/** Reads a folder in which each file is one value, under the key that its path spells. */
async function readTree(root: string, { files, warnings }: LoadContext): Promise<Source> {
  const entries: ConfigEntry[] = [];

  async function readFolder(folder: string, prefix: string, above: readonly string[]): Promise<void> {
    const children = await files.list(folder);
    if (children.length === 0) return;
    const real = realpathSync(files.pathOf(folder));
    if (above.includes(real)) throw fileError(folder, 'this links to a folder that holds it. Remove the link.');
    if (above.length > LIMITS.depth)
      throw limitError(folder, `folders nest more than ${LIMITS.depth} deep. Use fewer.`);
    for (const child of children) {
      const [name, key] = [path.join(folder, child), childKey(prefix, child)];
      const kind = await files.watch(name);
      if (kind === 'folder') await readFolder(name, key, [...above, real]);
      else if (kind === 'file') await readValue(name, key);
      else warnings.add(`${name}: it is no file, or a link to none, so it gives no value. Remove it.`);
    }
  }

  async function readValue(origin: string, key: string): Promise<void> {
    const value = decodeValue(await files.readImported(origin));
    if (value === undefined)
      return warnings.add(`${origin}: it is not text, so it gives no value. Save text as UTF-8.`);
    if (/[\r\n]/.test(value) && !/[\r\n]/.test(value.trimEnd())) {
      warnings.add(`${origin}: its one line is followed by blank ones, which are part of the value. Remove them.`);
    }
    // A generated password may hold anything, and nobody can escape it.
    entries.push({ key, rawValue: escapePlaceholders(value), origin, source: 'configtree' });
  }

  await readFolder(root, '', []);
  files.spendOn([entries], root);
  return entries;
}
