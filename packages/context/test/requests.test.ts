import inspector from 'node:inspector';
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { Container, inject, LazyServiceIdentifier, named, tagged } from 'inversify';
import { moduleOf, recorder, start } from './helpers.js';

afterEach(() => void jest.restoreAllMocks());

class Owner {
  @inject('part') part;
}

const key = Symbol('key');
const eu = { tag: { key: 'region', value: 'eu' } };
const inEu = ({ tags }) => tags.get('region') === 'eu';
const scopes = ['inSingletonScope', 'inTransientScope', 'inRequestScope'];

function parts(container, kind, ...args) {
  const [special, ordinary] = ['special', 'ordinary'].map((part) => container.bind('part').toConstantValue(part));
  special[`when${kind === 'Ancestor' ? 'AnyAncestor' : kind}`](...args);
  ordinary[`whenNo${kind}`](...args);
}

const byTag = (container) => parts(container, 'ParentTagged', 'region', 'eu');
const byName = (name) => (container) => parts(container, 'ParentNamed', name);

/** What `resolve()` gives for the first binding of Owner, and what inversify gives without an application. */
async function compare(arrange, request) {
  const [bare, container] = [new Container(), new Container()];
  for (const each of [bare, container]) arrange(each);
  const app = await start(moduleOf(), { container });
  return [app.bindings(Owner)[0].resolve(), bare.getAll(Owner, request)[0]];
}

describe.each(scopes)('resolve() %s gives the dependencies that inversify gives', (scope) => {
  const owner = (container) => container.bind(Owner).toSelf()[scope]();

  test.each([
    ['a tag', (c) => [owner(c).whenTagged('region', 'eu'), byTag(c)], eu],
    ['a name', (c) => [owner(c).whenNamed('eu'), byName('eu')(c)], { name: 'eu' }],
    ['a symbol name', (c) => [owner(c).whenNamed(key), byName(key)(c)], { name: key }],
    ['a number name', (c) => [owner(c).whenNamed(0), byName(0)(c)], { name: 0 }],
    ['two bindings of one tag', (c) => [[1, 2].map(() => owner(c).whenTagged('region', 'eu')), byTag(c)], eu],
    ['two plain bindings', (c) => [owner(c), owner(c), parts(c, 'Parent', ({ tags }) => tags.size === 0)], {}],
    ['an ancestor', (c) => [owner(c).whenTagged('region', 'eu'), parts(c, 'Ancestor', inEu)], eu],
    ['a constraint whose request nothing asks for', (c) => [owner(c).when(inEu), parts(c, 'ParentIs', Owner)], eu],
  ])('for %s', async (_, arrange, request) => {
    const [ours, theirs] = await compare(arrange, request);
    expect(theirs.part).toBe('special');
    expect(ours).toEqual(theirs);
  });

  test('or none until a request has been seen', async () => {
    const container = new Container();
    owner(container).when(inEu);
    byTag(container);
    const [binding] = (await start(moduleOf(), { container })).bindings(Owner);
    await expect(binding.resolve()).rejects.toMatchObject({ code: 'ERR_UNKNOWN_REQUEST' });
    expect(container.get(Owner, eu).part).toBe('special');
    expect(binding.resolve().part).toBe('special');
  });

  test('in a child container', async () => {
    const { App, bindings } = recorder(Owner);
    const child = new Container({ parent: (await start(App)).container });
    owner(child).when(inEu);
    byTag(child);
    child.get(Owner, eu);
    expect(bindings[0].resolve().part).toBe('special');
  });
});

describe('a binding whose request is unknown', () => {
  test('is not built if a constraint far below asks for it', async () => {
    class Top {
      @inject(new LazyServiceIdentifier(() => 'alias')) @named('any') owner;
    }
    const container = new Container();
    container.bind(Top).toSelf().when(inEu);
    container.bind('alias').toService(Owner);
    container.bind(Owner).toSelf();
    parts(container, 'Ancestor', inEu);
    const app = await start(moduleOf(), { container });
    await expect(app.bindings(Top)[0].resolve()).rejects.toMatchObject({ code: 'ERR_UNKNOWN_REQUEST' });
  });

  test.each([
    ['its tags', byTag, 'special'],
    ['its parent', (c) => parts(c, 'Ancestor', ({ serviceIdentifier }) => serviceIdentifier === 'top'), undefined],
  ])('and is only ever injected, with a dependency that asks for %s', async (_, arrange, part) => {
    class Top {
      @inject(Owner) @tagged('region', 'eu') owner;
    }
    const container = new Container();
    container.bind('top').to(Top);
    container.bind(Owner).toSelf().whenParentIs('top');
    arrange(container);
    const app = await start(moduleOf(), { container });
    expect(app.get('top').owner.part).toBe('special');
    expect(
      await Promise.resolve(app.bindings(Owner)[0].resolve()).then(
        (one) => one.part,
        () => {},
      ),
    ).toBe(part);
  });

  test('is built for a name that it was asked by', async () => {
    const container = new Container();
    container
      .bind(Owner)
      .toSelf()
      .when(({ name }) => name === 'eu');
    byName('eu')(container);
    const [binding] = (await start(moduleOf(), { container })).bindings(Owner);
    expect(binding.hasName('eu')).toBe(true);
    expect(binding.resolve().part).toBe('special');
  });

  test('stays lazy as a component, with a warning', async () => {
    const container = new Container();
    container.bind(Owner).toSelf().inSingletonScope().when(inEu);
    byTag(container);
    const logger = { debug() {}, info() {}, warn: jest.fn(), error() {} };
    const app = await start(moduleOf(Owner), { container, logger });
    expect(logger.warn.mock.calls).toEqual([[expect.stringMatching(/Owner.*not built at start/)]]);
    expect(app.get(Owner, eu).part).toBe('special');
  });
});

test("resolve() gives what a child container's activation handlers make of a transient", async () => {
  const { App, bindings } = recorder(Owner);
  const child = new Container({ parent: (await start(App)).container });
  child.bind(Owner).toSelf();
  child.bind('part').toConstantValue(1);
  child.onActivation(Owner, (_, owner) => [owner]);
  expect(child.get(Owner)).toEqual(bindings[0].resolve());
});

describe('the inspector', () => {
  test('is not opened to resolve or name a whenNamed binding', async () => {
    const connect = jest.spyOn(inspector.Session.prototype, 'connect');
    const container = new Container();
    container.bind(Owner).toSelf().whenNamed('eu');
    byName('eu')(container);
    const [binding] = (await start(moduleOf(), { container })).bindings(Owner);
    expect([binding.resolve().part, binding.names]).toEqual(['special', ['eu', 'Owner']]);
    expect(connect).not.toHaveBeenCalled();
  });

  test('is opened only by a read of `names`, for a name that was not recorded', async () => {
    const connect = jest.spyOn(inspector.Session.prototype, 'connect');
    const container = new Container();
    const hidden = (name) => (request) => request.name === name;
    container.bind(Owner).toSelf().when(hidden('eu'));
    byName('eu')(container);
    const [binding] = (await start(moduleOf(), { container })).bindings(Owner);
    expect(binding.knownNames).toEqual(['Owner']);
    expect(connect).not.toHaveBeenCalled();
    expect(binding.names).toEqual(['eu', 'Owner']);
    await expect(binding.resolve()).rejects.toMatchObject({ code: 'ERR_UNKNOWN_REQUEST' });
  });
});
