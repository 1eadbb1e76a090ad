import { describe, expect, test } from '@jest/globals';
import { Container, inject } from 'inversify';
import { Container as OtherContainer } from 'inversify-7';
import { collected } from '../../../test/support/garbage.js';
import { BeanPostProcessor } from '../index.js';
import { errors, moduleOf, recorder, start, sync } from './helpers.js';

class Wanted {}
class Other {}

function choosy() {
  const seen = [];
  class Choosy extends BeanPostProcessor {
    processesTransient(type) {
      return type === Wanted;
    }
    postProcess(instance) {
      if (instance instanceof Wanted || instance instanceof Other) seen.push(instance.constructor);
    }
  }
  return { Choosy, seen };
}

describe('processesTransient', () => {
  test.each(['own', 'parent', 'child'])('chooses among the transients of the %s container', async (where) => {
    const { Choosy, seen } = choosy();
    const parent = new Container();
    const own = new Container({ parent });
    const child = new Container({ parent: own });
    const home = { parent, own, child }[where];
    for (const type of [Wanted, Other]) {
      home.bind('id').to(type);
      home.bind('id').to(type).inRequestScope();
      home.bind('id').toDynamicValue(() => new type());
    }
    home.bind('id').to(Other).inSingletonScope();
    await start(moduleOf(Choosy), { container: own });
    child.getAll('id');
    expect(seen).toEqual([Wanted, Wanted, Wanted, Other]);
  });

  test('does not speak for another processor', async () => {
    const { Choosy, seen } = choosy();
    const { Recorder, instances } = recorder(Other);
    const { container } = await start(moduleOf(Choosy, Recorder));
    container.bind(Other).toSelf();
    container.get(Other);
    expect([seen, instances]).toEqual([[], [new Other()]]);
  });

  test('is asked once for a class, and one that throws gets the instances', async () => {
    const seen = [];
    class Failing extends BeanPostProcessor {
      processesTransient() {
        throw new Error('thrown');
      }
      postProcess(instance) {
        if (instance instanceof Other) seen.push(instance);
      }
    }
    const { container } = await start(moduleOf(Failing));
    container.bind(Other).toSelf();
    expect([container.get(Other), container.get(Other)]).toEqual(seen);
    expect(errors).toEqual([expect.stringContaining('Failing.processesTransient for Other failed: thrown')]);
  });
});

test("a processor without postProcess still hears of a child's transient", async () => {
  const ids = [];
  class Lister extends BeanPostProcessor {
    bindingAdded({ id }) {
      ids.push(id);
    }
  }
  const child = new Container({ parent: (await start(moduleOf(Lister))).container });
  child.bind(Other).toSelf();
  child.get(Other);
  expect(ids).toContain(Other);
});

test('a binding that joins a cached plan is processed before its own activation handler', async () => {
  const { App, events } = recorder(Wanted);
  const { container } = await start(App);
  container.getAll('id');
  container
    .bind('id')
    .to(Wanted)
    .onActivation((_, wanted) => (events.push('handler'), wanted));
  container.getAll('id');
  expect(events).toEqual(['added', 'processed', 'handler']);
});

test("a container of another copy of inversify is followed like one of the library's", async () => {
  const { App, events, bindings } = recorder(Wanted);
  const container = new OtherContainer();
  container.bind('id').to(Wanted).whenNamed('blue');
  await start(App, { container });
  container.get('id', { name: 'blue' });
  expect([events, bindings[0].knownNames[0]]).toEqual([['added', 'processed'], 'blue']);
});

// V8's compiler may hold on to a few.
describe('nothing keeps', () => {
  test('a child container that was dropped', async () => {
    class Handler {
      @inject('request') request;
      @inject(Other) shared;
    }
    class Listener extends BeanPostProcessor {
      bindingAdded() {}
      postProcess() {}
    }
    const { container } = await start(moduleOf(Listener, Other));
    container.bind(Handler).toSelf();
    const serve = () => {
      const child = new Container({ parent: container });
      child.bind('request').toConstantValue({});
      child.bind('shared').toConstantValue(container.get(Other));
      child.get('shared');
      return [child, child.get(Handler).request].map((kept) => new WeakRef(kept));
    };
    expect(await collected(Array.from({ length: 200 }, serve).flat())).toBeGreaterThan(390);
  });

  test('a named singleton that was resolved and unbound', async () => {
    const app = await start(moduleOf());
    const cycle = () => {
      app.container.bind('id').to(Other).inSingletonScope().whenNamed('blue');
      const instance = app.bindings('id')[0].resolve();
      sync(app.container, 'unbind', 'id');
      return new WeakRef(instance);
    };
    expect(await collected(Array.from({ length: 200 }, cycle))).toBeGreaterThan(195);
  });
});
