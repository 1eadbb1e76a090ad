import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import { root } from './support/paths.js';
import { run } from './support/processes.js';
import { temporaryFolder } from './support/temporary-folder.js';

const manifest = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8'));

/** A copy of the built package that can reach no optional peer but `peers`. */
function installWith(...peers: string[]) {
  const folder = temporaryFolder();
  for (const name of ['dist', 'package.json'])
    cpSync(path.join(root, name), path.join(folder, name), { recursive: true });
  mkdirSync(path.join(folder, 'node_modules'));
  for (const name of [...Object.keys(manifest.dependencies), 'inversify', ...peers]) {
    symlinkSync(path.join(root, 'node_modules', name), path.join(folder, 'node_modules', name));
  }
  return folder;
}

async function outcomeOf(folder: string, entry: string, use = '') {
  const script = `import('inversify-scheduling${entry}')
    .then((library) => { ${use} })
    .then(() => console.log('loaded'), (error) => console.log(error.code, error.message));`;
  return (await run(folder, ['node', '--input-type=module', '--eval', script], { NODE_PATH: '' })).trim();
}

let bare: string;
beforeAll(() => void (bare = installWith()));

test.each(['', '/testing', '/worker-threads', '/postgres', '/redis', '/bullmq', '/actuator'])(
  'inversify-scheduling%s loads without any optional peer',
  async (entry) => expect(await outcomeOf(bare, entry)).toBe('loaded'),
);

const useQueue = "new library.BullMqTaskExecutor({ connection: { path: 'unused.sock' } })";

test.each([
  ['piscina', '/worker-threads', "new library.WorkerThreadTaskExecutor({ module: 'unused.js' })", []],
  ['bullmq', '/bullmq', useQueue, []],
  ['ioredis', '/bullmq', useQueue, ['bullmq']],
  ['@opentelemetry/api', '/otel', '', []],
])('without %s, the error has the install command', async (peer, entry, use, present) => {
  const folder = present.length > 0 ? installWith(...present) : bare;
  expect(await outcomeOf(folder, entry, use)).toMatch(new RegExp(`^ERR_MISSING_PEER .*npm install ${peer}$`));
});
