import { expect, test } from '@jest/globals';
import { temporaryFolder, writeFiles } from '../../../test/support/temporary-folder.js';
import { Async, Configuration, EnableAsync, TaskExecutor } from '../../index.js';
import { start } from './application.js';

async function startWith(root, text) {
  const dir = temporaryFolder();
  const write = (content) => writeFiles(dir, { 'application.properties': content });
  write(text);
  const started = await start(root, { config: { dir } });
  return { ...started, reload: (content) => (write(content), started.app.config.reload()) };
}

test.each(['a', ''])(
  '@Async keeps the executor that its placeholder gave at start (%j), and says so once',
  async (first) => {
    @EnableAsync()
    @Configuration()
    class App {
      @Async('${pool}') async call() {}
    }
    const pools =
      'task.execution.executor=a\ntask.execution.executors.a.pool-size=1\ntask.execution.executors.b.pool-size=1\n';
    const { app, log, reload } = await startWith(App, `${pools}pool=${first}`);
    await reload(`${pools}pool=b`);
    await reload(`${pools}pool=b\nother=1`);
    app.container.bind('unrelated').toConstantValue(1);
    await app.get(App).call();
    expect(app.get(TaskExecutor, { name: 'a' }).stats.completed).toBe(1);
    await reload(`${pools}pool=${first}`);
    expect(log.warn).toEqual(['Restart to apply the change of @Async("${pool}").']);
  },
);
