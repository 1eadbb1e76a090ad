import { expect, test } from '@jest/globals';
import { injectable } from 'inversify';
import { Async, Bean, bootstrap, Configuration, EnableAsync, PooledTaskExecutor, TaskExecutor } from '../../index.js';
import { RemoteMethods } from '../index.js';

@injectable()
class Mail {
  @Async('far')
  async send(to) {
    return `sent to ${to}`;
  }

  @Async('near')
  async local() {}

  plain() {}
}

@EnableAsync()
@Configuration({ components: [Mail] })
class App {
  @Bean(TaskExecutor)
  far() {
    return new PooledTaskExecutor();
  }

  @Bean(TaskExecutor)
  near() {
    return new PooledTaskExecutor();
  }
}

test('only the body of a method that is declared for the executor runs, and it is not submitted again', async () => {
  const app = await bootstrap(App, { signals: false });
  const far = app.get(TaskExecutor, { name: 'far' });
  const invoke = (name, executor) => new RemoteMethods(app).invoke({ name, args: [], carrier: {} }, ['Ann'], executor);
  for (const executor of [far, 'far']) {
    expect(await invoke('Mail.send', executor)).toBe('sent to Ann');
    for (const name of ['Mail.local', 'Mail.plain', 'Mail.constructor', 'App.far']) {
      await expect(invoke(name, executor)).rejects.toMatchObject({ code: 'ERR_REMOTE_METHOD_NOT_FOUND' });
    }
  }
  expect(far.stats.completed).toBe(0);
  await app.close();
});
