import { stat } from 'node:fs/promises';
import path from 'node:path';
import { ConfigError } from '../config-error.js';
import { checkOptions, type ConfigOptions } from '../config-options.js';
import { Config } from '../config.js';
import { processSources } from './process-sources.js';
import { applies, declaredProfiles, profileNames } from './profiles.js';
import { EXTENSIONS, isXml, namedFile, readConfigFile, type ConfigFile } from './read-config-file.js';
import { Snapshot } from '../snapshot.js';
import type { Source } from '../source.js';
import { stampOf } from '../watch-files.js';

/**
 * Reads configuration. Highest first: `properties`, `--key=value` arguments, the environment, `.env.<profile>`,
 * `.env`, `application-<profile>.*`, `application.{properties,yml,yaml,json}`.
 * @throws ConfigError naming the file, line and cause, if a source cannot be read.
 */
export async function loadConfig(options: ConfigOptions = {}): Promise<Config> {
  const config = await loadUnwatched(options);
  config.startWatching();
  return config;
}

/** Like `loadConfig`, but leaves it to the caller to begin the watch. */
export async function loadUnwatched(options: ConfigOptions = {}): Promise<Config> {
  checkOptions(options);
  // The working directory may change before a reload.
  const fixed = { ...options, dir: path.resolve(options.dir ?? '.') };
  const stamps = options.watch ? new Map<string, string>() : undefined;
  return new Config(await loadSnapshot(fixed, stamps), { read: () => loadSnapshot(fixed), stamps });
}

/** Notes in `stamps` each file that it looks for. */
async function loadSnapshot(options: ConfigOptions, stamps?: Map<string, string>): Promise<Snapshot> {
  const dir = path.resolve(options.dir ?? '.');
  const named = (options.files ?? []).map(namedFile);
  const fromProcess = processSources(options);
  await checkDirectory(dir);

  // Each file is read once, so both passes see the same content.
  const read = new Map<string, readonly Source[]>();
  const sourcesFor = async (profiles: readonly string[] | undefined): Promise<Source[]> => {
    const documents: Source[] = [];
    const files = named.map(({ name }) => path.basename(name));
    const xml = { profiles: profiles ?? [], files, taskNames: new Map<string, number>() };
    for (const file of filesFor(named, profiles ?? [])) {
      // XML cannot choose profiles, and is read once they are known.
      if (!profiles && isXml(file)) continue;
      const location = path.resolve(dir, file.name);
      const id = `${file.required}:${location}`;
      if (stamps && !stamps.has(location)) stamps.set(location, await stampOf(location));
      if (!read.has(id)) read.set(id, await readConfigFile(dir, file, xml));
      for (const document of read.get(id)!) if (applies(document, profiles)) documents.push(document);
    }
    return [...fromProcess, ...documents.reverse()];
  };

  const profiles =
    options.profiles === undefined
      ? declaredProfiles(await sourcesFor(undefined)).names
      : profileNames([options.profiles].flat(), 'The profiles option');
  const sources = await sourcesFor(profiles.length > 0 ? profiles : ['default']);
  if (options.profiles === undefined) checkSettled(profiles, sources);
  return new Snapshot(sources, profiles);
}

/** The files to try, lowest rank first. */
function filesFor(named: readonly ConfigFile[], profiles: readonly string[]): ConfigFile[] {
  const group = (files: readonly ConfigFile[]): ConfigFile[] => [
    ...files,
    // A variant of an XML file would add its tasks to the others, where a reader expects it to replace them.
    ...profiles.flatMap((profile) => files.filter((file) => !isXml(file)).map((file) => variantOf(file, profile))),
  ];
  return [
    ...group(EXTENSIONS.map((extension) => ({ name: `application${extension}`, kind: 'file', required: false }))),
    ...group(named.filter(({ kind }) => kind === 'file')),
    ...group([{ name: '.env', kind: 'dotenv', required: false }]),
    ...group(named.filter(({ kind }) => kind === 'dotenv')),
  ];
}

function variantOf({ name, kind }: ConfigFile, profile: string): ConfigFile {
  const extension = path.extname(name);
  const variant =
    kind === 'dotenv' ? `${name}.${profile}` : `${name.slice(0, -extension.length)}-${profile}${extension}`;
  return { name: variant, kind, required: false };
}

async function checkDirectory(dir: string): Promise<void> {
  const found = await stat(dir).catch(() => undefined);
  if (found?.isDirectory()) return;
  throw new ConfigError(
    'ERR_CONFIG_FILE',
    `${dir} is not a readable directory. Correct the dir option; to name a file, use the files option.`,
  );
}

function checkSettled(profiles: readonly string[], sources: readonly Source[]): void {
  const { names, origin } = declaredProfiles(sources);
  if (names.join() === profiles.join()) return;
  throw new ConfigError(
    'ERR_CONFIG_PROFILE',
    `${origin}: a file or document that belongs to a profile cannot change "profiles.active". ` +
      'Set it in a part that always applies, or in the environment.',
  );
}
