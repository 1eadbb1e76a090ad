import path from 'node:path';
import { expect, test } from '@jest/globals';
import { root } from './support/paths.js';
import { Child } from './support/processes.js';
import { temporaryFolder, writeFiles } from './support/temporary-folder.js';

const tree = {
  'src/main.ts': "import './http/listen.js'; import './runs/run.js'; import './tasks/task.js';",
  'src/options.ts': 'export interface Options {}',
  'src/http/listen.ts': "import 'node:http';",
  'src/tasks/task.ts': "import type { Run } from '../runs/run.js'; export type Task = Run[];",
  'src/tasks/name.ts': 'export type Name = string;',
  'src/runs/run.ts': "export type { Instant as Run } from '../time/instant.js';",
  'src/time/instant.ts': 'export type Instant = number;',
};

async function check(files: Record<string, string>) {
  const folder = temporaryFolder();
  writeFiles(folder, files);
  const child = new Child(folder, ['node', path.join(root, '.ci/check-folders.js'), 'src']);
  return { code: (await child.exited).code, output: child.output };
}

test('a tree without a circle passes', async () => {
  expect(await check(tree)).toEqual({ code: 0, output: '' });
});

// No file is part of a circle here; only the folders are.
test.each([
  ['siblings', 'src/runs/log.ts', "import type { Name } from '../tasks/name.js';", ['src/runs', 'src/tasks']],
  ['a parent and its child', 'src/http/port.ts', "import type { Options } from '../options.js';", ['src', 'src/http']],
  [
    'three folders',
    'src/time/zone.ts',
    "export type Zone = import('../tasks/name.js').Name;",
    ['src/runs', 'src/tasks', 'src/time'],
  ],
])('a circle of types between %s fails, and names the import', async (_name, file, source, folders) => {
  const { code, output } = await check({ ...tree, [file]: source });
  expect(code).toBe(1);
  expect(new Set(output.match(/import each other: (.*)/)![1].split(' -> '))).toEqual(new Set(folders));
  expect(output).toContain(`\n  ${file} -> `);
});

test('an import that cannot be followed fails, as it could hide a circle', async () => {
  expect(await check({ 'src/main.ts': "import './gone.js';" })).toEqual({
    code: 1,
    output: 'src/main.ts imports ./gone.js, which was not found.\n',
  });
});
