import { type Container, ContainerModule, inject, injectable, postConstruct, preDestroy } from 'inversify';
import { defaultLogger, messageOf, SchedulingError } from '../../../support/index.js';
import { lineage } from '../common/lineage.js';
import { isInjectable, lifecycleMethodsOf } from './class-metadata.js';
import { type BindingObserver, ContainerAdapter } from './container-adapter.js';
import { dependenciesOf } from './dependencies.js';
import { instrument } from './instrument.js';
import { servicesOf } from './internals.js';

/** The `Container` classes of the copies of inversify that have passed. */
const supported = new WeakSet<object>();

/** Hooks the container's copy of inversify, and throws `ERR_UNSUPPORTED_CONTAINER` unless it works as is assumed. */
export function assertSupported(container: Container): void {
  try {
    servicesOf(container);
    const type = lineage(container).find((link) => Object.hasOwn(link, 'register'))!.constructor as typeof Container;
    if (!supported.has(type)) probe(type);
    supported.add(type);
  } catch (cause) {
    const message = `This version of inversify is not supported: ${messageOf(cause)}. Install inversify 8.3, or 7.5.2.`;
    throw new SchedulingError('ERR_UNSUPPORTED_CONTAINER', message, { cause });
  }
}

// Takes a few services, in containers of their own, through all that the adapter relies on.
function probe(type: typeof Container): void {
  instrument(new type());
  const heard: string[] = [];
  const processed = new Set<object>();
  const check = (subject: string, holds: unknown, events = ''): void => {
    if (!holds || heard.splice(0).join() !== events) throw new Error(`it differs in ${subject}`);
  };
  @injectable()
  class Service {
    @inject('supplied') supplied: unknown;
    constructor(@inject('part') readonly part: unknown) {}
    @postConstruct() ready(): void {
      if (!processed.has(this)) heard.push('too late');
    }
    @preDestroy() close(): void {}
  }
  check('class metadata', isInjectable(Service) && lifecycleMethodsOf(Service).join() === 'ready,close');

  const container = new type();
  const observer: BindingObserver = {
    wantsEveryBinding: false,
    wantsTransient: () => true,
    added: ({ id }) => heard.push(`+${String(id)}`),
    removed: ({ id }) => heard.push(`-${String(id)}`),
    activated: (instance, { id }) => {
      if (!processed.has(instance)) heard.push(String(id));
      processed.add(instance);
      return instance;
    },
  };
  const supply = (id: unknown): (() => string) | undefined => (id === 'supplied' ? () => 'text' : undefined);
  const adapter = new ContainerAdapter({ container, ownsContainer: true, observer, supply, logger: defaultLogger });
  const destroy = (): void => void heard.push('destroyed');

  const module = new ContainerModule(({ bind, onActivation, onDeactivation }) => {
    bind('part').toConstantValue(1).whenParentTagged('tag', 1);
    bind('one').to(Service).inSingletonScope().whenTagged('tag', 1).onDeactivation(destroy);
    bind('made').toResolvedValue(Array, ['supplied']).whenNamed('name').onActivation(Array);
    onActivation('made', (_, made) => (made as unknown[])[1]);
    onDeactivation('one', destroy);
  });
  adapter.load(module).catch(() => {});
  container.bind('alias').toService('part');
  const [part, one, made, alias] = adapter.bindings();
  check('bindings', part?.existing() === 1 && alias?.alias && one?.singleton, '+part,+one,+made');
  check('classes', one!.type === Service && one!.raw.moduleId === module.id && dependenciesOf(one!.raw).length === 2);
  check('names', made!.knownNames[0] === 'name' && dependenciesOf(made!.raw)[0]?.value === 'supplied');
  const [handler] = servicesOf(container).deactivationService.get('one')!;
  check('deactivation', handler === destroy && one!.raw.onDeactivation === destroy);
  const [service, value] = [one!.resolve() as Service, made!.resolve()];
  void Promise.allSettled([service, value]);
  check('resolution', service.part === 1 && one!.existing() === service && String(value) === 'text', 'one,made');

  container.snapshot();
  (Reflect.get(container, 'unloadSync') ?? container.unload).call(container, module);
  container.restore();
  const rebuilt = container.get('one', { tag: { key: 'tag', value: 1 } });
  check(
    'snapshots',
    rebuilt !== service && alias!.current,
    '-part,-one,-made,destroyed,destroyed,+part,+one,+made,one',
  );

  const child = new type({ parent: container });
  child.bind('below').toConstantValue({});
  check('child containers', child.get('below'), '+below,below');

  container.getAll('late');
  container.bind('late').toDynamicValue(Array).inSingletonScope();
  check('plans', container.getAll('late')[0] === container.getAll('late')[0], '+late,late');

  adapter.bind('own', (to) => to.toConstantValue(0));
  container.snapshot();
  adapter.detach();
  container.restore();
  check('removal', !container.isBound('own') && !container.isBound('made', { name: 'name' }), '+own');
}
