import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { readText, unlessThrows } from '../../../support/index.js';
import type { Class } from '../common/extension-points.js';

/** Reads a path or a `file:` URL. */
export function readPath(input: unknown): string {
  const text = readText((input as Partial<URL> | null)?.href ?? input);
  return text.startsWith('file:') ? fileURLToPath(text) : text;
}

/** The real path of the script that the process was started with. */
export function entryScript(): string | undefined {
  return unlessThrows(() => {
    // The command line may leave out the extension, or name a folder.
    const script = path.resolve(process.argv[1]!);
    return realpathSync(createRequire(script).resolve(script));
  });
}

/** Loads an ES or CommonJS module, and gives the classes and functions that it exports. */
export async function exportedClasses(file: string): Promise<Class[]> {
  const url = pathToFileURL(file).href;
  let exported: { default?: unknown };
  try {
    exported = (await import(url)) as typeof exported;
  } catch (error) {
    // TypeScript through a `require` hook, or a build that has turned `import()` into `require()`.
    const { code, message } = Object(error) as NodeJS.ErrnoException;
    if (code !== 'ERR_UNKNOWN_FILE_EXTENSION' && !(code === 'MODULE_NOT_FOUND' && message.includes(url))) throw error;
    exported = { default: createRequire(file)(file) };
  }
  // `default` is `module.exports` for CommonJS, whose names Node cannot always detect.
  const inner = typeof exported.default === 'object' ? Object.values(exported.default ?? {}) : [];
  return [...new Set([...Object.values(exported), ...inner])].filter((value) => typeof value === 'function') as Class[];
}
