import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { root } from '../../../test/support/paths.js';

const { bin } = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8'));

test.each([
  ['cron(0 12 * * ? *)', 1, '"0 0 12 * * ?"'],
  ['CRON_TZ=Asia/Tokyo 0 6 * * *', 1, "zone: 'Asia/Tokyo'"],
  ['* 13 * * *', 0, '60 times'],
  ['0 0 0 29 2 1', 0, 'both day fields'],
])('the command answers %j with the exit code %d and %s', (text, status, advice) => {
  const args = [path.join(root, bin['inversify-scheduling']), 'cron', text];
  expect(spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 25_000 })).toMatchObject({
    status,
    stderr: expect.stringContaining(advice),
  });
});
