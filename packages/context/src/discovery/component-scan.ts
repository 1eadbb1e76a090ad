import { readdir, realpath, stat } from 'node:fs/promises';
import path from 'node:path';
import { type Logger, messageOf, printable, readArray, readOptions, SchedulingError } from '../../../support/index.js';
import { isInjectable } from '../adapter/class-metadata.js';
import { isDecorated } from '../decorators/assert-legacy-decorator.js';
import { Import, isConfiguration } from '../decorators/configuration.js';
import type { Class } from '../common/extension-points.js';
import { entryScript, exportedClasses, readPath } from './files.js';

/** What a component scan leaves out. */
export interface ComponentScanOptions {
  /** Files and folders, as paths below the scanned folder or as patterns for those, with `/`. Default: none. */
  exclude?: readonly (string | RegExp)[];
}

const SCRIPT = /\.(?:[cm]?[jt]s|[jt]sx)$/;
const TYPESCRIPT = /\.[cm]?tsx?$/;
const SKIPPED = /^\.|^(?:node_modules|tests?|__tests__|__mocks__)$|(?:[.-](?:test|spec)\.\w+|\.d\.(?:\w+\.)?[cm]?ts)$/;

/**
 * Imports the exported `@injectable()` and `@Configuration()` classes of every script in a folder and below it.
 * `folder` is a `file:` URL or a path; a relative one counts from the working directory.
 */
export function ComponentScan(folder: string | URL, options: ComponentScanOptions = {}): ClassDecorator {
  const root = readOptions('@ComponentScan()', { folder: folder ?? '' }, { folder: readPath }).folder!;
  const { exclude = [] } = readOptions('@ComponentScan()', options, { exclude: readExclusions });
  return Import({
    async select({ logger }) {
      const files = oneOfEach(await scriptsIn(path.resolve(root), exclude));
      const exported = new Set<Class>();
      const failures: Error[] = [];
      for (const file of files) {
        try {
          for (const type of await exportedClasses(file)) exported.add(type);
        } catch (cause) {
          failures.push(new Error(`@ComponentScan could not load ${printable(file)}: ${messageOf(cause)}`, { cause }));
        }
      }
      const message = failures.map(messageOf).join('\n');
      if (failures[0]) throw new SchedulingError('ERR_COMPONENT_SCAN', message, { cause: failures[0].cause });
      const found = [...exported].filter((type) => isInjectable(type) || isConfiguration(type));
      if (found.length === 0) logger.warn(`@ComponentScan found no component in ${printable(path.resolve(root))}.`);
      warnOfMarks([...exported], found, logger);
      return found;
    },
  });
}

function readExclusions(input: unknown): (string | RegExp)[] {
  return readArray(input).map((one) =>
    one instanceof RegExp ? one : path.posix.normalize(readPath(one)).replace(/\/$/, ''),
  );
}

async function scriptsIn(root: string, exclude: readonly (string | RegExp)[]): Promise<string[]> {
  const seen = new Set<string>();
  const files: string[] = [];
  const walk = async (below: string): Promise<void> => {
    const real = await realpath(path.join(root, below));
    if (seen.has(real)) return;
    seen.add(real);
    if (below !== '' && !(await stat(real)).isDirectory()) return void (SCRIPT.test(real) && files.push(real));
    for (const name of (await readdir(real)).sort()) {
      const next = path.posix.join(below, name);
      const excluded = exclude.some((one) => (typeof one === 'string' ? one === next : next.search(one) >= 0));
      if (!excluded && !SKIPPED.test(name)) await walk(next);
    }
  };
  await walk('').catch((cause: unknown) => {
    throw new SchedulingError('ERR_COMPONENT_SCAN', `@ComponentScan could not read ${printable(root)}`, { cause });
  });
  return files;
}

// A source and its compiled twin would give each class twice, and importing an entry script that awaits the start hangs.
function oneOfEach(files: readonly string[]): string[] {
  const entry = entryScript() ?? '';
  const chosen = new Map<string, string>();
  for (const file of files) {
    const stem = file.replace(SCRIPT, '');
    if (!chosen.has(stem) || TYPESCRIPT.test(file) === TYPESCRIPT.test(entry)) chosen.set(stem, file);
  }
  chosen.delete(entry.replace(SCRIPT, ''));
  return [...chosen.values()];
}

// Either slip would silently lose or double what the decorators of a class do.
function warnOfMarks(exported: readonly Class[], found: readonly Class[], logger: Logger): void {
  for (const type of exported.filter(isDecorated)) {
    const heir = found.find((other) => other.prototype instanceof type);
    if (found.includes(type) && heir) {
      logger.warn(
        `@ComponentScan builds both ${heir.name} and its base ${type.name}. Exclude the base if it is abstract.`,
      );
    } else if (!found.includes(type) && !heir) {
      logger.warn(`@ComponentScan passed over ${type.name}. Mark it @injectable() if it is a component.`);
    }
  }
}
