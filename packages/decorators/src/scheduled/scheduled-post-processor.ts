import { inject } from 'inversify';
import {
  ApplicationContext,
  BeanPostProcessor,
  type Class,
  classOf,
  type Lifecycle,
  type ManagedBinding,
} from '../../../context/index.js';
import {
  ConfigSync,
  configureTasks,
  type Declaration,
  Declarations,
  Jobs,
  problemOf,
  SCHEDULING_CONFIGURERS,
} from '../../../declarations/index.js';
import { onExecutorThread } from '../../../execution/index.js';
import { descriptorOf, type MethodKey, type Methods, TaskRuntime, withInstance } from '../../../runtime/index.js';
import type { TaskFunction } from '../../../scheduling/index.js';
import { guard, isThenable, messageOf } from '../../../support/index.js';
import { labelOf } from '../method-metadata.js';
import { scheduledMethods } from './scheduled.js';
import { describeUnbound } from './unbound-classes.js';

/** The bindings of one class with scheduled methods, and the tasks declared for them. */
interface Service {
  /** A singleton's instance, or `undefined` for the one transient binding that the runs resolve. */
  readonly sources: Map<ManagedBinding, object | undefined>;
  /** The further transient bindings. Weakly, as each may be all that is left of a request's child container. */
  readonly standby: Set<WeakRef<ManagedBinding>>;
  /** By instance, or by the class for its transient bindings. */
  readonly mounted: Map<object, Declaration[]>;
}

const whenCollected = new FinalizationRegistry<() => void>((forget) => forget());

/** Finds `@Scheduled` methods, and keeps one task for each instance and method while a binding provides it. */
export class ScheduledPostProcessor extends BeanPostProcessor implements Lifecycle {
  /** Last, so that tasks call what other post-processors made of an instance. */
  override readonly order = Number.MAX_SAFE_INTEGER;
  readonly phase = Number.MIN_SAFE_INTEGER;
  readonly declarations: Declarations;
  readonly #configSync: ConfigSync;
  readonly #jobs: Jobs;
  readonly #services = new Map<Class, Service>();
  /** The class behind each binding that has been seen. */
  readonly #types = new WeakMap<ManagedBinding, Class>();
  /** The last warning about each binding that could not be built. */
  readonly #postponed = new WeakMap<ManagedBinding, string>();
  readonly #resolved = new WeakSet<ManagedBinding>();
  #unmounted: ManagedBinding[] = [];
  #prepared = false;
  #builds = true;

  constructor(
    @inject(ApplicationContext) private readonly context: ApplicationContext,
    @inject(TaskRuntime) private readonly runtime: TaskRuntime,
  ) {
    super();
    this.declarations = new Declarations(context, runtime);
    this.#configSync = new ConfigSync(context, runtime, this.declarations);
    this.#jobs = new Jobs(context);
    runtime.enabled.add('Scheduled');
    runtime.beans(SCHEDULING_CONFIGURERS);
  }

  override bindingAdded(binding: ManagedBinding): void {
    this.#note(binding, binding.type);
    this.#configSync.bindingAdded();
  }

  override processesTransient(type: Class): boolean {
    return scheduledMethods.of(type) !== undefined;
  }

  override postProcess(instance: object, binding: ManagedBinding): void {
    this.#resolved.add(binding);
    this.#note(binding, classOf(instance));
  }

  override bindingRemoved(binding: ManagedBinding): void {
    this.#configSync.bindingRemoved(binding);
    const type = this.#types.get(binding);
    this.#types.delete(binding);
    const service = type && this.#services.get(type);
    if (!service?.sources.delete(binding)) return;
    const successor = [...service.standby].map((other) => other.deref()).find((other) => this.#types.has(other!));
    if (successor && !binding.singleton) service.sources.set(successor, undefined);
    this.#reconcile(type!);
  }

  /** Without `build`, tasks are declared from their classes, and no service is built for them. */
  async prepare({ build } = { build: true }): Promise<void> {
    this.#builds = build;
    await this.runtime.schedulers.buildAll();
    const registered = await configureTasks(this.context, this.runtime, this.#jobs);
    for (const declaration of registered) this.declarations.declare(declaration);
    // Building one service can reveal another.
    while (this.#unmounted.length > 0) await this.#mount(this.#unmounted.splice(0));
    await this.#configSync.declare({ build });
    this.#prepared = true;
  }

  /** Names the classes that expect to be scheduled and are not, if there are any. */
  describeUnbound(): string | undefined {
    const bound = this.context.bindings().map(({ type }) => type);
    return describeUnbound([...bound, ...this.#services.keys(), ...this.context.leftOut]);
  }

  /** Names the scheduled getters. Only an instance shows whether one gives a function. */
  describeGetters(): string[] {
    return [...this.#services.keys()].flatMap((type) =>
      [...scheduledMethods.of(type)!.keys()].flatMap((method) => {
        const descriptor = descriptorOf(type, method);
        // A decorator that binds a method leaves a setter too.
        if (!descriptor?.get || descriptor.set) return [];
        return `${labelOf(type, method)} is a getter, so the start fails unless it gives a function. Put @Scheduled on a method.`;
      }),
    );
  }

  start(): void {
    const unbound = !onExecutorThread() && this.describeUnbound();
    if (unbound) this.context.logger.info(unbound);
    this.#configSync.start();
  }

  stop(): void {
    this.#configSync.stop();
    this.#jobs.dispose();
  }

  #note(binding: ManagedBinding, type: Class | undefined): void {
    if (this.#types.has(binding) || !scheduledMethods.of(type)) return;
    this.#types.set(binding, type!);
    // Later, because the instance that has just been built may still be in its @postConstruct.
    if (this.#unmounted.push(binding) === 1 && this.#prepared) queueMicrotask(() => void this.#mountLate());
  }

  async #mountLate(): Promise<void> {
    if (!this.runtime.pools.stopped) await this.runtime.schedulers.buildAll();
    if (this.runtime.pools.stopped) return;
    // Each by itself, so that a service that is slow to build holds up no other.
    for (const binding of this.#unmounted.splice(0)) {
      guard(this.context.logger, `Scheduling ${this.#types.get(binding)?.name}`, () => this.#mount([binding]));
    }
  }

  async #mount(bindings: readonly ManagedBinding[]): Promise<void> {
    const touched = new Set<Class>();
    for (const binding of bindings) {
      let instance: object | undefined;
      if (this.#types.has(binding) && binding.obstacle) this.#postpone(binding);
      try {
        // A factory may give a subclass, or be an alias of a binding that is scheduled already.
        if (this.#builds && this.#types.has(binding) && (binding.singleton || !binding.typeIsCertain)) {
          const resolved = binding.resolve();
          instance = Object(isThenable(resolved) ? await resolved : resolved) as object;
        }
      } catch (error) {
        this.context.reportFault(`${this.#types.get(binding)?.name} could not be built: ${messageOf(error)}`, error);
        // At start its declarations are still read, so that all faults are named together.
        if (this.#prepared) this.#types.delete(binding);
      }
      const known = this.#types.get(binding);
      if (!known) continue;
      const actual = instance && classOf(instance);
      const type = actual && scheduledMethods.of(actual) ? actual : known;
      const service = this.#services.get(type) ?? { sources: new Map(), standby: new Set(), mounted: new Map() };
      if (binding.singleton) service.sources.set(binding, instance);
      else addTransient(service, binding);
      this.#services.set(type, service);
      this.#types.set(binding, type);
      touched.add(type);
    }
    for (const type of touched) this.#reconcile(type);
  }

  /** Forgets the binding until it gives an instance. A check, which builds nothing, still lists its tasks. */
  #postpone(binding: ManagedBinding): void {
    const condition = binding.singleton ? '' : ', if a run can repeat that request; a singleton always is';
    const outlook =
      this.#resolved.has(binding) && !binding.singleton
        ? 'It is not scheduled, because a run cannot repeat its request. Bind it as a singleton.'
        : `It is scheduled when it is first resolved${condition}.`;
    if (this.#postponed.get(binding) !== outlook) this.context.logger.warn(`${binding.obstacle} ${outlook}`);
    this.#postponed.set(binding, outlook);
    if (this.#builds) this.#types.delete(binding);
  }

  // Transient bindings stand for their class only while it has no singleton, or the same work would run twice.
  #reconcile(type: Class): void {
    const { sources, mounted } = this.#services.get(type)!;
    const wanted = new Set([...sources.values()].filter((instance) => instance !== undefined));
    if (wanted.size === 0 && sources.size > 0) wanted.add(type);
    for (const [owner, declarations] of mounted) {
      if (wanted.has(owner)) continue;
      for (const declaration of declarations) this.declarations.withdraw(declaration);
      mounted.delete(owner);
    }
    if (sources.size === 0) this.#services.delete(type);
    for (const owner of wanted) if (!mounted.has(owner)) mounted.set(owner, this.#declare(type, owner));
  }

  #declare(type: Class, owner: object): Declaration[] {
    const { sources } = this.#services.get(type)!;
    const fingerprint = (): string => {
      const names = [...sources].flatMap(([binding, instance]) =>
        (instance ?? type) === owner ? binding.knownNames : [],
      );
      return `${names.sort().join()} ${Function.prototype.toString.call(type)}`;
    };
    const declared = [...scheduledMethods.of(type)!].flatMap(([method, all]) =>
      all.map(({ options, parameters }) => ({
        label: labelOf(type, method),
        definition: { ...options, component: owner },
        problem: problemOf(type, owner === type ? undefined : owner, method, parameters),
        async: this.runtime.asyncOf(type, method),
        fingerprint,
        fn: this.#caller(type, owner, method),
      })),
    );
    for (const declaration of declared) this.declarations.declare(declaration);
    return declared;
  }

  #caller(type: Class, owner: object, method: MethodKey): TaskFunction {
    if (owner !== type) return (context) => (owner as Methods)[method]!(context);
    const { sources } = this.#services.get(type)!;
    return (context) =>
      withInstance(sources.keys().next().value!, (instance) => (instance as Methods)[method]!(context));
  }
}

function addTransient({ sources, standby }: Service, binding: ManagedBinding): void {
  if ([...sources.keys()].every(({ singleton }) => singleton)) return void sources.set(binding, undefined);
  const reference = new WeakRef(binding);
  standby.add(reference);
  whenCollected.register(binding, () => standby.delete(reference));
}
