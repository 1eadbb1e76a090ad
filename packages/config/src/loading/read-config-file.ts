import { createReadStream, statSync } from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { messageOf } from '../../../support/index.js';
import { ConfigError, fileError, limitError } from '../config-error.js';
import { declaredEncoding, decodeText } from '../formats/decode-text.js';
import { readDotenv } from '../formats/read-dotenv.js';
import { readJson } from '../formats/read-json.js';
import { readProperties } from '../formats/read-properties.js';
import { readSpringXml, type XmlContext } from '../formats/read-spring-xml.js';
import { readYaml } from '../formats/read-yaml.js';
import { LIMITS } from '../limits.js';
import { SourceBuilder } from '../source-builder.js';
import type { Source } from '../source.js';

type Reader = (text: string, builder: SourceBuilder, xml: XmlContext) => void | Promise<void>;

/** A file to read. */
export interface ConfigFile {
  /** Its path as messages show it: absolute, or relative to the configuration directory. */
  readonly name: string;
  readonly kind: 'dotenv' | 'file';
  readonly required: boolean;
}

const READERS = new Map<string, Reader>([
  ['.json', readJson],
  ['.yaml', readYaml],
  ['.yml', readYaml],
  ['.properties', readProperties],
  ['.xml', readSpringXml],
]);

/** The extensions of `application.*`, lowest rank first. */
export const EXTENSIONS: readonly string[] = [...READERS.keys()].filter((extension) => extension !== '.xml');

/** Whether `file` is Spring XML, which is read only if it is named. */
export function isXml({ name }: ConfigFile): boolean {
  return path.extname(name).toLowerCase() === '.xml';
}

/** Describes a file that the user named, by its name's ending. */
export function namedFile(name: string): ConfigFile {
  if (READERS.has(path.extname(name).toLowerCase())) return { name, kind: 'file', required: true };
  if (/\.env(\.|$)/i.test(path.basename(name))) return { name, kind: 'dotenv', required: true };
  throw fileError(name, `the format is unknown. End the name in ${[...READERS.keys()].join(', ')} or .env.`);
}

/** The documents of a file, in the order written; none if an optional file does not exist. */
export async function readConfigFile(dir: string, file: ConfigFile, xml: XmlContext): Promise<readonly Source[]> {
  const bytes = await readBytes(path.resolve(dir, file.name), file);
  if (bytes === undefined) return [];
  if (bytes.length > LIMITS.fileBytes) {
    throw limitError(file.name, `the file is larger than ${LIMITS.fileBytes} bytes. Split it, using the files option.`);
  }
  const read = file.kind === 'dotenv' ? readDotenv : READERS.get(path.extname(file.name).toLowerCase())!;
  const builder = new SourceBuilder(file.name, file.kind);
  await read(decodeText(bytes, file.name, isXml(file) ? declaredEncoding(bytes) : undefined), builder, xml);
  return builder.documents;
}

async function readBytes(location: string, { name, required }: ConfigFile): Promise<Buffer | undefined> {
  try {
    // Most of the files that are looked for do not exist, and a stream for each would slow every start.
    if (!required && !statSync(location, { throwIfNoEntry: false })) return undefined;
    // `end` is inclusive: one byte past the limit is enough to refuse a file of any size.
    return await buffer(createReadStream(location, { end: LIMITS.fileBytes }));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    // `.env` is also a common name for the directory of a Python environment.
    if (!required && (code === 'ENOENT' || code === 'EISDIR')) return undefined;
    const problem =
      code === 'ENOENT'
        ? `there is no file at ${location}. Create it, or correct the files option.`
        : `the file cannot be read (${messageOf(error)}). Check its path and permissions.`;
    throw new ConfigError('ERR_CONFIG_FILE', `${name}: ${problem}`, { cause: error });
  }
}
