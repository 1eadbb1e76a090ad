import { expect, test } from '@jest/globals';
import { temporaryFolder, writeFiles } from '../../../test/support/temporary-folder.js';
import { startActuator } from './harness.js';

test('env lists the keys that steered the loading, and masks every mounted value', async () => {
  const dir = temporaryFolder();
  writeFiles(dir, { 'application.yml': 'spring.config.import: mounted.yml', 'mounted.yml': '', 'tree/pin': '1234' });
  const env = { SPRING_CONFIG_IMPORT: 'configtree:tree/' };
  const { call } = await startActuator([], { showValues: true }, { dir, env });
  const { properties } = (await call('env')).json;
  expect(Object.fromEntries(properties.map(({ key, value }) => [key, value]))).toEqual({
    SPRING_CONFIG_IMPORT: 'configtree:tree/',
    pin: '******',
  });
});

test('health and info may be given as a Map', async () => {
  const options = { health: new Map([['db', () => false]]), info: new Map([['build', 7]]) };
  const { call } = await startActuator([], options as never);
  expect([(await call('health')).status, (await call('info')).json.build]).toEqual([503, 7]);
});
