// `container.get` of classes that have none of this library's decorators, with and without an application.
import assert from 'node:assert/strict';
import { register } from 'node:module';
import { contend, cpu, median } from '../measure.js';

const SEVEN = `export const resolve = (name, context, next) => next(name === 'inversify' ? 'inversify-7' : name, context);`;

async function setUp(major) {
  if (major === 7) register(`data:text/javascript,${encodeURIComponent(SEVEN)}`);
  const { Container, inject } = await import('inversify');
  const [Leaf, Branch, Root] = [
    class {},
    class {
      constructor(leaf) {
        this.leaf = leaf;
      }
    },
    class {
      constructor(branch) {
        this.branch = branch;
      }
    },
  ];
  inject('leaf')(Branch, undefined, 0);
  inject('branch')(Root, undefined, 0);
  const bindClasses = (container) => {
    for (const [id, type] of Object.entries({ leaf: Leaf, branch: Branch, root: Root })) container.bind(id).to(type);
    return container;
  };
  const container = bindClasses(new Container());
  container.bind('singleton').to(Root).inSingletonScope();
  container.bind('constant').toConstantValue(container.get('root'));
  container.bind('dynamic').toDynamicValue(() => new Root(new Branch(new Leaf())));
  const child = () => new Container({ parent: container });
  const getting = (from, id) => () => from.get(id);
  const shapes = {
    transient: () => getting(container, 'root'),
    singleton: () => getting(container, 'singleton'),
    constant: () => getting(container, 'constant'),
    throughChild: () => getting(child(), 'root'),
    inChild: () => getting(bindClasses(child()), 'root'),
    dynamic: () => getting(container, 'dynamic'),
    perRequest: () => () => {
      const request = child();
      request.bind('leaf').toConstantValue(new Leaf());
      return request.get('root');
    },
  };
  return { container, shapes: Object.values(shapes), Leaf };
}

/** The median CPU time of a `get` in nanoseconds, over rounds of at least 50 ms. */
async function measure({ shapes, Leaf }, shape) {
  // V8 would otherwise specialise inversify for the one kind of binding that the bare process has seen.
  for (const other of shapes.map((make) => make())) for (let index = 0; index < 100; index++) other();
  const get = shapes[shape]();
  const times = [];
  for (let round = 0; round < 15; round++) {
    const began = { time: performance.now(), cpu: cpu() };
    let [count, whole] = [0, 0];
    for (; performance.now() - began.time < 50; count += 500) {
      for (let index = 0; index < 500; index++) if (get().branch.leaf instanceof Leaf) whole++;
    }
    // What the library has put off is part of the cost.
    await new Promise(setImmediate);
    times.push(((cpu() - began.cpu) / count) * 1000);
    assert.equal(whole, count);
  }
  return { perGet: median(times.slice(4)) };
}

await contend({
  bare: async (major, shape) => measure(await setUp(major), shape),
  async ours(major, shape) {
    const world = await setUp(major);
    const { bootstrap, Configuration, EnableAsync, EnableScheduling } = await import('../../dist/index.js');
    class App {}
    for (const decorator of [Configuration(), EnableScheduling(), EnableAsync()]) decorator(App);
    await bootstrap(App, { container: world.container });
    return measure(world, shape);
  },
});
