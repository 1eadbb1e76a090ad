import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { root } from './support/paths.js';
import { Child } from './support/processes.js';
import { temporaryFolder, writeFiles } from './support/temporary-folder.js';

test('the built package runs a method on the cron of a config file, and SIGTERM lets its @Async call finish', async () => {
  const folder = temporaryFolder({ withModules: true });
  writeFiles(folder, { 'application.yml': "reports:\n  cron: '* * * * * *'\n" });
  const child = new Child(folder, ['node', '--import', 'tsx', path.join(root, 'test/fixtures/main-job.ts')], {
    TSX_TSCONFIG_PATH: path.join(root, 'test/fixtures/tsconfig.json'),
  });
  await child.waitFor(/sending 2/);
  child.signal('SIGTERM');
  await sleep(1200); // Another slot falls due meanwhile.
  child.endInput();

  expect(await child.exited).toEqual({ code: null, signal: 'SIGTERM' });
  expect(child.output).toMatch(/^slot .*\nsending 1\nsent 1\nslot .*\nsending 2\nsent 2\ndestroyed\n$/);
  const runs = [...child.output.matchAll(/slot (\d+) began (\d+)/g)].map((match) => match.slice(1).map(Number));
  expect(runs[1][0]).toBeGreaterThan(runs[0][0]);
  for (const [slot, began] of runs) {
    expect(slot % 1000).toBe(0);
    expect(began).toBeGreaterThanOrEqual(slot);
  }
}, 90_000);
