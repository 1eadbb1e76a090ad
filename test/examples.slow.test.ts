import { expect, jest, test } from '@jest/globals';
import { root } from './support/paths.js';
import { Child, startExample } from './support/processes.js';

jest.setTimeout(120_000);

test('the quick start ticks, and ends on Ctrl-C', async () => {
  const example = startExample('quick-start');
  await example.waitFor(/^tick \d{4}-/m);
  example.signalGroup('SIGINT');
  await example.exited;
  expect(example.output).not.toMatch(/error/i);
});

test('npm start runs the demo, which shows work and drains on Ctrl-C', async () => {
  const demo = new Child(root, ['npm', 'start'], { USERS_PURGE_CRON: '* * * * * *', USERS_IMPORT_COUNT: '3000' });
  for (const task of ['purge', 'count', 'digest']) await demo.waitFor(new RegExp(`UserTasks\\.${task}.*\\d\\d:\\d\\d`));
  await demo.waitFor(/Purged [1-9]\d* inactive users/);
  await demo.waitFor(/The table holds [1-9]\d* users/);
  await demo.waitFor(/Prepared a digest for [1-9]\d* users/);
  const before = demo.output.length;
  demo.signalGroup('SIGINT');
  await demo.exited;
  expect(demo.output.slice(before)).toMatch(/Imported 3000 users[^]*Closed the database/);
  expect(demo.output).not.toMatch(/error|failed/i);
});
