import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { root } from './support/paths.js';
import { Child, run } from './support/processes.js';

const fixtures = path.join(root, 'test/fixtures');

test.each([
  ['nothing else open', []],
  ['a server open', ['serve']],
])('SIGTERM in mid-run, with %s: the run finishes, none follows, and the process ends', async (_name, args) => {
  const child = new Child(fixtures, ['node', '--import', 'tsx', 'long-run.ts', ...args]);
  await child.waitFor(/run started/);
  child.signal('SIGTERM');
  child.endInput();
  expect(await child.exited).toEqual({ code: null, signal: 'SIGTERM' });
  expect(child.output).toBe('run started\nrun finished, aborted: false\ndestroyed\n');
});

test('importing the package starts nothing, and loads no config parser and no optional peer', async () => {
  const output = await run(fixtures, ['node', 'import-only.js']);
  expect(output).toContain('bootstrap is a function; started: []');

  const { peerDependencies } = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8'));
  const optional = Object.keys(peerDependencies).filter((name) => name !== 'inversify');
  const loaded = new Set(output.match(/(?<=node_modules\/)(@[^/]+\/)?[^/]+/g));
  expect(loaded).toContain('inversify');
  expect(
    ['yaml', 'dotenv', 'properties-file', 'saxes', 'cronstrue', 'rrule-temporal', ...optional].filter((name) =>
      loaded.has(name),
    ),
  ).toEqual([]);
});

test.each([
  ['with onClose is answered', ['onClose'], [200, 'sent']],
  ['without it fails with an error that names it', [], [500, expect.stringContaining('app.onClose()')]],
])('a request that makes an @Async call after SIGTERM: %s', async (_name, args, expected) => {
  const child = new Child(fixtures, ['node', '--import', 'tsx', 'draining-server.ts', ...args]);
  const [, port] = await child.waitFor(/listening on (\d+)/);
  const answer = fetch(`http://127.0.0.1:${port}`);
  await child.waitFor(/request received/);
  child.signal('SIGTERM');
  await child.waitFor(args.length > 0 ? /draining/ : /destroyed/);
  child.endInput();
  const response = await answer;
  expect([response.status, await response.text()]).toEqual(expected);
  expect((await child.exited).code).toBe(0);
});

test("tasks fire under node:test's mock timers", async () => {
  expect(await run(fixtures, ['node', 'mock-timers.js'])).toContain('cron: 0 1 2 3; rate: 0 1 2 3');
});
