import path from 'node:path';
import type { SourceBuilder } from '../source-builder.js';
import { readDotenv } from './read-dotenv.js';
import { readJson } from './read-json.js';
import { readProperties } from './read-properties.js';
import { readYaml } from './read-yaml.js';

const READERS = {
  '.json': readJson,
  '.yaml': readYaml,
  '.yml': readYaml,
  '.properties': readProperties,
  '.env': readDotenv,
};

/** A format of keys and values, by its extension. Spring XML is not one: it is read once the profiles are known. */
export type Format = keyof typeof READERS;

/** The formats of `application.*`, lowest rank first. */
export const EXTENSIONS: readonly Format[] = ['.json', '.yaml', '.yml', '.properties'];

/** The format that a file's name shows, if any. */
export function formatOf(name: string): Format | '.xml' | undefined {
  const extension = path.extname(name).toLowerCase();
  if (extension === '.xml' || Object.hasOwn(READERS, extension)) return extension as Format | '.xml';
  return /\.env(\.|$)/i.test(path.basename(name)) ? '.env' : undefined;
}

/** Reads `text` into `builder`. */
export async function readFormat(format: Format, text: string, builder: SourceBuilder): Promise<void> {
  await READERS[format](text, builder);
}
