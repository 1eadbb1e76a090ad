import { expect, jest, test } from '@jest/globals';
import { startExample } from './support/processes.js';

jest.setTimeout(120_000);

test('the dynamic-schedules example changes its schedules while it runs', async () => {
  const example = startExample('dynamic-schedules');
  await example.waitFor(/poll: next in 250 ms[^]*poll: next in 2000 ms/);
  await example.waitFor(/Digest.customers: sent to customers[^]*Digest.team: sent to the team/);
  await example.waitFor(/countdown: 0[^]*poll/);
  example.signalGroup('SIGINT');
  await example.exited;
  expect(example.output).not.toMatch(/error|countdown: -/i);
});
