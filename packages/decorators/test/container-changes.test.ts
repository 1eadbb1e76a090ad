import { describe, expect, jest, test } from '@jest/globals';
import { Container, ContainerModule, inject, named, optional, preDestroy } from 'inversify';
import { Async, Configuration, EnableAsync, EnableScheduling, Scheduled } from '../../index.js';
import { job, start, sync } from './application.js';

@EnableScheduling()
@EnableAsync()
@Configuration()
class App {}

class Mailer {
  @Async()
  async send() {}
}

const isAsync = (mailer) => Object.hasOwn(mailer, 'send');
const same = (_, value) => value;

async function second(clock) {
  await clock.advance(0);
  await clock.advance(1000);
}

describe('a singleton that is bound after a plan was made is built once and destroyed', () => {
  class User {
    @inject('db') @optional() db;
  }
  test.each([
    ['bind', (c, define) => define(c.bind('db'))],
    ['rebind', (c, define) => [c.bind('db').to(Mailer), c.get(User), define(sync(c, 'rebind', 'db'))]],
    ['load', (c, define) => sync(c, 'load', new ContainerModule(({ bind }) => void define(bind('db'))))],
    ['a late scope', (c, define) => define(c.bind('db'), () => c.get(User))],
  ])('with %s', async (_, change) => {
    const events = [];
    class Db {
      @preDestroy()
      close() {
        events.push('preDestroy');
      }
    }
    const { app, container } = await start(App);
    container.bind(User).toSelf();
    container.get(User);
    container.getAll('db');
    change(container, (to, between) => {
      const binding = to.to(Db);
      between?.();
      binding.inSingletonScope().onDeactivation(() => void events.push('onDeactivation'));
    });
    expect(container.get(User).db).toBe(container.getAll('db')[0]);
    await app.close();
    expect(events).toEqual(['onDeactivation', 'preDestroy']);
  });
});

describe.each(['own', 'parent', 'child'])('@Async in the %s container survives', (where) => {
  function containers() {
    const parent = new Container();
    const container = new Container({ parent });
    return { container, home: { parent, own: container, child: new Container({ parent: container }) }[where] };
  }

  test('an onActivation after the first get', async () => {
    const { container, home } = containers();
    await start(App, { container });
    const binding = home.bind(Mailer).toSelf();
    await home.getAsync(Mailer);
    const handler = jest.fn(same);
    binding.onActivation(handler);
    expect([isAsync(home.get(Mailer)), handler.mock.calls.length]).toEqual([true, 1]);
  });

  test('an onActivation after another bind', async () => {
    const { container, home } = containers();
    await start(App, { container });
    home.getAll('id');
    for (const binding of [home.bind('id').to(Mailer), home.bind('id').to(Mailer)]) binding.onActivation(same);
    expect(home.getAll('id').map(isAsync)).toEqual([true, true]);
  });

  test('a get before the start', async () => {
    const { container, home } = containers();
    home.bind(Mailer).toSelf();
    home.get(Mailer);
    await start(App, { container });
    expect(isAsync(home.get(Mailer))).toBe(true);
  });
});

test("a container's activation handlers for an undecorated class are called directly", async () => {
  const { container } = await start(App);
  for (const each of [container, new Container()]) {
    each.bind('undecorated').to(class {});
    each.onActivation('undecorated', () => new Error().stack);
    expect(each.get('undecorated')).not.toContain('activation-hook');
  }
});

test('a second copy of the library runs on a child container', async () => {
  let copy;
  const inversify = await import('inversify');
  await jest.isolateModulesAsync(async () => {
    jest.unstable_mockModule('inversify', () => inversify);
    copy = await import('../../index.js');
  });
  expect(copy.Scheduled).not.toBe(Scheduled);
  @copy.EnableAsync()
  @copy.Configuration()
  class Other {}
  class Theirs {
    @copy.Async()
    async send() {}
  }
  const { container: parent } = await start(App);
  const container = new Container({ parent });
  container.bind('id').to(Mailer).whenNamed('blue');
  container.bind('id').to(Theirs).whenNamed('blue');
  const other = await copy.bootstrap(Other, { container, signals: false, config: { env: {}, argv: [] } });
  container.snapshot();
  container.restore();
  for (let count = 0; count < 10_000; count++) container.isBound('id');
  expect(container.getAll('id', { name: 'blue' }).map(isAsync)).toEqual([true, true]);
  expect(other.bindings('id').map((binding) => isAsync(binding.resolve()))).toEqual([true, true]);
  await other.close();
});

describe('a scheduled service whose dependency is chosen by the request', () => {
  function setUp() {
    const used = [];
    class Sync {
      @inject('db') db;
      @Scheduled({ fixedRate: 1000, initialDelay: 1000 })
      run() {
        used.push(this.db);
      }
    }
    class User {
      @inject(Sync) @named('replica') sync;
    }
    const container = new Container();
    container.bind(User).toSelf();
    return { container, used, User, sync: container.bind(Sync).toSelf(), db: container.bind('db').toConstantValue(1) };
  }

  test('has a warning that says to import the library first, if its name is hidden', async () => {
    const { container, sync, db } = setUp();
    sync.when(({ name }) => name === 'replica');
    db.whenParentNamed('replica');
    const { log } = await start(App, { container });
    expect(log.warn).toEqual([expect.stringContaining('import inversify-scheduling before')]);
  });

  test('runs as an injected transient, if a run gets the same dependencies', async () => {
    const { container, used, User, sync, db } = setUp();
    sync.whenParentIs(User);
    db.whenNoAncestorIs('admin');
    const { clock, log } = await start(App, { container });
    container.get(User);
    await second(clock);
    expect([used, log.warn.length]).toEqual([[1], 1]);
  });

  test('is said not to be scheduled, once, if a run would get others', async () => {
    const { container, used, User, sync, db } = setUp();
    sync.whenParentIs(User);
    db.whenAnyAncestorIs(User);
    container.bind('db').toConstantValue(2).whenNoAncestorIs(User);
    const { clock, log } = await start(App, { container });
    for (let count = 0; count < 2; count++) {
      container.get(User);
      await second(clock);
    }
    expect([used, log.warn.slice(1)]).toEqual([[], [expect.stringMatching(/is not scheduled.*singleton/)]]);
  });

  test('waits for its first request, if it has no constraint and a plain request cannot be met', async () => {
    const { container, used, User, sync, db } = setUp();
    sync.inSingletonScope();
    db.whenParentNamed('replica');
    const { clock, log } = await start(App, { container });
    container.get(User);
    await second(clock);
    expect([used, log.warn]).toEqual([[1], [expect.stringContaining('scheduled when it is first resolved')]]);
  });

  test('still fails the start if the dependency is not bound at all', async () => {
    const { container, sync: binding, db } = setUp();
    binding.inSingletonScope();
    sync(container, 'unbind', db.getIdentifier());
    await expect(start(App, { container })).rejects.toMatchObject({ code: 'ERR_STARTUP' });
  });

  test('still fails the start if no request could be met', async () => {
    const { container, sync, db } = setUp();
    sync.inSingletonScope();
    db.whenNamed('other');
    await expect(start(App, { container })).rejects.toMatchObject({ code: 'ERR_STARTUP' });
  });
});

test("a parent's binding that the container hides is warned of, once, when it gives an instance", async () => {
  const parent = new Container();
  const container = new Container({ parent });
  for (const each of [parent, container]) {
    each.bind('mailer').to(Mailer);
    each.bind('plain').toConstantValue({});
  }
  const { log } = await start(App, { container });
  expect(log.warn).toEqual([]);
  for (const id of ['mailer', 'mailer', 'plain']) parent.get(id);
  expect(log.warn).toEqual([expect.stringMatching(/Mailer.*hides/)]);
});

test("a child container's singleton is scheduled again by the next application", async () => {
  const { Job, runs } = job();
  const container = new Container();
  const child = new Container({ parent: container });
  child.bind(Job).toSelf().inSingletonScope();
  for (const count of [1, 2]) {
    const { app, clock } = await start(App, { container });
    child.get(Job);
    await second(clock);
    expect(runs).toHaveLength(count);
    await app.close();
  }
});
