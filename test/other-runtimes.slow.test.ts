import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import typescript from 'typescript';
import { root } from './support/paths.js';
import { run } from './support/processes.js';
import { temporaryFolder, writeFiles } from './support/temporary-folder.js';

const application = `
import { Async, bootstrap, Configuration, EnableAsync, EnableScheduling, Scheduled } from './dist/index.js';
const tick = () => new Promise((resolve) => setTimeout(resolve, 1));
let app, working = 0, peak = 0, pages = 0;

@EnableScheduling() @EnableAsync() @Configuration()
class App {
  @Async() async nest(depth) {
    await tick();
    return depth === 0 ? 0 : 1 + (await this.nest(depth - 1));
  }
  @Async() async page(left) {
    peak = Math.max(peak, ++working);
    if (left > 0) void this.page(left - 1);
    await tick();
    working--;
    pages++;
  }
  @Async() async close() {
    const closing = app.close();
    await tick();
    await closing;
  }
  @Scheduled({ initialDelay: 1 }) async run() {
    const depth = await this.nest(5);
    void this.page(19);
    while (pages < 20) await tick();
    await this.close();
    console.log(JSON.stringify({ depth, peak }));
  }
}
const properties = { 'task.execution.pool.core-size': '2' };
bootstrap(App, { config: { properties } }).then((started) => (app = started));`;

const folders = {};
const tools = temporaryFolder();
beforeAll(async () => {
  // Not a development dependency, which every install from a git URL would have to fetch.
  writeFiles(tools, { 'package.json': { private: true } });
  await run(tools, ['npm', 'install', '--no-audit', '--no-fund', 'bun@1']);
  for (const target of ['ES2022', 'ES2016']) {
    const folder = (folders[target] = temporaryFolder({ withModules: true }));
    const compile = (text) => typescript.transpile(text, { target, module: 'ES2022', experimentalDecorators: true });
    writeFiles(folder, { 'package.json': { type: 'module' }, 'app.js': compile(application) });
    mkdirSync(path.join(folder, 'dist'));
    cpSync(path.join(root, 'dist'), path.join(folder, 'dist'), { recursive: true });
    // As Jest does to this package under the recipe for CommonJS.
    for (const name of target === 'ES2016' ? readdirSync(path.join(folder, 'dist'), { recursive: true }) : []) {
      const file = path.join(folder, 'dist', name);
      if (name.endsWith('.js')) writeFileSync(file, compile(readFileSync(file, 'utf8')));
    }
  }
}, 300_000);

test.each([
  ['Node', 'ES2022', 'node'],
  ['Node', 'ES2016', 'node'],
  ['Bun', 'ES2022', path.join(tools, 'node_modules/.bin/bun')],
])(
  'on %s, compiled to %s, slots are lent to awaited calls only and a task can await close()',
  async (_, target, runtime) => {
    // A shutdown that waited out its grace period would add a warning.
    expect(await run(folders[target], [runtime, 'app.js'])).toBe('{"depth":5,"peak":2}\n');
  },
  60_000,
);
