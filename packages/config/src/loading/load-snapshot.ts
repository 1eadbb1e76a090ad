import { quote } from '../../../support/index.js';
import { fileError } from '../config-error.js';
import type { ConfigOptions } from '../config-options.js';
import { type Directive, Directives } from '../directives.js';
import { EXTENSIONS, formatOf } from '../formats/read-format.js';
import { Snapshot } from '../snapshot.js';
import type { Source } from '../source.js';
import { suspectValues } from '../suspect-values.js';
import { choosePlatform } from './activation.js';
import { type Document, highest, type Rank } from './document.js';
import { ImportTree, rankBetween } from './import-tree.js';
import type { LoadContext } from './load-context.js';
import { DEFAULT_LOCATIONS, type Location, type LocationGroup, locationsOf } from './location.js';
import { inlineJson, processSources } from './process-sources.js';
import { Profiles } from './profiles.js';
import { ResourceFinder, type Search } from './resource-finder.js';
import { readXmlFiles } from './xml-files.js';

/** The first step of each rank, lowest first. */
const LEVELS = [
  'values of XML',
  'spring.config.location',
  'files',
  'spring.config.additional-location',
  'spring.config.import',
  '.env',
  '.env in files',
  'env',
  'argv',
  'overriding values of XML',
  'properties',
] as const;
type Level = (typeof LEVELS)[number];
const level = (name: Level): number => LEVELS.indexOf(name);

/** These say which files to read, so a file is too late for them. */
const OF_THE_ENVIRONMENT: readonly Directive[] = [
  'spring.application.json',
  'spring.config.additional-location',
  'spring.config.location',
  'spring.config.name',
  'spring.config.on-not-found',
];
const OF_A_DOCUMENT: readonly Directive[] = [
  'spring.config.activate.on-cloud-platform',
  'spring.config.activate.on-profile',
];

/** Reads all sources once, in Boot's steps: the environment, the files for all, the platform's, the profiles'. */
export async function loadSnapshot(options: ConfigOptions, parts: Omit<LoadContext, 'variables'>): Promise<Snapshot> {
  const fromProcess = processSources(options);
  const context = { ...parts, variables: new Map(fromProcess.env.map(({ key, rawValue }) => [key, rawValue])) };
  const { active, warnings } = context;
  const { files = [] } = options;
  const tree = new ImportTree(context);

  for (const name of ['properties', 'argv', 'env'] as const) addSource(fromProcess[name], [level(name)], context);
  addDotenvRoots(tree, files, context);
  await tree.walk({});
  addInlineJson(context);
  const environment = active.list();
  addFileRoots(tree, files, context);
  await tree.walk({});
  const platform = choosePlatform(context);
  await tree.walk({ platform });
  const profiles = new Profiles(options.profiles, context);
  await tree.walk({ platform, profiles: profiles.names });
  profiles.check();
  warnOfDirectives(new Set(environment), context);
  await addXml(files, profiles.names, context);

  const sources = active.list().map(({ entries }) => entries);
  warnings.add(suspectValues(sources, active));
  return new Snapshot(sources, { profiles: profiles.active, warnings: warnings.list(), random: active.random });
}

function addSource(entries: Source, rank: Rank, { active }: LoadContext, directives = new Directives(entries)): void {
  active.add({ entries, rank, directives, belongsToProfile: false });
}

/** Those of the `files` option that are `.env` files, or the others but XML. */
function namedFiles(files: readonly string[], kind: 'dotenv' | 'others'): Location[] {
  return files.flatMap((name) => {
    const format = formatOf(name);
    if (!format)
      throw fileError(name, `the format is unknown. End the name in ${EXTENSIONS.join(', ')}, .xml or .env.`);
    if (format === '.xml' || (format === '.env') !== (kind === 'dotenv')) return [];
    return { kind: 'file', name, format, optional: false };
  });
}

function addDotenvRoots(tree: ImportTree, files: readonly string[], context: LoadContext): void {
  const finder = new ResourceFinder(context, { names: [], ignoreMissing: false });
  tree.addRoot([level('.env in files')], [namedFiles(files, 'dotenv')], finder);
  tree.addRoot([level('.env')], [[{ kind: 'file', name: '.env', format: '.env', optional: true }]], finder);
}

function addInlineJson(context: LoadContext): void {
  for (const { directives, rank } of context.active.list()) {
    const [entry] = directives.get('spring.application.json');
    if (!entry?.rawValue.trim()) continue;
    // Just above the environment, or the .env file that stands for it.
    return addSource(inlineJson(entry), entry.source === 'dotenv' ? [...rank, 0] : [level('env'), 0], context);
  }
}

function addFileRoots(tree: ImportTree, files: readonly string[], context: LoadContext): void {
  const environment = context.active.list();
  const finder = new ResourceFinder(context, searchOf(environment, context));
  const add = (name: Level & Directive, otherwise: LocationGroup[] = []): void => {
    const entries = highest(environment, name).filter(({ rawValue }) => rawValue.trim() !== '');
    const groups = entries.length > 0 ? locationsOf(entries, '', context) : otherwise;
    for (const [index, group] of [...groups.entries()].reverse()) tree.addRoot([level(name), index], [group], finder);
  };
  add('spring.config.import');
  add('spring.config.additional-location');
  tree.addRoot([level('files')], [namedFiles(files, 'others')], finder);
  add('spring.config.location', [DEFAULT_LOCATIONS]);
}

function searchOf(environment: readonly Document[], { active }: LoadContext): Search {
  const naming = highest(environment, 'spring.config.name');
  const names = active.items(naming);
  const wild = names.find((name) => name.includes('*'));
  if (wild) throw fileError(naming[0]!.origin, `${quote(wild)} has a wildcard. Name each file, without its extension.`);
  const onNotFound = highest(environment, 'spring.config.on-not-found');
  const action = active.items(onNotFound).join().toLowerCase();
  if (!['', 'fail', 'ignore'].includes(action)) {
    throw fileError(
      onNotFound[0]!.origin,
      `${quote(action)} is no action for a missing location. Write fail or ignore.`,
    );
  }
  return { names: names.length > 0 ? names : ['application'], ignoreMissing: action === 'ignore' };
}

function warnOfDirectives(environment: ReadonlySet<Document>, { active, warnings }: LoadContext): void {
  for (const document of active.list()) {
    const { directives, entries } = document;
    warnings.add(directives.warnings);
    const source = entries[0]?.source;
    const warn = (names: readonly Directive[], advice: string): void => {
      for (const [entry] of names.map((name) => directives.get(name))) {
        if (entry?.rawValue) warnings.add(`${entry.origin}: ${quote(entry.key)} has no effect here. ${advice}`);
      }
    };
    const tooLate = 'Set it in the environment, in .env or as an argument.';
    if (!environment.has(document)) warn(OF_THE_ENVIRONMENT, tooLate);
    if (source === 'dotenv' && document.belongsToProfile) warn(['spring.config.import'], tooLate);
    if (environment.has(document) && source !== 'dotenv') warn(OF_A_DOCUMENT, 'Put it in the document that it limits.');
  }
}

// As in Spring, neither XML nor the files of values that it names can steer the loading.
async function addXml(files: readonly string[], profiles: readonly string[], context: LoadContext): Promise<void> {
  const { byPath, values } = await readXmlFiles(files, profiles, context);
  const none = new Directives([]);
  let filesBefore = 0;
  for (const [index, name] of files.entries()) {
    const entries = byPath.get(context.files.pathOf(name));
    if (entries) addSource(entries, rankBetween([level('files')], filesBefore, index), context, none);
    else if (formatOf(name) !== '.env') filesBefore++;
  }
  for (const [index, { entries, overrides }] of values.entries()) {
    addSource(entries, [level(overrides ? 'overriding values of XML' : 'values of XML'), index], context, none);
  }
}
