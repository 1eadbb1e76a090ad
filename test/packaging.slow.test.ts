import { cpSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, jest, test } from '@jest/globals';
import { codeBlocks } from './support/markdown.js';
import { root } from './support/paths.js';
import { Child, run } from './support/processes.js';
import { temporaryFolder, writeFiles } from './support/temporary-folder.js';

jest.setTimeout(600_000);

const { devDependencies } = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8'));
const quickStart = readFileSync(path.join(root, 'examples/quick-start/src/main.ts'), 'utf8');
const tool = (name: string) => path.join(root, 'node_modules/.bin', name);
const compilerOptions = {
  target: 'ES2022',
  module: 'NodeNext',
  types: ['node'],
  strict: true,
  experimentalDecorators: true,
};

/** Packing builds, so it is done on a copy: other tests are reading the checkout's dist/. */
function copyOfSources(options = {}) {
  const folder = temporaryFolder(options);
  const generated = ['node_modules', 'build', 'dist', 'coverage', '.git', 'script.generated.ts'];
  for (const name of readdirSync(root).filter((name) => !generated.includes(name))) {
    const filter = (file: string) => !generated.includes(path.basename(file));
    cpSync(path.join(root, name), path.join(folder, name), { recursive: true, filter });
  }
  return folder;
}

async function pack() {
  const folder = copyOfSources({ withModules: true });
  await run(folder, ['npm', 'pack']);
  return path.join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.tgz'))!,
  );
}

async function gitUrl() {
  const folder = copyOfSources();
  const git = (...args: string[]) => run(folder, ['git', ...args], { GIT_CONFIG_GLOBAL: '/dev/null' });
  await git('init');
  await git('add', '.');
  await git('-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Snapshot');
  return `git+${pathToFileURL(folder)}`;
}

async function install(source: string, tools: string[] = []) {
  const folder = temporaryFolder();
  const others = ['inversify', '@types/node', ...tools].map((name) => [name, devDependencies[name]]);
  writeFiles(folder, {
    'package.json': { private: true, dependencies: { 'inversify-scheduling': source, ...Object.fromEntries(others) } },
    'main.mts': quickStart,
    'main.cts': quickStart,
    'testing.mts': "export * from 'inversify-scheduling/testing';",
    'tsconfig.json': { compilerOptions, include: ['*.mts', '*.cts'] },
  });
  // As variables, so that they also reach the install that npm runs in a git dependency.
  const quick = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_fund: 'false' };
  await run(folder, ['npm', 'install'], quick);
  // skipLibCheck is off: the declarations must be whole without their @internal members.
  await run(folder, [tool('tsc'), '--outDir', 'built']);
  return folder;
}

let tarball: string;
const projects: Record<string, string> = {};

beforeAll(async () => {
  const fromTarball = async () => {
    tarball = await pack();
    return install(`file:${tarball}`, ['jest', '@jest/globals', 'ts-jest', 'typescript']);
  };
  [projects.tarball, projects.git] = await Promise.all([fromTarball(), gitUrl().then(install)]);
});

describe.each(['tarball', 'git'])('the quick start, with the package installed from %s', (source) => {
  test.concurrent.each([
    ['built by tsc as ESM', ['built/main.mjs']],
    ['built by tsc as CommonJS', ['built/main.cjs']],
    ['run by tsx', [tool('tsx'), 'main.mts']],
  ])('ticks when %s', async (_name, args) => {
    const child = new Child(projects[source], ['node', ...args]);
    await child.waitFor(/^tick \d{4}-/m);
    child.signalGroup('SIGTERM');
    await child.exited;
    expect(child.output).not.toMatch(/error/i);
  });
});

test.each([
  ['module', 0, ['--experimental-vm-modules']],
  ['commonjs', 1, []],
])('the jest recipe of docs/testing.md works in a project of type %s', async (type, block, flags) => {
  const folder = path.join(projects.tarball, type);
  const tests = codeBlocks('docs/testing.md', 'ts').map(({ code }, index) => [`${index}.test.ts`, code]);
  writeFiles(folder, {
    'package.json': { type },
    'tsconfig.json': { compilerOptions },
    'jest.config.js': codeBlocks('docs/testing.md', 'js')[block].code,
    ...Object.fromEntries(tests),
  });
  const output = await run(folder, [
    'node',
    ...flags,
    '../node_modules/jest/bin/jest.js',
    '-i',
    '--cacheDirectory=.cache',
  ]);
  expect(output).toContain(`Test Suites: ${tests.length} passed`);
});

test.each(['tarball', 'git'])('the command installed from %s checks the quick start', async (source) => {
  const command = ['node_modules/.bin/inversify-scheduling', 'check', 'built/main.cjs'];
  expect(await run(projects[source], command)).toContain('App.tick');
});

test('publint finds nothing', async () => {
  expect(await run(root, [tool('publint'), 'run', tarball, '--strict', '--level', 'warning'])).toContain('All good');
});

test('attw finds the types of every entry', async () => {
  const output = await run(root, [tool('attw'), tarball, '--profile', 'esm-only', '--no-definitely-typed']);
  expect(output).toContain('inversify-scheduling/testing');
});
