import { expect, jest, test } from '@jest/globals';
import { startExample } from './support/processes.js';

jest.setTimeout(120_000);

test.each([
  ['', /^still alive$/m, 'matched: found no other binding'],
  ['loud', /^STILL ALIVE$/m, 'did not match: found @Bean App.message'],
])('the starter example beats under the profile %p, and says why', async (profile, beat, reason) => {
  const example = startExample('starter', { PROFILES_ACTIVE: profile, DEBUG: 'true' });
  await example.waitFor(beat);
  example.signalGroup('SIGINT');
  await example.exited;
  expect(example.output).toContain(`HeartbeatConfiguration.defaultMessage: @ConditionalOnMissingBean() ${reason}`);
});

test("the starter's settings come from the environment, and a slip in one is named", async () => {
  const env = { HEARTBEAT_MESSAGE: 'here', HEARTBEAT_TIMESTAMPS: 'on', HEARTBEAT_MESAGE: 'x', HEARTBEAT_RATE: '2s' };
  const example = startExample('starter', env);
  await example.waitFor(/^\d{4}-\S+Z here$/m);
  example.signalGroup('SIGINT');
  await example.exited;
  expect(example.output.match(/.*is not a setting.*/g)).toEqual([expect.stringContaining('"heartbeat.message"?')]);
});
