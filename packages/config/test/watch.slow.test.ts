import { execFile } from 'node:child_process';
import { appendFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Configuration, startContext } from '../../context/index.js';
import { loadConfig } from '../index.js';
import { directory } from './fixtures.js';

// The files are real, and so the time has to be.
const YAML = 'application.yml';
/** Longer than the watch takes to apply an ordinary edit. */
const SETTLED = 1500;

@Configuration({})
class App {}

async function until(condition) {
  for (let tries = 0; !condition() && tries < 400; tries++) await sleep(50);
}

function watching(name, initial, body, { prepare = () => {}, watch = true } = {}) {
  test(
    name,
    async () => {
      const files = directory(initial);
      prepare(files);
      const log = [];
      const logger = { debug() {}, warn() {}, info: (line) => log.push(line), error: (line) => log.push(line) };
      const app = await startContext(App, { config: { ...files.options, watch }, logger, signals: false });
      const seen = [];
      app.config.onChange(() => seen.push(app.config.get('a')));
      const sees = async (...values) => {
        await until(() => seen.length >= values.length);
        expect(seen).toEqual(values);
      };
      try {
        await body({ ...files, app, log, sees });
      } finally {
        await app.close();
        files.remove();
      }
    },
    60_000,
  );
}

watching('a file that appears, then vanishes', { [YAML]: 'a: 1' }, async ({ write, at, sees, log }) => {
  write('.env', 'A=2');
  await sees('2');
  expect(log).toEqual(['Reloaded the configuration. Changed: A.']);
  rmSync(at('.env'));
  await sees('2', '1');
});

watching('saves by renaming', { [YAML]: 'a: 1' }, async ({ write, at, sees }) => {
  const saved = [];
  for (const value of ['2', '3']) {
    write('next', `a: ${value}`);
    renameSync(at('next'), at(YAML));
    saved.push(value);
    await sees(...saved);
  }
});

watching(
  'a swap of the ..data link',
  { [`..1/${YAML}`]: 'a: 1' },
  async ({ write, at, sees }) => {
    write(`..2/${YAML}`, 'a: 2');
    symlinkSync('..2', at('..data_tmp'));
    renameSync(at('..data_tmp'), at('..data'));
    rmSync(at('..1'), { recursive: true });
    await sees('2');
  },
  {
    prepare({ at }) {
      symlinkSync('..1', at('..data'));
      symlinkSync(`..data/${YAML}`, at(YAML));
    },
  },
);

watching('a file that is briefly missing, empty and half written', { [YAML]: 'a: 1' }, async ({ write, at, sees }) => {
  rmSync(at(YAML));
  await sleep(SETTLED);
  write(YAML, '');
  await sleep(1000);
  for (const piece of ['a: 2', ...'3456789']) {
    appendFileSync(at(YAML), piece);
    await sleep(150);
  }
  await sees('23456789');
});

watching('a rejected edit is logged once', { [YAML]: 'a: 1' }, async ({ write, log, sees }) => {
  write(YAML, 'a: */5');
  await until(() => log.length > 0);
  await sleep(SETTLED);
  expect(log).toEqual([expect.stringContaining('previous values stay in use. application.yml:1: ')]);
  write(YAML, 'a: 2');
  await sees('2');
});

async function ignoresEdit({ write, app }) {
  write(YAML, 'a: 2');
  await sleep(SETTLED);
  expect(await app.config.reload()).toEqual(['a']);
}

watching('close ends the watch', { [YAML]: 'a: 1' }, async (setup) => {
  await setup.app.close();
  await ignoresEdit(setup);
});

watching('nothing is watched unless asked for', { [YAML]: 'a: 1' }, ignoresEdit, { watch: false });

test('loadConfig watches until it is stopped', async () => {
  const files = directory({ [YAML]: 'a: 0' });
  const config = await loadConfig({ ...files.options, watch: true });
  config.attach({ info() {} });
  files.write(YAML, 'a: 11');
  await until(() => config.get('a') === '11');
  config.stopWatching();
  expect(config.get('a')).toBe('11');
  await ignoresEdit({ ...files, app: { config } });
  files.remove();
}, 60_000);

test('the watch keeps no process alive', async () => {
  const entry = JSON.stringify(new URL('../index.ts', import.meta.url).href);
  const script = `await (await import(${entry})).loadConfig({ watch: true }); setTimeout(console.log, 600, 'done');`;
  const command = ['--import', 'tsx', '--input-type=module', '-e', script];
  expect((await promisify(execFile)(process.execPath, command, { timeout: 50_000 })).stdout).toBe('done\n');
}, 60_000);

watching('an import that is added, arrives and is edited', { [YAML]: 'a: 1' }, async ({ write, log, sees }) => {
  write(YAML, 'spring.config.import: more/a.yml');
  await until(() => log.length > 0);
  expect(log).toEqual([expect.stringContaining('there is no file')]);
  write('more/a.yml', 'a: 2');
  await sees('2');
  write('more/a.yml', 'a: 3');
  await sees('2', '3');
});

watching('a folder that appears in config/', { [YAML]: 'a: 1' }, async ({ write, sees }) => {
  write(`config/new/${YAML}`, 'a: 2');
  await sees('2');
});

watching(
  'a config tree that gains a file, and whose ..data link is swapped',
  { [YAML]: 'spring.config.import: configtree:t/', 't/..1/a': '1', 't/..2/a': '2' },
  async ({ at, sees }) => {
    symlinkSync('..data/a', at('t/a'));
    await sees('1');
    symlinkSync('..2', at('t/..data_tmp'));
    renameSync(at('t/..data_tmp'), at('t/..data'));
    await sees('1', '2');
  },
  { prepare: ({ at }) => symlinkSync('..1', at('t/..data')) },
);

watching('a piece of a wrapped value is not logged as a key', { [YAML]: 'a: 1' }, async ({ write, log, sees }) => {
  write('application.properties', 'a=c2Vj\nhunter==');
  await sees('c2Vj');
  expect(log).toEqual(['Reloaded the configuration. Changed: a, an empty key at application.properties:2.']);
});
