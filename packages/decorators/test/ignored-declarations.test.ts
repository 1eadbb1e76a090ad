import { describe, expect, test } from '@jest/globals';
import { Container, ContainerModule, inject } from 'inversify';
import {
  Async,
  AsyncConfigurer,
  Bean,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  Configuration,
  EnableAsync,
  EnableScheduling,
  Import,
  PooledTaskScheduler,
  Profile,
  Scheduled,
  Value,
} from '../../index.js';
import { appOf, start } from './application.js';

@EnableAsync()
class WithAsync {}

const warningsOf = async (components, options = {}) => (await start(appOf(WithAsync, ...components), options)).log.warn;

function containerOf(...types) {
  const container = new Container();
  for (const type of types) container.bind(type).toSelf();
  return container;
}

describe('a class that no module lists', () => {
  @Profile('prod')
  class Billing {
    @Scheduled({ fixedRate: '1h' }) run() {}
  }
  @Import(new ContainerModule(({ bind }) => void bind(Billing).toSelf()))
  class Loaded {}
  class ByClass {
    @Bean(Billing) billing() {
      return new Billing();
    }
  }
  class ByName {
    @Bean() billing() {
      return new Billing();
    }
  }

  test.each([
    ['by hand', [], [Billing]],
    ['by hand, though a module leaves it out', [Billing], [Billing]],
    ['by a ContainerModule', [Loaded], []],
    ['by a bean of its class', [ByClass], []],
    ['by a bean with a name', [ByName], []],
  ])('is told once that its condition is not applied, when bound %s', async (_, components, bound) => {
    const { app, clock, log } = await start(appOf(...components), { container: containerOf(...bound) });
    await clock.advance('2h');
    expect(app.tasks.get('Billing.run').state).toBe('scheduled');
    expect(log.warn).toEqual([expect.stringMatching(/^Billing .*@Profile\(prod\).*components/)]);
  });

  test('is told of conditions on methods, of beans and of imports', async () => {
    class Task {
      @Profile('prod') @Scheduled({ fixedRate: '1h' }) run() {}
    }
    class Beans {
      @Bean() @Profile('prod') mailer() {
        return 1;
      }
    }
    @Configuration({ components: [Task] })
    class Module {}
    expect(await warningsOf([], { container: containerOf(Task, Beans, Module) })).toEqual([
      expect.stringMatching(/^Task\.run has a condition.*enabled/),
      expect.stringMatching(/^Beans .*@Bean mailer/),
      expect.stringMatching(/^Module .*its components and imports/),
    ]);
  });

  test('is told nothing if it is listed too, or only replaces a default', async () => {
    @ConditionalOnMissingBean()
    class Cache {}
    const options = { container: containerOf(Billing, Cache), config: { profiles: ['prod'] } };
    expect(await warningsOf([Billing, Cache], options)).toEqual([]);
  });
});

describe('@Value', () => {
  test('warns on a parameter of a method that is no bean', async () => {
    class Reports {
      purge(@Value('${days:30}') days) {
        return days;
      }
      @Bean() limit(@Value('${limit:5}') limit) {
        return limit;
      }
    }
    expect(await warningsOf([Reports])).toEqual([expect.stringMatching(/Reports\.purge, parameter 1.*not a @Bean/)]);
  });

  test('warns of an expression, wherever it is injected', async () => {
    class Sums {
      @Value('#{1+1}') two;
      @Value('#fff ${color:#000}') colors;
      constructor(@Value('#{2+2}') readonly four) {}
      @Bean() six(@Value('#{3+3}') six) {
        return six;
      }
    }
    const { app, log } = await start(appOf(Sums));
    expect(app.get(Sums).two).toBe('#{1+1}');
    expect(log.warn).toEqual(
      ['constructor', 'two', 'six'].map((member) => expect.stringMatching(`Sums.${member}.*not evaluated`)),
    );
  });
});

describe('@Async', () => {
  test('on a class names the async functions in its fields once, but not those it is given', async () => {
    @Async()
    class Mailer {
      send = async () => 1;
      now = () => 2;
      @Async() covered = async () => 3;
      constructor(@inject('load') readonly load) {}
    }
    const container = containerOf(Mailer);
    container.bind('load').toConstantValue(async function load() {});
    const { app, log } = await start(appOf(WithAsync), { container });
    app.get(Mailer);
    app.get(Mailer);
    expect(log.warn).toEqual([expect.stringMatching(/^@Async on Mailer does not cover send,/)]);
  });

  test('warns of a second one that names another executor', async () => {
    class Methods {
      @Async() @Async('mail') async send() {}
      @Async() @Async() async same() {}
    }
    @Async()
    @Async('mail')
    class Whole {
      async send() {}
    }
    expect(await warningsOf([Methods, Whole])).toEqual([
      expect.stringMatching(/^Methods\.send has several @Async/),
      expect.stringMatching(/^Whole has several @Async/),
    ]);
  });
});

describe('surplus arguments', () => {
  test('of @EnableScheduling and @EnableAsync are named', async () => {
    @EnableScheduling({ scheduler: 'main' })
    @EnableAsync({ executor: 'mail' })
    class App {}
    expect((await start(App)).log.warn).toEqual([
      expect.stringMatching(/^@EnableScheduling\(\) on App takes no arguments.*task\.scheduling/),
      expect.stringMatching(/^@EnableAsync\(\) on App takes no arguments.*task\.execution/),
    ]);
  });

  test('of @ConditionalOnProperty are applied', async () => {
    @ConditionalOnProperty({ name: 'mode' }, { havingValue: 'a' })
    class OnlyA {}
    const isBound = async (mode) => (await start(appOf(OnlyA), { properties: { mode } })).container.isBound(OnlyA);
    expect([await isBound('a'), await isBound('b')]).toEqual([true, false]);
  });
});

describe('configurers', () => {
  test('an AsyncConfigurer with neither method is named', async () => {
    class Misspelt extends AsyncConfigurer {
      getExecutor() {}
    }
    expect(await warningsOf([Misspelt])).toEqual([expect.stringMatching(/^Misspelt .*getAsyncExecutor/)]);
  });

  test('two that set the scheduler are named, unless their order decides', async () => {
    class First {
      configureTasks(registrar) {
        registrar.setScheduler(new PooledTaskScheduler());
      }
    }
    class Second extends First {}
    class Later extends First {
      order = 1;
    }
    expect(await warningsOf([First, Second])).toEqual([
      expect.stringMatching(/^First and Second both call setScheduler/),
    ]);
    expect(await warningsOf([First, Later])).toEqual([]);
  });

  test('an option that the schedule of a registered task replaces is named', async () => {
    class Tasks {
      configureTasks(registrar) {
        registrar.addOneTimeTask(() => {}, '1h', { initialDelay: '5m' });
        registrar.addCronTask(() => {}, '@daily', { cron: '@hourly' });
        registrar.addCronTask(() => {}, '@daily', { cron: '@daily' });
        registrar.addFixedRateTask(() => {}, '1h', { initialDelay: '5m' });
      }
    }
    expect(await warningsOf([Tasks])).toEqual([
      expect.stringMatching(/^Tasks\.oneTimeTask: the option initialDelay is ignored/),
      expect.stringMatching(/^Tasks\.cronTask: the option cron is ignored/),
    ]);
  });
});

test('scheduled objects in an array bean are named as not scheduled', async () => {
  class Poller {
    @Scheduled({ fixedRate: '1h' }) run() {}
  }
  class Pollers {
    @Bean() all() {
      return [new Poller()];
    }
  }
  expect((await start(appOf(Pollers))).log.info).toEqual([expect.stringMatching(/^Not scheduled.*Poller/)]);
});
