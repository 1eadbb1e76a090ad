import { describe, expect, test } from '@jest/globals';
import { Container, inject, postConstruct, preDestroy } from 'inversify';
import { checkApplication } from '../../application/index.js';
import {
  Async,
  AsyncUncaughtExceptionHandler,
  Bean,
  BeanPostProcessor,
  Configuration,
  EnableAsync,
  ErrorHandler,
  Lifecycle,
  PooledTaskExecutor,
  PooledTaskScheduler,
  Scheduled,
  TaskDecorator,
  TaskExecutor,
  TaskScheduler,
} from '../../index.js';
import { appOf, start } from './application.js';

@EnableAsync()
class Work {
  @Async() async call() {}
  @Scheduled({ fixedRate: '1h' }) run() {}
}

const logOf = async (components, options = {}) => (await start(appOf(Work, ...components), options)).log;
const warningsOf = async (components, properties = {}) => (await logOf(components, { properties })).warn;

async function checkWarnings(root) {
  const warnings = [];
  const logger = { debug() {}, info() {}, warn: (line) => warnings.push(line), error() {} };
  await checkApplication(root, { logger, config: { env: {}, argv: [] } });
  return warnings;
}

describe('a component that only implements an extension point', () => {
  class Alerts implements ErrorHandler {
    handleError() {}
  }
  class Uncaught implements AsyncUncaughtExceptionHandler {
    handleUncaughtException = () => {};
  }
  class MdcTaskDecorator implements TaskDecorator {
    decorate(run) {
      return run;
    }
    helper() {}
  }

  test('is told to extend it', async () => {
    class Log implements BeanPostProcessor {
      postProcess() {}
    }
    expect(await warningsOf([Alerts, Uncaught, MdcTaskDecorator, Log])).toEqual([
      expect.stringMatching(/^Alerts .*extends ErrorHandler/),
      expect.stringMatching(/^Uncaught .*extends AsyncUncaughtExceptionHandler/),
      expect.stringMatching(/^MdcTaskDecorator .*extends TaskDecorator/),
      expect.stringMatching(/^Log .*extends BeanPostProcessor/),
    ]);
    expect(await checkWarnings(appOf(Alerts))).toEqual([expect.stringMatching(/^Alerts .*extends ErrorHandler/)]);
  });

  test('gets only a note for start and stop, which its owner may call', async () => {
    class Server implements Lifecycle {
      start() {}
      stop() {}
    }
    expect(await logOf([Server])).toMatchObject({
      warn: [],
      info: [expect.stringMatching(/^Server .*extends Lifecycle/)],
    });
  });

  test('is left alone if it has another use', async () => {
    class Api {
      fetch() {}
      private handleError() {}
    }
    class User {
      constructor(@inject(MdcTaskDecorator) readonly decorator) {}
    }
    class Connection {
      @postConstruct() start() {}
      @preDestroy() stop() {}
    }
    class Hours {
      @Scheduled({ cron: '0 0 9 * * *' }) start() {}
      @Scheduled({ cron: '0 0 17 * * *' }) stop() {}
    }
    const container = new Container();
    container.bind(ErrorHandler).toService(Alerts);
    const properties = { 'task.execution.exception-handler': 'Uncaught' };
    const components = [Api, User, MdcTaskDecorator, Connection, Hours, Alerts, Uncaught];
    expect(await logOf(components, { container, properties })).toMatchObject({ warn: [], info: [] });
  });
});

test.each([ErrorHandler, AsyncUncaughtExceptionHandler, TaskDecorator, Lifecycle, BeanPostProcessor])(
  '%p bound after the start is named',
  async (base) => {
    const { container, clock, log } = await start(appOf(Work));
    container.bind(base).toConstantValue({});
    await clock.advance(0);
    expect(log.warn).toEqual([expect.stringMatching(`${base.name}.* does nothing when bound after the start`)]);
  },
);

describe('a pool under an id of its own', () => {
  class Pools {
    @Bean() mail() {
      return new PooledTaskExecutor();
    }
    @Bean(PooledTaskScheduler) reports() {
      return new PooledTaskScheduler();
    }
  }

  test('is named if nothing uses it and the default does the work', async () => {
    class Own extends PooledTaskExecutor {}
    expect(await warningsOf([Pools, Own])).toEqual([
      expect.stringMatching(/"reports".*@Bean\(TaskScheduler\)/),
      expect.stringMatching(/"mail".*@Bean\(TaskExecutor\)/),
      expect.stringMatching(/"Own".*@Bean\(TaskExecutor\)/),
    ]);
  });

  test('is left alone if it is named or injected', async () => {
    class User {
      constructor(@inject(PooledTaskScheduler) readonly scheduler) {}
      @Async('mail') async send() {}
    }
    expect(await warningsOf([Pools, User])).toEqual([]);
  });
});

describe('settings of a default pool', () => {
  const size = { 'task.execution.pool.core-size': 16 };

  test('are named with the pool that took its place', async () => {
    class Own {
      @Bean(TaskScheduler) main() {
        return new PooledTaskScheduler();
      }
    }
    const properties = { ...size, 'task.execution.executors.mail.pool-size': 1, 'task.scheduling.daemon': true };
    expect(await warningsOf([Own], properties)).toEqual([
      expect.stringMatching(/^No effect: task\.scheduling\.daemon\..*"main"/),
      expect.stringMatching(/^No effect: task\.execution\.pool\.core-size\..*"mail".*mode=force/),
    ]);
  });

  test('are named under a configurer, unless a service injects that pool', async () => {
    class Configurer {
      getAsyncExecutor() {
        return new PooledTaskExecutor();
      }
    }
    class User {
      constructor(@inject(TaskExecutor) readonly executor) {}
    }
    expect(await warningsOf([Configurer], size)).toEqual([expect.stringMatching(/core-size.*a configurer/)]);
    expect(await warningsOf([Configurer, User], size)).toEqual([]);
  });

  test('are left alone where they apply', async () => {
    const mail = { 'task.execution.executors.mail.pool-size': 1 };
    expect(await warningsOf([], size)).toEqual([]);
    expect(await warningsOf([], { ...size, ...mail, 'task.execution.mode': 'force' })).toEqual([]);
    expect(await warningsOf([], { ...mail, 'task.execution.shutdown.await-termination-period': '5s' })).toEqual([]);
  });
});

test('settings of a feature that is off are named, in one warning for each feature', async () => {
  @Configuration()
  class App {}
  const properties = {
    'task.scheduling.scheduler': 'nope',
    'task.scheduling.pool.size': 1,
    'task.scheduling.tasks.z.reff': 'bad',
    'task.scheduling.zone': 'UTC',
    'task.execution.executor': 'nope',
    'task.execution.exception-handler': 'nope',
  };
  expect((await start(App, { properties })).log.warn).toEqual([
    expect.stringMatching(
      /^No effect without @EnableScheduling\(\).*: task.scheduling.scheduler, \S+pool.size, \S+tasks\.\*\.$/,
    ),
    expect.stringMatching(/^No effect without @EnableAsync\(\).*: task.execution.executor, \S+exception-handler\.$/),
  ]);
});

test('a check names a scheduled getter, which it cannot try', async () => {
  class Odd {
    @Scheduled({ fixedRate: '1h' }) get value() {
      return 1;
    }
  }
  expect(await checkWarnings(appOf(Odd))).toContainEqual(expect.stringMatching(/^Odd\.value is a getter/));
});
