import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Container } from 'inversify';
import { bootstrap, Configuration, EnableScheduling, loadConfig } from '../../dist/index.js';
import { contend } from '../measure.js';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const lines = (count, make) => times(count, make).join('\n');

/** Times `start` on a folder of `files`, then a reload after an edit, then `close`. */
async function measure(files, start = async (options) => ({ config: await loadConfig(options) })) {
  const dir = mkdtempSync(path.join(tmpdir(), 'bench-config-'));
  const write = (name, text) => {
    mkdirSync(path.dirname(path.join(dir, name)), { recursive: true });
    writeFileSync(path.join(dir, name), text);
  };
  try {
    for (const [name, text] of Object.entries(files)) write(name, text);
    const began = performance.now();
    const app = await start({ dir, env: {}, argv: [] });
    const loaded = performance.now();
    write('application.json', '{"edited":true}');
    assert.deepEqual(await app.config.reload(), ['edited']);
    const reloaded = performance.now();
    await app.close?.();
    const closing = performance.now() - reloaded;
    return {
      loading: loaded - began,
      reloading: reloaded - loaded,
      closing,
      peak: process.resourceUsage().maxRSS / 1e3,
    };
  } finally {
    rmSync(dir, { recursive: true });
  }
}

await contend({
  keys: (count) => measure({ 'application.yml': lines(count, (n) => `section${n}:\n  key: value ${n}`) }),
  unresolved: (count) => measure({ 'application.properties': lines(count, (n) => `key.n${n}=\${not.set${n}}`) }),
  imports: (count) =>
    measure({
      'application.yml': `folder: parts\nspring.config.import:\n${lines(count, (n) => `  - \${folder}/${n}.properties`)}`,
      ...Object.fromEntries(times(count, (n) => [`parts/${n}.properties`, lines(10, (k) => `part${n}.key${k}=1`)])),
    }),
  tree: (count) =>
    measure({
      'application.yml': 'spring.config.import: configtree:secrets/',
      ...Object.fromEntries(times(count, (n) => [`secrets/key${n}`, 'value\n'])),
    }),
  tasks: (count) => {
    const task = (n) => `  t${n}: { ref: service${n}, method: run, fixed-rate: 1h, initial-delay: 1h }`;
    return measure({ 'application.yml': `task.scheduling.tasks:\n${lines(count, task)}` }, async (config) => {
      const container = new Container();
      for (const name of times(count, (n) => `Service${n}`)) container.bind(name).toConstantValue({ run() {} });
      class App {}
      Configuration({})(App);
      EnableScheduling()(App);
      const app = await bootstrap(App, { config, container });
      assert.equal(app.tasks.list().length, count);
      return app;
    });
  },
});
