import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { root } from '../../../test/support/paths.js';
import { temporaryFolder, writeFiles } from '../../../test/support/temporary-folder.js';

const { bin, version } = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8'));

function command(args, cwd = root) {
  const file = path.join(root, bin['inversify-scheduling']);
  const options = { cwd, encoding: 'utf8', timeout: 25_000, env: { PATH: process.env.PATH, TZ: 'UTC' } };
  const { status, stdout, stderr } = spawnSync(process.execPath, [file, ...args], options);
  return { status, stdout, stderr, json: args.includes('--json') ? JSON.parse(stdout) : undefined };
}

test('--help and --version', () => {
  expect(command(['check', '--help'])).toMatchObject({ status: 0, stdout: expect.stringContaining('--profile') });
  expect(command(['--version']).stdout).toBe(`${version}\n`);
});

test.each([
  [[], 'Give a command'],
  [['chek'], 'Did you mean "check"?'],
  [['cron', '0', '9', 'a.txt'], 'in quotes'],
  [['cron', '@daily', '--zome=UTC'], 'Did you mean "--zone"?'],
  [['cron', '@daily', '--zone', 'Paris'], 'Europe/Paris'],
  [['cron', '@daily', '--count', '0'], '--count: '],
  [['cron', '@daily', '--from', '2027-02-30'], '--from: '],
  [['cron', '@daily', '--dst'], '--dst needs a value'],
  [['check', 'missing.js'], 'no file "missing.js"'],
])('%j is a usage error', (args, fault) => {
  const { status, json } = command([...args, '--json']);
  expect([status, json]).toMatchObject([2, { ok: false, code: 'ERR_USAGE', faults: [expect.stringContaining(fault)] }]);
});

describe('cron', () => {
  const nightly = ['cron', '30 2 * * *', '--zone', 'Europe/Paris', '--from=2027-03-27T02:00', '--count', '2'];

  test('gives words, runs and clock changes', () => {
    expect(command(nightly).stdout).toBe(`At 02:30, every day
30 2 * * *  (dialect unix, zone Europe/Paris, dst once)

Next runs:
  Sat 2027-03-27 02:30:00 +01:00
  Sun 2027-03-28 03:00:00 +02:00

Clock changes in the coming year:
  2027-03-28: forward from 02:00 to 03:00. The run in the skipped time moves to 03:00.
  2027-10-31: back from 03:00 to 02:00. The run in the repeated time happens once, on the first pass.
  2028-03-26: forward from 02:00 to 03:00. The run in the skipped time moves to 03:00.
`);
  });

  test('follows --dst', () => {
    expect(command([...nightly, '--dst', 'wall-clock', '--json']).json).toMatchObject({
      ok: true,
      nextRuns: ['2027-03-27T01:30:00.000Z', '2027-03-29T00:30:00.000Z'],
      clockChanges: [{ effect: 'skipped' }, { effect: 'twice' }, { effect: 'skipped' }],
    });
  });

  test.each([
    ['0 */45 * * * *', 'not an interval'],
    ['0 0 0 1 1 ? 2001', 'no run after'],
    ['0 0 9 ? * 2', '--dialect quartz'],
  ])('warns of %s', (text, warning) => {
    expect(command(['cron', text])).toMatchObject({ status: 0, stderr: expect.stringContaining(warning) });
  });

  test('refuses an invalid expression, and escapes it', () => {
    const { status, stdout, stderr } = command(['cron', '\u001b[2J * * * *']);
    expect([status, stdout]).toEqual([1, '']);
    expect(stderr).toContain('Invalid cron expression "\\u001b[2J');
  });
});

describe('rrule', () => {
  const rule = 'FREQ=WEEKLY;INTERVAL=2;BYDAY=SU;BYHOUR=2;BYMINUTE=30;BYSECOND=0';
  const options = ['--zone', 'Europe/Paris', '--start-at', '2027-03-14', '--from', '2027-03-01', '--count', '2'];

  test.each(['rrule', 'cron'])('%s gives words, runs and clock changes', (name) => {
    expect(command([name, rule, ...options]).stdout).toBe(`Every 2 weeks on Sunday, at 02:30, from 2027-03-14
${rule}  (zone Europe/Paris, dst once)

Next runs:
  Sun 2027-03-14 02:30:00 +01:00
  Sun 2027-03-28 03:00:00 +02:00

Clock changes in the coming year:
  2027-03-28: forward from 02:00 to 03:00. The run in the skipped time moves to 03:00.
  2027-10-31: back from 03:00 to 02:00. No run is affected.
`);
  });

  test('refuses a rule that needs an anchor', () => {
    const { status, json } = command(['rrule', rule, '--json']);
    expect([status, json.code]).toEqual([1, 'ERR_INVALID_RRULE']);
  });
});

describe('check', () => {
  const source = (ending) => `
    import { writeSync } from 'node:fs';
    import { bootstrap, Configuration, EnableScheduling, Lifecycle, Scheduled } from 'inversify-scheduling';
    class Reports {
      constructor() { throw new Error('no database'); }
      @Scheduled({ cron: '$<reports.cron>', zone: 'Europe/Paris' }) daily() { console.log('RAN'); }
      @Scheduled({ fixedRate: '$<reports.rate:5s>' }) poll() { console.log('RAN'); }
    }
    class Server extends Lifecycle { start() { console.log('RAN'); } stop() {} }
    @EnableScheduling() @Configuration({ components: [Reports, Server] }) class App {}
    @Configuration() class Other {}
    writeSync(1, 'noise\\n');
    setInterval(() => {}, 1000);
    ${ending}`;

  function check(files, ...args) {
    const folder = temporaryFolder({ withModules: true });
    writeFiles(folder, {
      'tsconfig.json': { compilerOptions: { experimentalDecorators: true, target: 'ES2022' } },
      'application.yml': 'reports:\n  cron: 0 0 6 * * *\n',
      'other/application.yml': 'reports.cron: 0 0 7 * * *\n',
      'other/application-prod.yml': 'reports.cron: 0 0 8 * * *\n',
      'extra.properties': 'reports.rate=1m\n',
      ...files,
    });
    const result = command(['check', Object.keys(files)[0], ...args], folder);
    expect(result.stdout + result.stderr).not.toContain('RAN');
    return result;
  }

  test('names an option of the cron command, which it takes as a setting', () => {
    const { json } = check({ 'app.mts': source('export { App };') }, '--zone=Asia/Tokyo', '--json');
    expect(json.warnings).toEqual([expect.stringMatching(/"--zone" was taken as a setting.*cron command/)]);
  });

  test('does not take a key with a dot for a misspelt option', () => {
    expect(check({ 'app.mts': source('export { App };') }, '--db.port=1', '--json').json.warnings).toEqual([]);
  });

  test('explains a rule, and lists its shifted runs', () => {
    const yaml = `reports.cron: 0 0 6 * * *
task.scheduling.tasks.Reports.daily:
  rrule: FREQ=MONTHLY;BYMONTHDAY=1;BYHOUR=9
  start-at: 2130-07-01T00:00:00+02:00
  exclude: { weekdays: [SAT, SUN], shift: next }
`;
    const { json } = check({ 'app.mts': source('export { App };'), 'application.yml': yaml }, '--json');
    expect(json.tasks[0]).toMatchObject({
      schedule: { kind: 'rrule', zone: 'Europe/Paris' },
      description: expect.stringMatching(/^Every month on the 1st.*at 09:00/),
      nextRuns: ['2130-07-03T07:00:00.000Z', '2130-08-01T07:00:00.000Z', '2130-09-01T07:00:00.000Z'],
    });
  });

  test('prints the table, without building or running a service', () => {
    const { status, stdout, stderr } = check({ 'app.mts': source('export { App, Reports };') });
    expect([status, stderr]).toEqual([0, 'noise\n']);
    expect(stdout).toMatch(
      /^Reports.daily +0 0 6 \* \* \* \(Europe\/Paris\) +\w+ +.* 06:00:00 .*cron: application.yml:2$/m,
    );
    expect(stdout).toMatch(/^Reports.poll +Every 5s/m);
    expect(stdout).toContain('App: 2 tasks, no faults.');
  });

  test.each([
    ['app.mts', 'export { Other }; export default App;', [], 6],
    ['app.cts', 'export default App;', ['--dir', 'other'], 7],
    ['app.mts', 'export { App, Other };', ['--export', 'App', '--reports.cron=0 0 9 * * *'], 9],
    ['app.mts', "await bootstrap(App, { config: { dir: 'other' } }); console.log('RAN');", ['--profile', 'prod'], 8],
    ['app.ts', "void bootstrap(App, { config: { dir: 'other' } });", [], 7],
    ['app.mts', 'setTimeout(() => bootstrap(App), 300);', [], 6],
  ])('finds the application of %s with %s %j', (name, ending, args, hour) => {
    const { status, json } = check({ [name]: source(ending) }, ...args, '--file', 'extra.properties', '--json');
    expect(json).toMatchObject({
      ok: true,
      tasks: [
        { name: 'Reports.daily', schedule: { cron: `0 0 ${hour} * * *` } },
        { schedule: { period: 60_000 }, origins: { fixedRate: [expect.stringContaining('extra.properties:1')] } },
      ],
    });
    expect(status).toBe(0);
  });

  test('names all faults together, and warns of a misspelt option', () => {
    const args = ['--reports.cron=0 0 25 * * *', '--reports.rate=soon', '--profiles=prod', '--json'];
    const { status, json } = check({ 'app.mts': source('export default App;') }, ...args);
    expect(status).toBe(1);
    expect(json.faults).toEqual([expect.stringContaining('Reports.daily'), expect.stringContaining('Reports.poll')]);
    expect(json.warnings).toEqual([expect.stringContaining('Did you mean "--profile"?')]);
  });

  test('asks which of several classes', () => {
    const { status, stderr } = check({ 'app.mts': source('export { App, Other };') });
    expect([status, stderr]).toEqual([2, expect.stringContaining('"App", "Other". Choose with --export')]);
  });

  test.each([
    ['export const one = 1;', [], 'exports no @Configuration class'],
    ['throw new Error("broken");', [], 'could not be loaded: Error: broken'],
    ['void Promise.reject(new Error("refused"));', [], 'threw: Error: refused'],
    ['process.exit(0);', [], 'ended the process (exit code 0)'],
    ['await new Promise(() => {});', [], 'never happens'],
    ['for (;;);', ['--timeout', '1s'], 'did not end within 1s'],
  ])('ends by itself on %s', (code, args, fault) => {
    const { status, json } = check({ 'app.mjs': code }, ...args, '--json');
    expect([status, json.faults]).toEqual([1, [expect.stringContaining(fault)]]);
  });

  test('without tsx, says so for TypeScript and checks JavaScript', () => {
    const folder = temporaryFolder();
    mkdirSync(path.join(folder, 'node_modules'));
    symlinkSync(root, path.join(folder, 'node_modules/inversify-scheduling'));
    writeFiles(folder, {
      'app.ts': '',
      'app.cjs': `const { EnableScheduling, Scheduled } = require('inversify-scheduling');
        class App { tick() {} }
        const descriptor = Object.getOwnPropertyDescriptor(App.prototype, 'tick');
        Scheduled({ fixedDelay: '1m' })(App.prototype, 'tick', descriptor);
        EnableScheduling()(App);
        module.exports = App;`,
    });
    expect(command(['check', 'app.ts'], folder)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--save-dev tsx'),
    });
    expect(command(['check', 'app.cjs'], folder).stdout).toMatch(/^App.tick +1m after each run/m);
  });
});

test.each([
  ['MONTHLY;BYMONTHDAY=-2', 'Every month on the 2nd to last day of the month, at'],
  ['MONTHLY;BYMONTHDAY=-1,15,-3', 'Every month on the 15th, 3rd to last and last day of the month, at'],
  ['MONTHLY;INTERVAL=3;BYDAY=-2FR,1MO,TU', 'Every 3 months on 2nd to last Friday, 1st Monday and Tuesday, at'],
  ['YEARLY;BYYEARDAY=-2,100', 'Every year on the 100th and 2nd to last day of the year, at'],
  ['YEARLY;BYWEEKNO=1,-2;BYDAY=MO', 'Every year on Monday in the 1st and 2nd to last week of the year, at'],
  ['YEARLY;BYMONTH=11;BYDAY=4TH', 'Every year on 4th Thursday in November, at'],
  ['WEEKLY;INTERVAL=2;WKST=SU', 'Every 2 weeks on Sunday, with weeks that begin on Sunday, at'],
])('the rule FREQ=%s is explained', (rule, words) => {
  expect(command(['rrule', `FREQ=${rule}`, '--start-at', '2030-01-06']).stdout).toContain(words);
});
