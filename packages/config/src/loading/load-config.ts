import { stat } from 'node:fs/promises';
import path from 'node:path';
import { ConfigError } from '../config-error.js';
import { checkOptions, type ConfigOptions } from '../config-options.js';
import { Config } from '../config.js';
import { RandomValues } from '../random-values.js';
import type { Snapshot } from '../snapshot.js';
import type { Stamps } from '../watch-files.js';
import { ActiveDocuments } from './active-documents.js';
import { ConfigFiles } from './config-files.js';
import { loadSnapshot } from './load-snapshot.js';
import { SHARED_FOLDER } from './location.js';
import { Warnings } from './warnings.js';

/**
 * Reads configuration. Highest first: `properties`, `--key=value` arguments, `SPRING_APPLICATION_JSON`, the environment,
 * `.env.<profile>`, `.env`, `application-<profile>.*`, `application.{properties,yml,yaml,json}`. As in Spring Boot, the
 * last two may also be in `config/`, and may import more. Warnings go to the console.
 * @throws ConfigError naming the file, line and cause, if a source cannot be read.
 */
export async function loadConfig(options: ConfigOptions = {}): Promise<Config> {
  const config = await loadUnwatched(options);
  config.logWarnings();
  config.startWatching();
  return config;
}

/** Like `loadConfig`, but leaves it to the caller to log the warnings and begin the watch. */
export async function loadUnwatched(given: ConfigOptions = {}): Promise<Config> {
  checkOptions(given);
  const options = { ...given };
  // The working directory may change before a reload.
  const dir = path.resolve(options.dir ?? '.');
  const random = new RandomValues();
  let watched: Stamps = new Map();
  let trusted: ReadonlySet<string> = new Set();

  async function read(): Promise<Snapshot> {
    await checkDirectory(dir);
    const stamps = new Map<string, string>();
    const files = new ConfigFiles(dir, options.watch ? stamps : undefined);
    const [active, warnings] = [new ActiveDocuments(random), new Warnings(trusted)];
    try {
      const snapshot = await loadSnapshot(options, { files, active, warnings });
      const foreign = active.list().flatMap((document) => (document.foreign ? [document.foreign, SHARED_FOLDER] : []));
      trusted = new Set(foreign.filter((name) => !warnings.hasExcused(name)));
      watched = stamps;
      return snapshot;
    } catch (error) {
      // Also what this read did not get to, and the import whose arrival would mend it.
      watched = new Map([...watched, ...stamps]);
      throw error;
    }
  }

  return new Config(await read(), { read, stamps: options.watch ? () => watched : undefined });
}

async function checkDirectory(dir: string): Promise<void> {
  const found = await stat(dir).catch(() => undefined);
  if (found?.isDirectory()) return;
  throw new ConfigError(
    'ERR_CONFIG_FILE',
    `${dir} is not a readable directory. Correct the dir option; to name a file, use the files option.`,
  );
}
