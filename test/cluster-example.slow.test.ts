import path from 'node:path';
import { expect, jest, test } from '@jest/globals';
import { describeWith } from './support/describe-with.js';
import { root } from './support/paths.js';
import { Child, startExample } from './support/processes.js';
import { temporaryFolder } from './support/temporary-folder.js';

jest.setTimeout(180_000);

describeWith('redis')('the cluster example', () => {
  test('runs each slot once, and finishes the run of a killed node with a higher token', async () => {
    const example = startExample('cluster', { REDIS_URL: '' });
    try {
      const [, victim, slot, token] = await example.waitFor(/(node-\d): invoices started for (\S+), token (\d+)\n/);
      await example.waitFor(new RegExp(`Killing ${victim}`));
      const [, laterToken] = await example.waitFor(new RegExp(`invoices finished for ${slot}, token (\\d+)\n`));
      expect(Number(laterToken)).toBeGreaterThan(Number(token));
      await example.waitFor(/(tick for[^]*){4}/);
    } finally {
      // Not SIGKILL, which would leave its redis-server behind.
      example.signalGroup('SIGINT');
      await example.exited;
    }

    // A tick comes again only after its lease ran out, and then the log says so.
    const ticks = [...example.output.matchAll(/tick for (\S+),/g)].map(([, slot]) => slot);
    const repeated = ticks.filter((slot, i) => ticks.indexOf(slot) < i);
    const recovered = (slot: string) => example.output.includes(`Billing.tick: the run of ${slot} was cut short`);
    expect(repeated.filter((slot) => !recovered(slot))).toEqual([]);
  });
});

test('the cluster example says how to get Redis', async () => {
  const command = [process.execPath, '--import', 'tsx', 'src/main.ts'];
  const example = new Child(path.join(root, 'examples/cluster'), command, { PATH: temporaryFolder(), REDIS_URL: '' });
  expect(await example.exited).toMatchObject({ code: 1 });
  expect(example.output).toMatch(/^This example needs Redis\. Install redis-server .* or set REDIS_URL/);
});
