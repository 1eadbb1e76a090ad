import { existsSync, readFileSync, realpathSync } from 'node:fs';
import path from 'node:path';
import type { Config } from '../../../config/index.js';
import { didYouMean, type Logger, messageOf, printable, quote, SchedulingError } from '../../../support/index.js';
import type { ConditionReport } from '../conditions/condition-report.js';
import { isConfiguration, type StarterRequest } from '../decorators/configuration.js';
import type { Class } from '../common/extension-points.js';
import type { Faults } from '../common/faults.js';
import { entryScript, exportedClasses } from './files.js';

const FIELD = 'inversify-scheduling';
const SETTING = 'autoconfigure.exclude';
const OWNER = '@EnableAutoConfiguration';

interface Manifest {
  name?: string;
  dependencies?: object;
  optionalDependencies?: object;
  [FIELD]?: { autoConfiguration?: unknown };
}

/** What the loading of starters works with. */
export interface StarterParts {
  config: Config;
  conditions: ConditionReport;
  faults: Faults;
  logger: Logger;
}

/** The configuration classes of the starters that `requests` ask for, by package name. */
export async function loadStarters(requests: readonly StarterRequest[], parts: StarterParts): Promise<Class[]> {
  const { config, conditions, faults, logger } = parts;
  const settings = config.entries(SETTING).map(({ key }) => key);
  const excluded = new Set([
    ...requests.flatMap(({ exclude = [] }) => exclude),
    ...[SETTING, ...settings].flatMap((key) => config.get(key)?.match(/[^\s,]+/g) ?? []),
  ]);
  const modules: Class[] = [];
  const names: string[] = [];
  for (const home of new Set(requests.map(({ dir }) => applicationFolder(dir)))) {
    const { dependencies, optionalDependencies = {} } = manifestIn(home);
    for (const name of Object.keys({ ...dependencies, ...optionalDependencies }).sort()) {
      names.push(name);
      if (excluded.has(name)) {
        conditions.add(name, OWNER, { matched: false, reason: 'it is excluded' });
        continue;
      }
      // Not `require.resolve`, which obeys an `exports` that hides package.json.
      const folder = upwards(home)
        .map((parent) => path.join(parent, 'node_modules', name))
        .find(hasManifest);
      if (!folder) {
        if (!(name in optionalDependencies))
          logger.warn(`${OWNER} cannot find the dependency ${quote(name)}. Install it.`);
        continue;
      }
      try {
        const declaration = manifestIn(folder)[FIELD];
        if (declaration === undefined) continue;
        modules.push(...(await loadStarter(realpathSync(folder), declaration?.autoConfiguration)));
        conditions.add(name, OWNER, { matched: true, reason: 'it is a direct dependency that declares a starter' });
      } catch (error) {
        const fix = `Repair it, or list it in ${SETTING}.`;
        faults.report(`The starter ${quote(name)} could not be loaded: ${messageOf(error)}\n${fix}`, error);
      }
    }
  }
  for (const name of excluded) {
    if (!names.includes(name))
      logger.warn(`The excluded ${quote(name)} is not a dependency.${didYouMean(name, names)}`);
  }
  return modules;
}

async function loadStarter(folder: string, declared: unknown): Promise<Class[]> {
  const files = [declared].flat();
  if (files.length === 0 || !files.every((file) => typeof file === 'string')) {
    throw invalid(`its package.json must have "${FIELD}": { "autoConfiguration": "./file.js" }, or a list of files.`);
  }
  const modules: Class[] = [];
  for (const name of files) {
    const file = path.resolve(folder, name);
    if (!file.startsWith(folder + path.sep) || !existsSync(file)) throw invalid(`it has no file ${quote(name)}.`);
    const found = (await exportedClasses(realpathSync(file))).filter(isConfiguration);
    if (found.length === 0) {
      throw invalid(
        `${quote(name)} exports no @Configuration class, or uses a second copy of ${FIELD}, which must be its peer dependency.`,
      );
    }
    modules.push(...found);
  }
  return modules;
}

function applicationFolder(dir: string | undefined): string {
  const entry = entryScript();
  const start = dir ?? (entry && !entry.split(path.sep).includes('node_modules') ? path.dirname(entry) : '.');
  const folder = upwards(realpathSync(path.resolve(start))).find((candidate) => {
    // A build folder may have a package.json that only sets "type".
    return hasManifest(candidate) && Object.keys(manifestIn(candidate)).some((key) => key !== 'type');
  });
  if (folder) return folder;
  throw invalid(`there is no package.json in or above ${printable(path.resolve(start))}. Set the option dir.`);
}

function upwards(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...upwards(parent)];
}

function hasManifest(folder: string): boolean {
  return existsSync(path.join(folder, 'package.json'));
}

function manifestIn(folder: string): Manifest {
  const file = path.join(folder, 'package.json');
  try {
    return Object(JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, ''))) as Manifest;
  } catch (error) {
    throw invalid(`${printable(file)} cannot be read: ${messageOf(error)}`);
  }
}

function invalid(message: string): SchedulingError {
  return new SchedulingError('ERR_AUTO_CONFIGURATION', message);
}
