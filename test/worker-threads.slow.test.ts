import { mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, jest, test } from '@jest/globals';
import { root } from './support/paths.js';
import { run, startExample } from './support/processes.js';
import { temporaryFolder, writeFiles } from './support/temporary-folder.js';

jest.setTimeout(120_000);

test.each([
  ['the main loop goes on while a body spins, and the queue is bounded', 'responsive'],
  ['a thread has the same settings, starts nothing, keeps nested calls and is destroyed on close', 'container'],
  ['results and errors cross over, and what cannot is refused', 'values'],
  ['aborts and timeouts reach a body, also one that never yields', 'aborts'],
  ['a body that ignores an abort or a shutdown loses its thread', 'termination'],
  ['a crash fails that call alone', 'crashes'],
  ['a stray error is blamed on its own call, never on the next', 'strays'],
  ['a body inside a synchronous system call does not hold up close()', 'systemCall'],
  ['a scheduled method gets its context and can cancel itself; an idle thread expires', 'scheduled'],
  ['a module that cannot be used is explained', 'modules'],
  ['an idle thread does not keep the process alive', 'unclosed'],
])('%s', async (_, scenario) => {
  expect(await run(root, ['node', 'test/fixtures/worker-threads/scenarios.js', scenario])).toBe('passed\n');
});

test.each([[[]], [['--max-old-space-size=1024']]])(
  'maxHeapMb is warned of if a flag overrides it: %j',
  async (flags) => {
    expect(await run(root, ['node', ...flags, 'test/fixtures/worker-threads/scenarios.js', 'heapFlag'])).toBe(
      'passed\n',
    );
  },
);

const application = (self: string) => `
import { isMainThread } from 'node:worker_threads';
import { Async, Bean, bootstrap, Configuration, EnableAsync, TaskExecutor } from 'inversify-scheduling';
import { WorkerThreadTaskExecutor } from 'inversify-scheduling/worker-threads';
class Work {
  constructor(private readonly label: string) {}
  @Async() async where() { return this.label + (isMainThread ? ' on main' : ' on a thread'); }
}
@EnableAsync() @Configuration()
export class App {
  @Bean(TaskExecutor) cpu() { return new WorkerThreadTaskExecutor({ module: ${self} }); }
  @Bean() first() { return new Work('first'); }
  @Bean() second() { return new Work('second'); }
}
if (isMainThread) void bootstrap(App).then(async (app) => {
  console.log(await app.get<Work>('second').where());
  await app.close();
});`;

test.each([
  ['CommonJS', 'commonjs', ['node', 'app.js']],
  ['CommonJS under tsx', 'commonjs', ['node', '--import', 'tsx', 'app.ts']],
  ['ESM under the tsx command', 'module', ['node', path.join(root, 'node_modules/.bin/tsx'), 'app.ts']],
])('%s: a call reaches the right bean', async (_, type, command) => {
  const folder = temporaryFolder();
  const { default: typescript } = await import('typescript');
  const source = application(type === 'module' ? 'import.meta.url' : '__filename');
  const compilerOptions = { experimentalDecorators: true, target: 'ES2022' };
  writeFiles(folder, { 'package.json': { type }, 'tsconfig.json': { compilerOptions }, 'app.ts': source });
  if (command.includes('app.js')) {
    writeFiles(folder, { 'app.js': typescript.transpile(source, { ...compilerOptions, module: 'commonjs' }) });
  }
  mkdirSync(path.join(folder, 'node_modules'));
  symlinkSync(root, path.join(folder, 'node_modules/inversify-scheduling'));
  symlinkSync(path.join(root, 'node_modules/tsx'), path.join(folder, 'node_modules/tsx'));
  expect(await run(folder, command)).toMatch(/^second on a thread$/m);
});

test('the example keeps its heartbeat while a thread computes', async () => {
  const example = startExample('worker-threads');
  await example.waitFor(/thread [1-9]\d*: counting primes\n(main loop: .*\n)+thread \d+: found [1-9]\d* primes/);
  example.signalGroup('SIGINT');
  await example.exited;
  expect(example.output).not.toMatch(/error|failed/i);
});
