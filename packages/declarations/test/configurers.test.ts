import { expect, test } from '@jest/globals';
import { Container, inject, postConstruct } from 'inversify';
import {
  Async,
  AsyncConfigurer,
  Bean,
  Configuration,
  EnableAsync,
  EnableScheduling,
  ErrorHandler,
  Lifecycle,
  PooledTaskExecutor,
  PooledTaskScheduler,
  Scheduled,
  SchedulingConfigurer,
  SimpleAsyncTaskExecutor,
  SimpleAsyncTaskScheduler,
  SyncTaskExecutor,
  TaskDecorator,
  TaskExecutor,
  TaskExecutorAdapter,
  TaskScheduler,
} from '../../index.js';
import { appOf, faultsOf, job, newClock, start } from '../../decorators/test/application.js';

const configurer = (configure, order?) =>
  class Tasks extends SchedulingConfigurer {
    order = order;
    configureTasks(registrar) {
      return configure(registrar);
    }
  };

function asyncApp(...components) {
  @EnableAsync()
  @EnableScheduling()
  @Configuration({ components })
  class App {}
  return App;
}

const noting =
  (seen, label?) =>
  (run, { name, kind }) =>
  () => (seen.push(`${label ?? kind} ${name}`), run());
const tracing = (seen) =>
  class Tracing extends TaskDecorator {
    decorate = noting(seen);
  };

test('a registrar adds every kind of task, with placeholders', async () => {
  const clock = newClock();
  const origin = clock.now();
  const runs = {};
  const note = ({ name }) => void (runs[name] ??= []).push((clock.now() - origin) / 1000);
  let delay = 1000;
  const Tasks = configurer(async (registrar) => {
    await undefined;
    registrar.addCronTask(note, '0/$<step> * * * * *', { zone: 'UTC' });
    registrar.addFixedRateTask(note, 4, { name: 'rate', initialDelay: 1, timeUnit: 'seconds' });
    registrar.addFixedDelayTask((context) => (note(context), clock.sleep('1s')), '$<step>s');
    registrar.addOneTimeTask(note, '2s', { name: 'delayed' });
    registrar.addOneTimeTask(note, new Date(origin + 3000), { name: 'dated' });
    registrar.addTriggerTask(
      (context) => (note(context), (delay *= 2)),
      () => clock.now() + delay,
    );
  });
  await start(appOf(Tasks), { clock, properties: { step: '5' } });
  await clock.advance('10s');
  expect(runs).toEqual({
    'Tasks.note': [5, 10],
    rate: [1, 5, 9],
    'Tasks.fixedDelayTask': [0, 6],
    delayed: [2],
    dated: [3],
    'Tasks.triggerTask': [1, 3, 7],
  });
});

test('its tasks have policies, and report to the ErrorHandler', async () => {
  const handled = [];
  class Handler extends ErrorHandler {
    handleError = (error, { attempt }) => handled.push([error.message, attempt]);
  }
  const Tasks = configurer((registrar) =>
    registrar.addOneTimeTask(() => Promise.reject(new Error('no')), 0, { retry: '$<retries:2>' }),
  );
  const { clock } = await start(appOf(Tasks, Handler));
  await clock.advance('1m');
  expect(handled).toEqual([['no', 3]]);
});

test('configurers are found however they are provided, each once, and called in order', async () => {
  const calls = [];
  const Extending = configurer(() => calls.push('extends'), 2);
  const container = new Container();
  container.bind(SchedulingConfigurer).to(Extending);
  container.bind(SchedulingConfigurer).toConstantValue({ order: 1, configureTasks: () => calls.push('bound') });
  @EnableScheduling()
  @Configuration({ components: [Extending] })
  class App implements SchedulingConfigurer {
    configureTasks() {
      calls.push('implements');
    }
    @Bean()
    more() {
      return { order: -1, configureTasks: () => calls.push('bean') };
    }
  }
  await start(App, { container });
  expect(calls).toEqual(['bean', 'implements', 'bound', 'extends']);
});

test('the scheduler that is set runs all tasks, and is drained and closed', async () => {
  const seen = [];
  const clock = newClock();
  const scheduler = new PooledTaskScheduler({ taskDecorator: noting(seen, 'own') });
  const First = configurer((registrar) =>
    registrar.addOneTimeTask(() => clock.sleep('5s').then(() => seen.push('ended')), 0),
  );
  const Second = configurer((registrar) => registrar.setScheduler(scheduler), 1);
  const { app } = await start(appOf(job().Job, First, Second), { clock });
  await clock.advance('1s');
  await Promise.all([app.close().then(() => seen.push('closed')), clock.advance('10s')]);
  expect(seen).toEqual(['own Tasks.oneTimeTask', 'own Job.run', 'ended', 'closed']);
  expect(() => scheduler.scheduleAtFixedRate(() => {}, 1)).toThrow('is closed');
});

test('faults of configurers and decorators are named together', async () => {
  const Tasks = configurer((registrar) => {
    registrar.addCronTask(() => {}, '$<missing>');
    registrar.addFixedRateTask('run', 1000);
    registrar.addFixedDelayTask(() => {}, 1000, 500);
    registrar.setScheduler('reports');
  });
  class Setup {
    getAsyncExecutor = () => 5;
  }
  const faults = (await faultsOf(start(asyncApp(Tasks, Setup, job({ fixedRate: 0 }).Job)))).join('\n');
  for (const part of [
    'Tasks.cronTask, cron',
    'a function to run',
    'an object of options',
    'needs a TaskScheduler',
    'Job.run',
    'Setup.getAsyncExecutor',
  ])
    expect(faults).toContain(part);
});

test('a configurer or a registrar that can have no effect says so', async () => {
  let kept;
  const Tasks = configurer((registrar) => void (kept = registrar));
  @Configuration({ components: [Tasks] })
  class Off {}
  expect((await start(Off)).log.warn).toEqual([expect.stringContaining('without @EnableScheduling()')]);
  const { container, clock, log } = await start(appOf(Tasks));
  expect(() => kept.addOneTimeTask(() => {}, 0)).toThrow('TaskRegistry');
  container.bind(configurer(() => {})).toSelf();
  await clock.advance(1);
  expect(log.warn).toEqual([expect.stringContaining('after the start')]);
});

class Warmer {
  @postConstruct()
  async init() {
    await this.warm();
  }
  @Async()
  async warm() {}
}

test('an AsyncConfigurer and decorators serve calls from a @postConstruct, and the executor is closed', async () => {
  const seen = [];
  const made = [];
  class Failing {
    @postConstruct()
    init() {
      void this.fail(7);
    }
    @Async()
    async fail(code) {
      throw new Error(`code ${code}`);
    }
  }
  class Setup extends AsyncConfigurer {
    getAsyncExecutor() {
      made.push(new PooledTaskExecutor({ taskDecorator: noting(seen, 'own') }));
      return made[0];
    }
    getAsyncUncaughtExceptionHandler() {
      return (_, method, args) => seen.push(`uncaught ${method} ${args}`);
    }
  }
  const { app, clock, log } = await start(asyncApp(Warmer, Failing, Setup, tracing(seen)));
  await clock.advance(1);
  await app.close();
  expect(seen).toEqual([
    'submitted Warmer.warm',
    'own Warmer.warm',
    'submitted Failing.fail',
    'own Failing.fail',
    'uncaught Failing.fail 7',
  ]);
  expect([made.length, log.warn, log.error]).toEqual([1, [], []]);
  expect(() => made[0].execute(() => {})).toThrow('closed');
});

test('a configurer can await a call in its own @postConstruct', async () => {
  const executor = new SimpleAsyncTaskExecutor();
  class Setup implements AsyncConfigurer {
    @postConstruct()
    async init() {
      await this.warm();
    }
    @Async()
    async warm() {}
    getAsyncExecutor() {
      return executor;
    }
  }
  await start(asyncApp(Setup));
  expect(executor.stats.completed).toBe(1);
});

test('a call that its own configurer waits for goes on with a warning', async () => {
  class Setup extends AsyncConfigurer {
    constructor(@inject(Warmer) readonly warmer) {
      super();
    }
  }
  const clock = newClock();
  let started;
  void start(asyncApp(Warmer, Setup), { clock }).then((result) => (started = result));
  while (!started) await clock.advance('1s');
  expect(started.log.warn).toEqual([expect.stringContaining('goes on without')]);
});

test('two AsyncConfigurers are a fault', async () => {
  class One extends AsyncConfigurer {}
  class Two extends AsyncConfigurer {}
  expect(await faultsOf(start(asyncApp(One, Two)))).toEqual([expect.stringContaining('(One, Two)')]);
});

test('named schedulers and executors of every kind get their own work, decorated once', async () => {
  const seen = [];
  const own = (label) => ({ taskDecorator: noting(seen, label) });
  const container = new Container();
  const schedulers = {
    pooled: new PooledTaskScheduler({ poolSize: 1, ...own('pooled') }),
    simple: new SimpleAsyncTaskScheduler(own('simple')),
    handing: new SimpleAsyncTaskScheduler({ targetTaskExecutor: new PooledTaskExecutor(own('handing')) }),
  };
  const executors = {
    pool: new PooledTaskExecutor(own('pool')),
    sync: new SyncTaskExecutor(own('sync')),
    async: new SimpleAsyncTaskExecutor(own('async')),
    adapter: new TaskExecutorAdapter((run) => run(), own('adapter')),
  };
  for (const name in schedulers) container.bind(TaskScheduler).toConstantValue(schedulers[name]).whenNamed(name);
  for (const name in executors) container.bind(TaskExecutor).toConstantValue(executors[name]).whenNamed(name);
  const users = Object.keys(schedulers).map((name) => job({ name, scheduler: name, initialDelay: 1 }).Job);
  const names = [...Object.keys(executors), 'simple', 'handing'];
  const callers = names.map((name) => {
    class Caller {
      @Async(name)
      async call() {}
    }
    return Caller;
  });
  const { app, clock } = await start(asyncApp(...users, ...callers, tracing(seen)), { container });
  await clock.advance(1);
  expect(seen.splice(0).sort()).toEqual(
    Object.keys(schedulers)
      .flatMap((name) => [`scheduled ${name}`, `${name} ${name}`])
      .sort(),
  );
  for (const [index, name] of names.entries()) {
    const call = app.get(callers[index]).call();
    expect(seen).toEqual([]);
    await call;
    expect(seen.splice(0)).toEqual(['submitted Caller.call', `${name} Caller.call`]);
  }
});

test('a SimpleAsyncTaskScheduler under both ids shares its limit, and serves calls until the executors close', async () => {
  const clock = newClock();
  const origin = clock.now();
  const seen = [];
  @EnableAsync()
  @EnableScheduling()
  @Configuration()
  class App {
    @Bean(TaskScheduler)
    scheduler() {
      return new SimpleAsyncTaskScheduler({ concurrencyLimit: 1 });
    }
    @Bean(TaskExecutor, { inject: [TaskScheduler] })
    executor(scheduler) {
      return scheduler;
    }
    @Bean(Lifecycle)
    farewell() {
      return { start() {}, stop: () => void this.call('stop') };
    }
    @Scheduled({ fixedRate: '1s' })
    run() {
      return clock.sleep('3s');
    }
    @Async()
    async call(label) {
      await clock.sleep('1s');
      seen.push([label, clock.now() - origin]);
    }
  }
  const { app, log } = await start(App, { clock });
  await clock.advance(1);
  void app.get(App).call('queued');
  const executor = app.get(TaskExecutor);
  let closed = false;
  void app.close().then(() => (closed = true));
  while (!closed) await clock.advance('1s');
  expect(seen).toEqual([
    ['queued', 4000],
    ['stop', expect.any(Number)],
  ]);
  expect([log.warn, log.error]).toEqual([[], []]);
  expect(() => executor.execute(() => {})).toThrow('closed');
});

test.each([
  ['limit', () => ({ concurrencyLimit: 1 })],
  ['target', (pool) => ({ targetTaskExecutor: pool })],
])('scheduled @Async methods do not deadlock the %s that their runs are on', async (kind, optionsFor) => {
  const pool = new PooledTaskExecutor({ coreSize: 1 });
  const scheduler = new SimpleAsyncTaskScheduler(optionsFor(pool));
  let runs = 0;
  class Both {
    configureTasks = (registrar) => registrar.setScheduler(scheduler);
    getAsyncExecutor = () => (kind === 'limit' ? scheduler : pool);
    @Scheduled({ fixedRate: '1s' })
    @Scheduled({ fixedDelay: '1s' })
    @Async()
    async run() {
      runs++;
    }
  }
  const { clock } = await start(asyncApp(Both));
  await clock.advance('2s');
  expect(runs).toBe(6);
});
