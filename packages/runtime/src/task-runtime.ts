import { inject } from 'inversify';
import {
  ApplicationContext,
  BeanPostProcessor,
  type Class,
  type Lifecycle,
  type ManagedBinding,
} from '../../context/index.js';
import { onExecutorThread, TaskDecorator, TaskExecutor } from '../../execution/index.js';
import { ErrorHandler, type ScheduledTask, TaskRegistry, TaskScheduler } from '../../scheduling/index.js';
import {
  type BeanChoice,
  guardSettings,
  type LiveSettings,
  readSettings,
  type Settings,
} from '../../settings/index.js';
import { guard } from '../../support/index.js';
import { type BeanKind, Beans } from './beans.js';
import type { MethodKey } from './instances.js';
import { PoolSelector } from './pool-selector.js';
import { isPool, Pools } from './pools.js';

export const DEFAULT_SCHEDULER = 'applicationTaskScheduler';
export const DEFAULT_EXECUTOR = 'applicationTaskExecutor';
export const ERROR_HANDLERS: BeanKind<ErrorHandler> = { base: ErrorHandler, method: 'handleError' };
export const TASK_DECORATORS: BeanKind<TaskDecorator> = { base: TaskDecorator, method: 'decorate' };

/** The executor of an `@Async` method, by its name; the default has none. */
export interface AsyncTarget {
  readonly executor: string | undefined;
}

/** What scheduling and `@Async` share in one application. Tasks start after all else, and stop before it. */
export class TaskRuntime extends BeanPostProcessor implements Lifecycle {
  override readonly order = Number.MIN_SAFE_INTEGER;
  readonly phase = Number.MAX_SAFE_INTEGER;
  readonly settings: Settings;
  readonly tasks: TaskRegistry;
  readonly pools: Pools;
  readonly schedulers: PoolSelector<TaskScheduler>;
  readonly executors: PoolSelector<TaskExecutor>;
  /** The decorators whose post-processor is there, and the actuator once one is made. */
  readonly enabled = new Set<'Scheduled' | 'Async' | 'Resilience' | 'Actuator'>();
  /** Where the calls of a method go, if to an executor. Set by the post-processor of `@Async`. */
  asyncOf: (type: Class | undefined, method: MethodKey) => AsyncTarget | undefined = () => undefined;
  readonly #beans = new Map<object, Pick<Beans<object>, 'note'>>();
  #leaveReloads: (() => void) | undefined;

  constructor(@inject(ApplicationContext) private readonly context: ApplicationContext) {
    super();
    this.beans(TASK_DECORATORS);
    this.settings = readSettings(context.config);
    const { report, chosen, values } = this.settings;
    // A worker thread gets settings that have passed, but without their sources: its variables would be faults.
    if (!onExecutorThread()) {
      for (const { message, cause } of report.faults) context.reportFault(message, cause);
      for (const warning of report.warnings) context.logger.warn(warning);
      for (const note of report.notes) context.logger.info(note);
    }
    this.schedulers = new PoolSelector(context, {
      base: TaskScheduler,
      method: 'schedule',
      primaryName: 'taskScheduler',
      fallbackName: DEFAULT_SCHEDULER,
      enabledBy: '@EnableScheduling()',
      declaredNames: [...this.settings.schedulers.keys()],
      chosenName: chosen.scheduler?.name,
    });
    this.executors = new PoolSelector(context, {
      base: TaskExecutor,
      method: 'submit',
      primaryName: 'taskExecutor',
      fallbackName: DEFAULT_EXECUTOR,
      enabledBy: '@EnableAsync()',
      declaredNames: [...this.settings.executors.keys()],
      chosenName: chosen.executor?.name ?? (values['task.execution.mode'] === 'force' ? DEFAULT_EXECUTOR : undefined),
    });
    this.tasks = new TaskRegistry(
      () => context.logger,
      (name) => this.schedulers.selectNow(name),
    );
    const { enabled, zone } = this.settings;
    this.tasks.settings = { enabled, zone, resolve: (text) => context.config.resolve(text) };
    this.pools = new Pools(context, this);
  }

  /** The services of a kind. To see behind factories, it has to be asked for before they are built. */
  beans<Service extends object>(kind: BeanKind<Service>): Beans<Service> {
    if (!this.#beans.has(kind)) this.#beans.set(kind, new Beans(this.context, kind));
    return this.#beans.get(kind) as Beans<Service>;
  }

  override bindingAdded(): void {
    this.schedulers.forget();
    this.executors.forget();
  }

  override bindingRemoved(binding: ManagedBinding): void {
    this.schedulers.forget(binding);
    this.executors.forget(binding);
    this.pools.forgetClosed();
  }

  override processesTransient(type: Class): boolean {
    return isPool(type.prototype as object);
  }

  override postProcess(instance: object, binding: ManagedBinding): void {
    if (isPool(instance)) this.pools.add(instance, binding.knownNames[0] ?? instance.constructor.name);
    for (const beans of this.#beans.values()) beans.note(instance, binding);
  }

  /** Gives the container's task decorators to every scheduler and executor. The options are those of {@link Beans.all}. */
  async attachDecorators(options?: { duringStart: boolean }): Promise<void> {
    this.pools.decorate(await this.beans(TASK_DECORATORS).all(options));
  }

  async prepare(): Promise<void> {
    const { scheduler, executor } = this.settings.chosen;
    if (this.enabled.has('Scheduled')) await this.#checkChoice(scheduler, this.schedulers);
    if (this.enabled.has('Async')) await this.#checkChoice(executor, this.executors);
    await this.attachDecorators();
    this.tasks.errorHandler = await this.beans(ERROR_HANDLERS).single();
  }

  start(): void {
    if (!this.settings.enabled) this.context.logger.info('No task is scheduled: task.scheduling.enabled is false.');
    this.#leaveReloads = guardSettings(this.context, this.settings, {
      schedules: () => this.enabled.has('Scheduled'),
      apply: (switches) => this.applySwitches(switches),
    });
    this.pools.open();
    this.pools.consume();
  }

  stop(): Promise<void> {
    this.#leaveReloads?.();
    return this.pools.stopSchedulers();
  }

  /** Takes `enabled` and `zone` from a reload. The tasks of `declared` are left to its `steps`, which come first. */
  applySwitches(
    switches: Partial<LiveSettings>,
    declared?: { tasks: ReadonlySet<ScheduledTask>; steps: readonly (() => void)[] },
  ): void {
    const { tasks } = this;
    const toggled = tasks.settings.enabled !== switches.enabled;
    const inCode = toggled ? tasks.list().filter((task) => !declared?.tasks.has(task)) : [];
    tasks.settings = { ...tasks.settings, ...switches };
    // An empty change has a task read again, under the new switch.
    for (const step of [...(declared?.steps ?? []), ...inCode.map((task) => () => task.reschedule({}))]) {
      guard(this.context.logger, 'Reloading a task', step);
    }
  }

  async #checkChoice(choice: BeanChoice | undefined, selector: { select(name: string): unknown }): Promise<void> {
    if (choice && !onExecutorThread()) await this.context.attempt(choice.label, () => selector.select(choice.name));
  }
}
