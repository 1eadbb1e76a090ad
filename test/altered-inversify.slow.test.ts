import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { root } from './support/paths.js';
import { run } from './support/processes.js';
import { temporaryFolder } from './support/temporary-folder.js';

const UNSUPPORTED = 'ERR_UNSUPPORTED_CONTAINER';
const modules = path.join(root, 'node_modules');
const project = temporaryFolder();
const installed = path.join(project, 'node_modules');
const sources = new Map();

/** Installs the built library in `folder`, with the named package as its inversify. */
function install(folder, inversify) {
  const target = path.join(folder, 'node_modules');
  for (const name of ['dist', 'package.json'])
    cpSync(path.join(root, name), path.join(target, 'inversify-scheduling', name), { recursive: true });
  cpSync(path.join(modules, inversify), path.join(target, 'inversify'), { recursive: true });
  const { dependencies } = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8'));
  for (const name of Object.keys(dependencies)) symlinkSync(path.join(modules, name), path.join(target, name));
  cpSync(new URL('fixtures/container-tour.js', import.meta.url), path.join(folder, 'tour.mjs'));
}

const tour = async (folder, ...args) => (await run(folder, [process.execPath, 'tour.mjs', ...args])).trim();

beforeAll(() => {
  install(project, 'inversify');
  const scope = path.join(installed, '@inversifyjs');
  const filter = (file) => !/\.(map|ts)$|spec\.js$/.test(file);
  cpSync(path.join(modules, '@inversifyjs'), scope, { recursive: true, filter });
  for (const name of readdirSync(scope, { recursive: true }).filter((file) => file.endsWith('.js'))) {
    sources.set(path.join(scope, name), readFileSync(path.join(scope, name), 'utf8'));
  }
});

/** The outcome of the tour on a copy of inversify in whose sources `pattern` is replaced. */
async function tourWith(pattern, replacement) {
  const altered = [...sources].filter(([, text]) => text.replaceAll(pattern, replacement) !== text);
  expect(altered).not.toHaveLength(0);
  for (const [file, text] of altered) writeFileSync(file, text.replaceAll(pattern, replacement));
  try {
    return await tour(project);
  } finally {
    for (const [file, text] of altered) writeFileSync(file, text);
  }
}

test('the tour passes on inversify as it is', async () => {
  expect(await tour(project)).toBe('works');
});

describe('an altered inversify', () => {
  const reset = 'this.planResultCacheService.clearCache();';

  test.each([
    ['braces in whenNamed', '=> constraints.name === name;', '=> { return constraints.name === name; };'],
    [
      'a restore past the instance',
      reset,
      'Object.getPrototypeOf(this.planResultCacheService).clearCache.call(this.planResultCacheService);',
    ],
  ])('works with %s', async (_, pattern, replacement) => {
    expect(await tourWith(pattern, replacement)).toBe('works');
  });

  test.each([
    ...['preDestroyMethodNames', 'postConstructMethodNames', 'constructorArguments', 'properties', 'lifecycle'],
    ...['isRight', 'cache', 'isSatisfiedBy', 'implementationType', 'targetServiceIdentifier', 'moduleId', 'scope'],
    ...['activationService', 'bindingService', 'deactivationService', 'planResultCacheService', 'clearCache'],
    ...['getNonParentBindings', 'getNonParentBoundServices', 'getById', 'getByModuleId', 'clone'],
    ...['removeById', 'removeAllByModuleId', 'removeAllByServiceId'],
    ...['invalidateServiceBinding', 'subscribe', 'getIdentifier'],
  ])('is refused with %s renamed', async (name) => {
    expect(await tourWith(new RegExp(`(?<![\\w/#])${name}\\b(?!/)`, 'g'), `${name}2`)).toBe(UNSUPPORTED);
  });

  test.each([
    ['another metadata key', "/classMetadataReflectKey'", "/metadata'"],
    ['another key for @injectable', "/classIsInjectableFlagReflectKey'", "/injectable'"],
    ['another mark of plugins', '@inversifyjs/plugin/isPlugin', 'plugin'],
    ['another word for singletons', "'Singleton'", "'Single'"],
    ['another word for constants', "'ConstantValue'", "'Constant'"],
    ['another word for dynamic values', "'DynamicValue'", "'Dynamic'"],
    ['another word for transients', "'Transient'", "'Fresh'"],
    ['another field for activation', /(?<=binding\.)onActivation\b|onActivation(?=: (undefined|binding))/g, 'activate'],
    [
      'another field for deactivation',
      /(?<=binding\.)onDeactivation\b|onDeactivation(?=: (undefined|binding))/g,
      'end',
    ],
    [
      'look-ups past getNonParentBindings',
      'this.getNonParentBindings(serviceIdentifier) ??',
      'this.#bindingMaps.get("serviceId", serviceIdentifier) ??',
    ],
    [
      'a whenNamed past when',
      'return this.when(isBindingConstraintsWithName(name));',
      'this.#binding.isSatisfiedBy = isBindingConstraintsWithName(name); return new BindOnFluentSyntaxImplementation(this.#binding);',
    ],
    ['copied tags', 'return this.#node.elem.tags;', 'return new Map(this.#node.elem.tags);'],
    ['new ids in a snapshot', 'id: binding.id,', 'id: binding.id + 1e6,'],
    ['plans that ignore tags', 'const tag = options?.tag;', 'const tag = undefined;'],
    ['a getAsync that waits first', 'async getAsync(serviceIdentifier, options) {', '$& await null;'],
  ])('with %s works, or is refused', async (_, pattern, replacement) => {
    expect(['works', UNSUPPORTED]).toContain(await tourWith(pattern, replacement));
  });
});

test('inversify 6 can be imported with the library, and is refused', async () => {
  const folder = temporaryFolder();
  install(folder, 'inversify-6');
  expect([await tour(folder), await tour(folder, 'own container')]).toEqual([UNSUPPORTED, UNSUPPORTED]);
});
