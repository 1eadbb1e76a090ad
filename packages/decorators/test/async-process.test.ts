import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, expect, test } from '@jest/globals';

let report;
beforeAll(async () => {
  const fixture = fileURLToPath(new URL('fixtures/async-process.ts', import.meta.url));
  const args = ['--expose-gc', '--import', 'tsx', fixture];
  report = JSON.parse((await promisify(execFile)(process.execPath, args, { timeout: 25_000 })).stdout);
});

test('ignored calls that fail, are refused or come too late are logged, and are no unhandled rejection', () => {
  expect(report).toMatchObject({ unhandled: 0, logged: 11 });
});

test('promise hooks are on only while work is under way', () => {
  // From Node 24, AsyncLocalStorage needs no hooks.
  const hooksDuring = parseInt(process.versions.node) < 24;
  expect(report).toMatchObject({ hooksBefore: false, hooksDuring, hooksAfter: false, hooksAfterRun: false });
  expect(report.hooksAfterAbandoning).toBe(false);
});

test("a failure of the caller's own callback is the caller's, not the call's", () => {
  expect(report.ownFailures).toEqual({ unhandled: ['then', 'later then', 'finally', 'catch'].sort(), logged: 0 });
});

test('a method that keeps calling itself does not hold on to its past calls', () => {
  expect(report.collected).toBe(true);
});
