import path from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWith } from './support/describe-with.js';
import { root } from './support/paths.js';
import { Child } from './support/processes.js';
import { releasedDist } from './support/released.js';
import { startRedis } from './support/servers.js';

const dists = { released: releasedDist, current: () => path.join(root, 'dist') };

describeWith('redis')('BullMQ jobs across releases', () => {
  test.each([
    ['released', 'current'],
    ['current', 'released'],
  ])(
    'what the %s build has queued runs on the %s one, which answers it',
    async (first, second) => {
      const server = await startRedis();
      const launch = (build, role) =>
        new Child(root, [process.execPath, 'test/fixtures/queue-node.js', dists[build](), role, server.url]);
      try {
        const caller = launch(first, 'caller');
        await caller.waitFor(/queued/);
        const worker = launch(second, 'worker');
        expect(await caller.exited).toEqual({ code: 0, signal: null });
        expect(caller.output).toContain(
          '[ [ 1970-01-01T00:00:00.000Z, Map(1) { 1n => Set(2) { undefined, NaN } }, <Buffer c3 a9> ], ' +
            "[ 'RangeError', 'no paper', 'tray', 3 ] ]",
        );
        worker.endInput();
        expect(await worker.exited).toEqual({ code: 0, signal: null });
      } finally {
        await server.stop();
      }
    },
    120_000,
  );
});
