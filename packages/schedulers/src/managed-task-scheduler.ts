import { ClusterPacer, StoreLink, type TaskStore } from '../../cluster/index.js';
import {
  type CloseOptions,
  closing,
  consumeResult,
  type Dispatcher,
  dispatcherOf,
  drain,
  type Environment,
  environmentOf,
  type EnvironmentOptions,
  environmentReaders,
  onExecutorThread,
  readCloseOptions,
  type Runnable,
  SimpleAsyncTaskExecutor,
  type SubmitOptions,
  type TaskExecutor,
  TaskRejectedError,
  type WorkSet,
} from '../../execution/index.js';
import {
  definitionFor,
  contextOf,
  DisabledSchedule,
  type ErrorHandler,
  LocalPacer,
  type Pacer,
  type PeriodicTaskOptions,
  type Policies,
  policiesOf,
  readTaskOptions,
  type ScheduledTask,
  scheduleOf,
  shifted,
  Task,
  type TaskFunction,
  TaskHost,
  taskOptionReaders,
  type TaskOptions,
  TaskRegistry,
  TaskScheduler,
  type Trigger,
  warnOfNewTask,
} from '../../scheduling/index.js';
import {
  plainOptions,
  printable,
  quote,
  readBoolean,
  readCallback,
  readObjectWith,
  type ReadOptions,
  readText,
  refuse,
  SchedulingError,
  unlessThrows,
  warnOnce,
} from '../../support/index.js';
import type { Duration } from '../../time/index.js';

/** Options of every built-in scheduler. */
export interface SchedulerOptions extends EnvironmentOptions {
  /** Told of each failed run. Default: the application's handler, else the log. */
  errorHandler?: ErrorHandler | ErrorHandler['handleError'];
  /** Lets the process exit while tasks are scheduled. Default `false`. */
  daemon?: boolean;
  /** Unnamed tasks are called this and a number. Default: the function's name and `-`. */
  namePrefix?: string;
  /** For its tasks with `cluster: true`. Default: the application's. */
  store?: TaskStore;
}

/** Readers of {@link SchedulerOptions}. */
export const schedulerReaders = {
  ...environmentReaders,
  errorHandler: readCallback<ErrorHandler>('handleError'),
  daemon: readBoolean,
  namePrefix: readText,
  store: readObjectWith<TaskStore>('claim'),
};

const NO_OPTIONS: TaskOptions = {};

/** What the built-in schedulers share: the timer engine, the tasks, submitted work and closing. They differ in where runs wait. */
export abstract class ManagedTaskScheduler extends TaskScheduler {
  /** @internal */
  environment: Environment;
  /** @internal */
  protected readonly host = new TaskHost((task, policies) => this.#pacerFor(task, policies));
  /** The link to its own store, which goes before the application's. @internal */
  readonly storeLink: StoreLink | undefined;
  /** Where runs wait their turn, if anywhere. @internal */
  pool: Dispatcher | undefined;
  /** Holds the work of `execute` and `submit`. @internal */
  readonly submitted: Dispatcher;
  /** Where that work is handed on to, if anywhere. @internal */
  target: TaskExecutor | undefined;
  readonly #own: ReadOptions<typeof schedulerReaders>;
  readonly #closedHooks: (() => void)[] = [];
  #findStore: (() => StoreLink | undefined) | undefined;
  /** Where a run needs a place. */
  #runPools: readonly Dispatcher[] | undefined;
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(own: ReadOptions<typeof schedulerReaders> & { concurrencyLimit?: number }) {
    super();
    this.submitted = dispatcherOf(new SimpleAsyncTaskExecutor({ concurrencyLimit: own.concurrencyLimit }))!;
    this.submitted.report = (error, name) =>
      this.host.report(error, contextOf({ task: { name, cancel() {} }, slot: this.host.clock.now() }));
    this.#own = own;
    this.environment = environmentOf(own, { name: new.target.name });
    this.host.errorHandler = own.errorHandler;
    this.storeLink = own.store && new StoreLink(() => own.store!, this);
    const schedulerFor = (name: string | undefined): TaskScheduler => {
      if (name === undefined || name === this.environment.name) return this;
      throw new SchedulingError('ERR_BEAN_NOT_FOUND', `There is no scheduler named ${quote(name)} here.`);
    };
    this.#equip(new TaskRegistry(() => this.host.logger, schedulerFor));
  }

  /** Its tasks and their events. In an application this is `app.tasks`. */
  get tasks(): TaskRegistry {
    return this.host.registry;
  }

  /** @internal */
  get work(): WorkSet {
    return this.host.work;
  }

  schedule(fn: TaskFunction, trigger: Trigger | Date, options: TaskOptions = NO_OPTIONS): ScheduledTask {
    const { host } = this;
    const { registry } = host;
    if (typeof fn !== 'function') refuse('a function to schedule', fn);
    if (host.phase === 'stopped') {
      throw new TaskRejectedError('closed', `${printable(this.environment.name)} is closed, and takes no more tasks.`);
    }
    options = plainOptions(options, taskOptionReaders);
    const values = readTaskOptions('schedule', options);
    let timing = shifted(scheduleOf(trigger), values.exclude, registry.settings.zone);
    // Each thread of a worker executor loads the user's modules again, and must not repeat their schedules.
    const isOff = values.enabled === false || registry.settings.enabled === false || onExecutorThread();
    if (isOff && !(timing instanceof DisabledSchedule)) {
      timing = new DisabledSchedule(definitionFor(timing.describe(), { ...options }));
    }
    if (values.cluster && values.name === undefined) {
      // A definition that is disabled is refused for nothing.
      if (trigger instanceof DisabledSchedule) values.cluster = undefined;
      else refuse('a name for a cluster task, by which all nodes know it', undefined);
    }
    const name = values.name ?? registry.nameWith(this.#own.namePrefix ?? `${fn.name || 'task'}-`);
    const policies = policiesOf(values, options);
    const task = new Task(host, { name, fn, component: values.component, timing, policies });
    registry.register(task);
    warnOfNewTask(task, trigger);
    task.announce('added');
    task.follow('start');
    return task;
  }

  /** @internal */
  override scheduleAtFixedRate(fn: TaskFunction, period: Duration, options?: PeriodicTaskOptions): ScheduledTask {
    this.#warnOfThirdNumber('scheduleAtFixedRate', options);
    return super.scheduleAtFixedRate(fn, period, options);
  }

  /** @internal */
  override scheduleWithFixedDelay(fn: TaskFunction, delay: Duration, options?: PeriodicTaskOptions): ScheduledTask {
    this.#warnOfThirdNumber('scheduleWithFixedDelay', options);
    return super.scheduleWithFixedDelay(fn, delay, options);
  }

  /** Runs `fn` now, within the scheduler's limit. A failure goes to the error handler. */
  execute(fn: Runnable, options?: SubmitOptions): void {
    // Consumed here too, so that it happens within the target's limit.
    const consuming: Runnable = (signal) => consumeResult(fn(signal), { signal });
    const name = options?.name ?? (fn?.name || 'anonymous');
    this.submitted.execute(...this.route(typeof fn === 'function' ? consuming : fn, { ...options, name }));
  }

  /** Runs `fn` now, within the scheduler's limit, and gives its result. */
  submit<Result>(fn: Runnable<Result>, options?: SubmitOptions): Promise<Result> {
    return this.submitted.submit(...this.route(fn, options));
  }

  close(options?: CloseOptions): Promise<void> {
    const close = async (): Promise<void> => {
      const gracePeriod = readCloseOptions(options, this.environment);
      const finish = (): Promise<unknown> =>
        Promise.all([drain(this, gracePeriod), this.submitted.close({ gracePeriod })]);
      this.stop();
      if (this.#closing && options?.gracePeriod !== undefined) await finish();
      await (this.#closing ??= finish().then(async () => {
        await this.pool?.dispose();
        this.host.overruns.stop();
        for (const hook of this.#closedHooks.splice(0)) hook();
      }));
    };
    // The caller may be work that was handed to the target.
    return closing(close, () =>
      [this, this.submitted, dispatcherOf(this.target)].flatMap((owner) => owner?.work ?? []),
    );
  }

  /** Moves into an application, with any tasks it has. They wait for `open`. @internal */
  adopt(inherited: Environment, registry: TaskRegistry, findStore: () => StoreLink | undefined): void {
    const { host } = this;
    const tasks = host.tasks();
    this.environment = environmentOf(this.#own, inherited);
    this.#findStore = findStore;
    for (const { pacer, timing } of tasks) {
      pacer.suspend();
      if (this.environment.clock !== host.clock)
        pacer.scheduleChanged({ previous: timing, restarts: true, revives: false });
    }
    if (registry !== host.registry) registry.events.absorb(host.events);
    if (host.phase === 'open') host.phase = 'held';
    this.#equip(registry);
    this.equipPool();
    for (const task of tasks) {
      registry.register(task);
      if (registry.settings.enabled === false) task.reschedule({ enabled: false });
    }
  }

  /** The store for the cluster task `name`. Throws if there is none. @internal */
  storeFor(name: string): StoreLink {
    const store = this.storeLink ?? this.#findStore?.();
    if (store) return store;
    throw new SchedulingError(
      'ERR_NO_TASK_STORE',
      `${quote(name)} has cluster: true, but there is no TaskStore. Bind one, as in @Bean(TaskStore), or remove the option.`,
    );
  }

  /** Lets the tasks of an adopted scheduler run. @internal */
  open(): void {
    if (this.host.phase === 'held') this.host.enter('open', (task) => task.follow('start'));
  }

  /** Stops all triggers for good. @internal */
  stop(): void {
    if (this.host.phase !== 'stopped')
      this.host.enter('stopped', (task) => task.state === 'completed' || task.cancel());
  }

  /** Calls `hook` as the last step of closing. @internal */
  onClosed(hook: () => void): void {
    this.#closedHooks.push(hook);
  }

  /** Passes its environment on. Scheduler and target share the application's decorators, so all are applied in one place. @internal */
  protected equipPool(): void {
    this.submitted.adopt(this.environment);
    // Runs are decorated and drained as the scheduler's own, so a pool of its own does neither.
    if (this.pool !== this.submitted) this.pool?.adopt({ ...this.environment, decorators: [] });
    const ofTarget = dispatcherOf(this.target)?.environment.decorators ?? [];
    this.host.decorators = [...new Set([...this.environment.decorators, ...ofTarget])];
  }

  /** What to give `submitted` so that `fn` reaches the target, if there is one, and is decorated once. @internal */
  protected route<Result>(fn: Runnable<Result>, options: SubmitOptions | undefined): [Runnable<Result>, SubmitOptions] {
    const { target } = this;
    const decorators = options?.decorators ?? this.host.decorators;
    if (!target || typeof fn !== 'function') return [fn, { ...options, decorators }];
    const named = { ...options, name: options?.name ?? (fn.name || 'anonymous') };
    const [here, there] = dispatcherOf(target) ? [[], decorators] : [decorators, []];
    const handOver: Runnable<Result> = (signal) =>
      target.submit(() => (signal.throwIfAborted(), fn(signal)), { ...named, decorators: there });
    return [handOver, { ...named, decorators: here }];
  }

  // Java has the start second, and the period third.
  #warnOfThirdNumber(method: string, options: unknown): void {
    if (typeof options !== 'number') return;
    const message = `${method}() ignores a number as its third argument. It takes (fn, period, { initialDelay }).`;
    warnOnce(this.host.logger, message);
  }

  #equip(registry: TaskRegistry): void {
    this.host.equip({ ...this.environment, daemon: this.#own.daemon ?? false }, registry);
  }

  #pacerFor(task: Task, { cluster }: Policies): Pacer {
    if (task.pacer instanceof (cluster ? ClusterPacer : LocalPacer)) return task.pacer;
    // A new task that is disabled needs no store. If there is one, its manual runs and pauses go through it.
    const isOptional = !task.pacer && !task.enabled;
    if (!cluster || (isOptional && (onExecutorThread() || !unlessThrows(() => this.storeFor(task.name))))) {
      return new LocalPacer(task);
    }
    this.#runPools ??= [...new Set([this.pool, dispatcherOf(this.target)])].flatMap((pool) => pool ?? []);
    return new ClusterPacer(task, { link: this.storeFor(task.name), schedulerPools: this.#runPools, options: cluster });
  }
}
