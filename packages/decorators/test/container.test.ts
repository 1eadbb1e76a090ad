import inspector from 'node:inspector';
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { Container, inject, preDestroy } from 'inversify';
import { collected } from '../../../test/support/garbage.js';
import {
  Async,
  BeanPostProcessor,
  Configuration,
  EnableAsync,
  EnableScheduling,
  PooledTaskExecutor,
  Scheduled,
  TaskExecutor,
} from '../../index.js';
import { RemoteMethods } from '../../remote/index.js';
import { TaskRuntime } from '../../runtime/index.js';
import { appOf, job, start, sync } from './application.js';

afterEach(() => void jest.restoreAllMocks());

@EnableScheduling()
@EnableAsync()
@Configuration()
class App {}

const eu = { tag: { key: 'region', value: 'eu' } };
const inEu = ({ tags }) => tags.get('region') === 'eu';

/** A container with a scheduled class whose dependency is chosen by the tag of its request. */
function regional() {
  const used = [];
  class Sync {
    @inject('store') store;
    @Scheduled({ fixedRate: 1000, initialDelay: 1000 })
    run() {
      used.push(this.store);
    }
  }
  const container = new Container();
  container.bind('store').toConstantValue('eu').whenParentTagged('region', 'eu');
  container.bind('store').toConstantValue('elsewhere').whenNoParentTagged('region', 'eu');
  return { Sync, container, used };
}

describe.each(['inSingletonScope', 'inTransientScope'])('a scheduled service %s', (scope) => {
  test('that is tagged gets the dependency for its tag', async () => {
    const { Sync, container, used } = regional();
    container.bind(Sync).toSelf()[scope]().whenTagged('region', 'eu');
    const { clock, log } = await start(App, { container });
    await clock.advance(1000);
    expect([used, container.get(Sync, eu).store, log.warn]).toEqual([['eu'], 'eu', []]);
  });

  test('whose request is unknown is scheduled when it is first resolved, and a warning says so', async () => {
    const { Sync, container, used } = regional();
    container.bind(Sync).toSelf()[scope]().when(inEu);
    const { clock, log, names } = await start(App, { container });
    expect([names(), log.warn]).toEqual([[], [expect.stringMatching(/Sync.*scheduled when it is first resolved/)]]);
    expect(container.get(Sync, eu).store).toBe('eu');
    await clock.advance(0);
    await clock.advance(1000);
    expect([used, log.warn.length, log.error]).toEqual([['eu'], 1, []]);
  });

  test('with any constraint is scheduled at start if its dependencies have none', async () => {
    const { Job, runs } = job();
    const container = new Container();
    container.bind(Job).toSelf()[scope]().when(inEu);
    const { clock, log } = await start(App, { container });
    await clock.advance(1000);
    expect([runs.length, log.warn]).toEqual([1, []]);
  });
});

test("a config task's service is not built for a guessed request", async () => {
  const { container } = regional();
  const used = [];
  class Plain {
    @inject('store') store;
    run() {
      used.push(this.store);
    }
  }
  container.bind(Plain).toSelf().inSingletonScope().when(inEu);
  const section = { ref: 'Plain', method: 'run', 'fixed-rate': '1s', 'initial-delay': '1s' };
  const properties = { task: { scheduling: { tasks: { plain: section } } } };
  const { clock, log } = await start(App, { container, properties });
  expect(log.warn).toEqual([expect.stringContaining('fails until')]);
  await clock.advance(1000);
  container.get(Plain, eu);
  await clock.advance(1000);
  expect([used, log.error]).toEqual([['eu'], [expect.stringContaining('depends on the request')]]);
});

test('without the inspector, pools keep their names and a remote call finds its instance', async () => {
  const connect = jest.spyOn(inspector.Session.prototype, 'connect').mockImplementation(() => {
    throw new Error('There is no inspector.');
  });
  class Mail {
    constructor(readonly from: string) {}
    @Async('far')
    async send() {
      return this.from;
    }
  }
  const far = new PooledTaskExecutor();
  const submit = jest.spyOn(far, 'submit');
  const container = new Container();
  const named = (name) => (request) => request.name === name;
  container.bind(TaskExecutor).toConstantValue(far).whenNamed('far');
  container.bind(Mail).toConstantValue(new Mail('blue')).whenNamed('blue');
  container.bind(Mail).toConstantValue(new Mail('green')).when(named('green'));
  const { app } = await start(App, { container });
  for (const name of ['blue', 'green']) {
    await app.get(Mail, { name }).send();
    const { binding } = submit.mock.lastCall[1].call;
    const remote = await new RemoteMethods(app).invoke(
      { name: 'Mail.send', binding, args: [], carrier: {} },
      [],
      'far',
    );
    expect([binding, remote]).toEqual([name, name]);
  }
  expect(app.get(TaskRuntime).pools.executors()).toContainEqual(expect.objectContaining({ name: 'far' }));
  expect(connect).not.toHaveBeenCalled();
});

test("the library's processors leave undecorated transients alone, and a user's still sees them", async () => {
  class Plain {}
  const asked = [];
  class Seeing extends BeanPostProcessor {
    postProcess(instance) {
      if (instance instanceof Plain) asked.push(instance);
    }
  }
  // A processor has to look at an instance to learn its class.
  class Watched {
    constructor() {
      return new Proxy(this, { getPrototypeOf: () => (asked.push('looked at'), Watched.prototype) });
    }
  }
  const { container } = await start(App);
  container.bind(Watched).toSelf();
  container.get(Watched);
  new Container({ parent: container }).get(Watched);
  expect(asked).toEqual([]);

  const other = await start(appOf(Seeing));
  other.container.bind(Plain).toSelf();
  expect([other.container.get(Plain)]).toEqual(asked);
});

describe('child containers', () => {
  class Mail {
    @Async()
    async send() {}
  }

  test.each([
    ['an undecorated class', class {}],
    ['an @Async class', Mail],
    ['a scheduled class, but for the one that its task runs in', job().Job],
  ])('that resolved %s are collected', async (_, type) => {
    const { container, clock } = await start(App);
    const serve = async () => {
      const child = new Container({ parent: container });
      const request = {};
      child.bind('request').toConstantValue(request);
      child.bind(type).toSelf();
      child.get('request');
      await child.get(type).send?.();
      return new WeakRef(request);
    };
    const requests = await Promise.all(Array.from({ length: 200 }, serve));
    await clock.advance(0);
    // V8's compiler may hold on to a few.
    expect(await collected(requests)).toBeGreaterThan(195);
  });

  test("take over a transient's task from each other", async () => {
    const { Job, runs } = job();
    const { container, clock, names } = await start(App);
    const children = [1, 2, 3].map(() => new Container({ parent: container }));
    for (const child of children) {
      child.bind(Job).toSelf();
      child.get(Job);
    }
    await clock.advance(0);
    for (const child of [children[1], children[0]]) sync(child, 'unbind', Job);
    await clock.advance(1000);
    expect(runs).toHaveLength(1);
    sync(children[2], 'unbind', Job);
    expect(names()).toEqual([]);
  });
});

describe.each(['own', 'parent', 'child'])('tasks agree with the bindings of the %s container', (where) => {
  async function setUp() {
    const parent = new Container();
    const own = new Container({ parent });
    const started = await start(App, { container: own });
    return { ...started, home: { parent, own, child: new Container({ parent: own }) }[where] };
  }

  test('after an unbind that fails', async () => {
    const { home, clock, names } = await setUp();
    const { Job, runs } = job();
    class Stuck extends Job {
      @preDestroy()
      close() {
        throw new Error('stuck');
      }
    }
    home.bind(Stuck).toSelf().inSingletonScope();
    const instance = home.get(Stuck);
    await clock.advance(0);
    expect(() => sync(home, 'unbind', Stuck)).toThrow('stuck');
    await clock.advance(0);
    await clock.advance(1000);
    expect([names(), runs.length, runs[0] === instance]).toEqual([['Stuck.run'], 1, true]);
  });

  test('after a restore', async () => {
    const { home, container, clock, names } = await setUp();
    const { Job } = job();
    home.snapshot();
    home.bind(Job).toSelf().inSingletonScope();
    home.get(Job);
    await clock.advance(0);
    expect(names()).toEqual(['Job.run']);
    home.restore();
    // On inversify 7, a child goes on resolving what its parent had before a restore.
    expect(names()).toEqual(container.isBound(Job) ? ['Job.run'] : []);
  });
});
