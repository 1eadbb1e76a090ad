import { expect, test } from '@jest/globals';
import { checkApplication } from '../../application/index.js';
import { consoleWarnings } from '../../config/test/fixtures.js';
import { bootstrap, loadConfig } from '../../index.js';
import { appOf, job, start } from './application.js';

const printed = consoleWarnings();
const config = { env: {}, argv: [] };

test('the warnings of a loaded Config reach the console once, and a logger too', async () => {
  const loaded = await loadConfig({ ...config, properties: { 'spring.config.imports': 'a.yml' } });
  await (await bootstrap(appOf(), { config: loaded, signals: false })).close();
  const warn = [];
  const logger = { debug() {}, info() {}, warn: (line) => warn.push(line), error() {} };
  await (await bootstrap(appOf(), { config: loaded, logger, signals: false })).close();
  expect([printed.length, warn.length]).toEqual([1, 1]);
});

test('unbound classes of one name are named once', async () => {
  const unbound = [job(), job()];
  const { log } = await start(appOf());
  expect(log.info).toEqual([expect.stringContaining(`methods of ${unbound[0].Job.name}. `)]);
});

test('close() names the options that it does not take', async () => {
  const { app, log } = await start(appOf());
  await app.close('SIGTERM');
  await app.close({ gracePeriod: '1s' });
  expect(log.warn).toEqual([expect.stringMatching(/ignores "gracePeriod".*await-termination-period/)]);
});

test('get() after the close names onClose', async () => {
  const { app } = await start(appOf());
  await app.close();
  expect(() => app.get('mailer')).toThrow('app.onClose()');
});

test('the check fails for a trigger that throws', async () => {
  const nextExecution = () => {
    throw new Error('no calendar');
  };
  const logger = { debug() {}, info() {}, warn() {}, error() {} };
  const checking = checkApplication(appOf(job({ trigger: { nextExecution } }).Job), { config, logger });
  await expect(checking).rejects.toThrow(/Job.run.*trigger.*no calendar/);
});
