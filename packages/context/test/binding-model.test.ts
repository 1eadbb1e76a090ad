import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Container, preDestroy } from 'inversify';
import { Bean, BeanPostProcessor, Configuration } from '../index.js';
import { later, moduleOf, start, sync } from './helpers.js';

const IDS = ['a', 'b'];
const LEVELS = ['parent', 'own', 'child'];
const turn = () => new Promise(setImmediate);

const endings = {
  quiet: () => {},
  throwing: () => {
    throw new Error('stuck');
  },
  slow: turn,
};

const step = fc.record({
  action: fc.constantFrom('bind', 'bind', 'unbind', 'unbindLater', 'rebind', 'unbindAll', 'snapshot', 'restore'),
  level: fc.constantFrom(...LEVELS),
  id: fc.constantFrom(...IDS),
  kind: fc.constantFrom('singleton', 'constant'),
  ending: fc.constantFrom('quiet', 'quiet', 'throwing', 'slow'),
});

async function apply(container, { action, level, id: name, kind, ending }) {
  // An id for each level, because inversify destroys a parent's instance when a child unbinds its id.
  const id = `${level}.${name}`;
  class Service {
    @preDestroy()
    close() {
      return endings[ending]();
    }
  }
  const define = (to) =>
    kind === 'singleton' ? to.to(Service).inSingletonScope() : to.toConstantValue({}).onDeactivation(endings[ending]);
  if (action === 'bind') define(container.bind(id));
  else if (action === 'rebind') define(sync(container, 'rebind', id));
  else if (action === 'unbind') sync(container, 'unbind', id);
  else if (action === 'unbindLater') await later(container, 'unbind', id);
  else if (action === 'unbindAll') await later(container, 'unbindAll');
  else container[action]();
}

test('what the processors were told is what the containers resolve', async () => {
  const property = fc.asyncProperty(fc.array(step, { maxLength: 25, size: 'max' }), async (steps) => {
    const told = new Set();
    class Follower extends BeanPostProcessor {
      bindingAdded(binding) {
        if (typeof binding.id === 'string') told.add(binding);
      }
      bindingRemoved(binding) {
        told.delete(binding);
      }
    }
    // inversify 8.3 gives the default scope to a binding that joins a cached plan.
    const below = (parent) => new Container({ parent, defaultScope: 'Singleton' });
    const parent = below(undefined);
    const own = below(parent);
    const containers = { parent, own, child: below(own) };
    const app = await start(moduleOf(Follower), { container: own });
    for (const each of steps) {
      await apply(containers[each.level], each).catch(() => {});
      await turn();
      await turn();
      const resolved = LEVELS.flatMap((level) =>
        IDS.flatMap((id) => containers[level === 'child' ? level : 'own'].getAll(`${level}.${id}`)),
      );
      await turn();
      const followed = [...told].map((binding) => binding.resolve());
      expect(followed).toHaveLength(resolved.length);
      expect(resolved.filter((instance) => !followed.includes(instance))).toEqual([]);
    }
    await app.close();
  });
  await fc.assert(property, { seed: 20_260_101, numRuns: 150 });
});

test('a bean whose unbinding fails keeps its name and its replacement, and is destroyed at the close', async () => {
  const closings = [];
  class Wrapping extends BeanPostProcessor {
    postProcess(instance, binding) {
      if (binding.id === 'id') return [instance];
    }
  }
  @Configuration({ components: [Wrapping] })
  class App {
    @Bean('id')
    blue() {
      return {};
    }
  }
  const app = await start(App);
  app.container.onDeactivation('id', () => {
    if (closings.push('closing') === 1) throw new Error('stuck');
  });
  await expect(later(app.container, 'unbind', 'id')).rejects.toThrow('stuck');
  await turn();
  expect([app.bindings('id').map(({ names }) => names), app.get('id')]).toEqual([[['blue', 'id']], [{}]]);
  await app.close();
  expect(closings).toHaveLength(2);
});
