import { beforeEach, describe, expect, test } from '@jest/globals';
import { Container, inject, postConstruct, preDestroy } from 'inversify';
import { ApplicationContext, Bean, BeanPostProcessor, Configuration, Lifecycle } from '../index.js';
import { errors, faultsOf, moduleOf, recorder, start } from './helpers.js';

let events;
beforeEach(() => void (events = []));

function lifecycle(name, phase, failing = '') {
  const hook = (step) => async () => {
    await new Promise(setImmediate);
    events.push(`${step} ${name}`);
    if (step === failing) throw new Error('broken');
  };
  return class Part extends Lifecycle {
    phase = phase;
    prepare = hook('prepare');
    start = hook('start');
    stop = hook('stop');
  };
}

function service(name, ...dependencies) {
  class Service {
    destroyed = false;
    @preDestroy()
    async close() {
      await new Promise(setImmediate);
      this.destroyed = true;
      events.push(`destroy ${name}`);
      if (name === 'failing') throw new Error('stuck');
    }
  }
  dependencies.forEach((id, index) => inject(id)(Service.prototype, `dependency${index}`));
  return Service;
}

describe('start', () => {
  test('prepares all, starts by phase, and stops in reverse before destroying', async () => {
    @Configuration({ components: [lifecycle('late', 5), service('db')] })
    class App {
      @Bean()
      early() {
        return new (lifecycle('early', -5))();
      }
    }
    const app = await start(App);
    await Promise.all([app.close(), app[Symbol.asyncDispose]()]);
    expect(events.join()).toBe('prepare early,prepare late,start early,start late,stop late,stop early,destroy db');
    expect(() => app.get(App)).toThrow('the application is closed');
  });

  test('one class serves as both extensions through aliases', async () => {
    class Both extends lifecycle('both', 0) {
      bindingAdded(binding) {
        if (binding.id === Both) events.push('added');
      }
    }
    const container = new Container();
    container.bind(Lifecycle).toService(Both);
    container.bind(BeanPostProcessor).toService(Both);
    await start(moduleOf(Both), { container });
    expect(events).toEqual(['added', 'prepare both', 'start both']);
  });

  test('announces what a service binds before preparing', async () => {
    class Late {}
    const { Recorder, events: heard } = recorder(Late);
    class Binder extends lifecycle('binder', 0) {
      @inject(ApplicationContext) context;
      @postConstruct()
      bind() {
        this.context.container.bind(Late).toSelf();
      }
      prepare = async () => void events.push(...heard);
    }
    await start(moduleOf(Recorder, Binder));
    expect(events).toEqual(['added', 'start binder']);
  });

  test('with faults, still prepares but starts nothing, and destroys what it built', async () => {
    class Reporter {
      constructor(@inject(ApplicationContext) context) {
        context.reportFault('reported');
      }
    }
    const container = new Container();
    const listeners = process.listenerCount('SIGTERM');
    const App = moduleOf(Reporter, service('db'), lifecycle('a', 0, 'prepare'));
    expect(await faultsOf(start(App, { container, signals: true }))).toEqual([
      'reported',
      'Part.prepare failed: broken',
    ]);
    expect(events).toEqual(['prepare a', 'destroy db']);
    expect(process.listenerCount('SIGTERM')).toBe(listeners);
    expect((await start(moduleOf(), { container })).container).toBe(container);
  });

  test('a failing lifecycle stops those that were started', async () => {
    const App = moduleOf(lifecycle('a', 1), lifecycle('b', 2, 'start'), lifecycle('c', 3));
    expect(await faultsOf(start(App))).toEqual(['Part.start failed: broken']);
    expect(events.slice(3)).toEqual(['start a', 'start b', 'stop b', 'stop a']);
  });

  test("a user's singleton that failed to build can be tried again", async () => {
    const container = new Container();
    let attempts = 0;
    container
      .bind('id')
      .toDynamicValue(async () => (attempts++ ? 'open' : Promise.reject(new Error('down'))))
      .inSingletonScope();
    const App = moduleOf(service('user', 'id'));
    expect(await faultsOf(start(App, { container }))).toEqual([expect.stringContaining('down')]);
    expect((await start(App, { container })).get('id')).toBe('open');
  });
});

describe('close', () => {
  test('destroys dependents first, each once, past errors', async () => {
    const Db = service('db');
    const Pool = service('pool');
    const Failing = service('failing', Pool);
    const Top = service('top', Failing);
    @Configuration({ components: [Failing, Top, Db, lifecycle('a', 0, 'stop')] })
    class App {
      @Bean(Pool, { inject: [Db] })
      async pool() {
        return new Pool();
      }
      @Bean({ inject: [Db] })
      sameDb(db) {
        return db;
      }
    }
    await (await start(App)).close();
    expect(events.slice(2)).toEqual(['stop a', 'destroy top', 'destroy failing', 'destroy pool', 'destroy db']);
    expect(errors).toEqual([expect.stringContaining('broken'), expect.stringContaining('stuck')]);
  });

  test('awaits deactivation handlers', async () => {
    const app = await start(moduleOf());
    const handler = (name) => async () => void events.push(await new Promise((done) => setImmediate(done, name)));
    app.container.bind('id').toConstantValue({}).onDeactivation(handler('binding'));
    app.container.onDeactivation('id', handler('container'));
    app.get('id');
    await app.close();
    expect(events).toEqual(['container', 'binding']);
  });

  test("leaves a user's container as it was, less the singletons built meanwhile", async () => {
    const [Old, Lazy, Component] = [service('old'), service('lazy'), service('component')];
    const container = new Container();
    container.bind(Old).toSelf().inSingletonScope();
    container.bind(Lazy).toSelf().inSingletonScope();
    container
      .bind('constant')
      .toConstantValue({})
      .onDeactivation(() => void events.push('destroy constant'));
    const old = container.get(Old);
    const { Recorder, instances } = recorder(Lazy);
    const App = moduleOf(Component, Recorder);

    for (const round of [1, 2]) {
      const app = await start(App, { container });
      const lazy = app.get(Lazy);
      app.get('constant');
      container.snapshot();
      await app.close();
      if (round === 2) container.restore();
      expect(events.splice(0)).toEqual(['destroy lazy', 'destroy component']);
      expect(lazy.destroyed).toBe(true);
      expect([Component, App, ApplicationContext].filter((id) => container.isBound(id))).toEqual([]);
      expect(Reflect.ownKeys(container)).toEqual([]);
    }
    expect(container.get(Old)).toBe(old);
    expect(container.get(Lazy).destroyed).toBe(false);
    expect(instances).toHaveLength(2);
  });

  test.each([false, true])('from a service that is being built (awaited: %p) ends the start', async (awaited) => {
    class Quitter {
      @inject(ApplicationContext) context;
      @postConstruct()
      async quit() {
        const closing = this.context.close();
        if (awaited) await closing;
      }
      @preDestroy()
      close() {
        events.push('destroy quitter');
      }
    }
    const App = moduleOf(service('db'), Quitter, service('never'), lifecycle('a', 0));
    await expect(start(App)).rejects.toMatchObject({ code: 'ERR_CLOSED' });
    expect(events.sort()).toEqual(['destroy db', 'destroy quitter']);
  });

  test('awaited by a starting lifecycle still stops it', async () => {
    class Quitter extends lifecycle('quitter', 0) {
      @inject(ApplicationContext) context;
      start = () => this.context.close();
    }
    await expect(start(moduleOf(Quitter))).rejects.toMatchObject({ code: 'ERR_CLOSED' });
    expect(events).toEqual(['prepare quitter', 'stop quitter']);
  });
});
