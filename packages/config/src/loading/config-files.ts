import { createReadStream, lstatSync, type Stats, statSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { messageOf } from '../../../support/index.js';
import { ConfigError, limitError } from '../config-error.js';
import { IMPORT_LIMITS, LIMITS } from '../limits.js';
import type { Source } from '../source.js';
import { stampOf } from '../watch-files.js';

/** What is at a path. `special` is a pipe, socket or device. */
export type PathKind = 'file' | 'folder' | 'special' | 'dangling link' | 'missing';

/** The file system as one load sees it. Each name is absolute or relative to `dir`, and is what messages show. */
export class ConfigFiles {
  readonly #spent = new Map<keyof typeof IMPORT_LIMITS, number>();

  /** All that it looks at is noted in `stamps`, to be watched. */
  constructor(
    private readonly dir: string,
    private readonly stamps: Map<string, string> | undefined,
  ) {}

  pathOf(name: string): string {
    return path.resolve(this.dir, name);
  }

  /** Looks at a path whose appearing, changing or vanishing matters. */
  async watch(name: string): Promise<PathKind> {
    const location = this.pathOf(name);
    if (this.stamps && !this.stamps.has(location)) this.stamps.set(location, await stampOf(location));
    return this.kindOf(name);
  }

  // Synchronous, because most paths that are looked for do not exist, and a rejection for each would slow every start.
  kindOf(name: string): PathKind {
    const location = this.pathOf(name);
    let found: Stats | undefined;
    try {
      if (!lstatSync(location, { throwIfNoEntry: false })) return 'missing';
      found = statSync(location, { throwIfNoEntry: false });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOTDIR') return 'missing';
      throw unreadable(name, error);
    }
    if (!found) return 'dangling link';
    return found.isFile() ? 'file' : found.isDirectory() ? 'folder' : 'special';
  }

  /** The names in a folder, sorted, without the `..data` and `..<time>` in which Kubernetes keeps a volume's files. */
  async list(folder: string): Promise<string[]> {
    if ((await this.watch(folder)) !== 'folder') return [];
    const names = await readdir(this.pathOf(folder)).catch((error: unknown) => {
      throw unreadable(folder, error);
    });
    this.spend('paths to look at', names.length, folder);
    return names.filter((name) => !name.startsWith('..')).sort();
  }

  async read(name: string): Promise<Buffer> {
    // `end` is inclusive: one byte past the limit is enough to refuse a file of any size.
    const bytes = await buffer(createReadStream(this.pathOf(name), { end: LIMITS.fileBytes })).catch((error) => {
      throw unreadable(name, error);
    });
    if (bytes.length <= LIMITS.fileBytes) return bytes;
    throw limitError(name, `the file is larger than ${LIMITS.fileBytes} bytes. Split it, using the files option.`);
  }

  /** Like `read`, within the limits on all imports. */
  async readImported(name: string): Promise<Buffer> {
    this.spend('files', 1, name);
    const bytes = await this.read(name);
    this.spend('bytes', bytes.length, name);
    return bytes;
  }

  /** Counts what an import has given, which aliases can make far more than its bytes. */
  spendOn(documents: readonly Source[], name: string): void {
    for (const { key } of documents.flat()) {
      this.spend('values', 1, name);
      this.spend('characters of keys', key.length, name);
    }
  }

  spend(what: keyof typeof IMPORT_LIMITS, amount: number, name: string): void {
    const total = (this.#spent.get(what) ?? 0) + amount;
    this.#spent.set(what, total);
    if (total <= IMPORT_LIMITS[what]) return;
    throw limitError(name, `with this, the imports have more than ${IMPORT_LIMITS[what]} ${what}. Import less.`);
  }
}

function unreadable(name: string, cause: unknown): ConfigError {
  const problem = `the file cannot be read (${messageOf(cause)}). Check its path and permissions.`;
  return new ConfigError('ERR_CONFIG_FILE', `${name}: ${problem}`, { cause });
}
