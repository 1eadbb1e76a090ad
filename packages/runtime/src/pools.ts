import { StoreLink, TaskStore } from '../../cluster/index.js';
import type { ApplicationContext, ManagedBinding } from '../../context/index.js';
import {
  closing,
  type Dispatcher,
  dispatcherOf,
  drain,
  type Drainable,
  type ExecutorStats,
  SyncTaskExecutor,
  type TaskDecorator,
  TaskExecutor,
} from '../../execution/index.js';
import { ManagedTaskScheduler, PooledTaskScheduler, SimpleAsyncTaskScheduler } from '../../schedulers/index.js';
import { type TaskRegistry, TaskScheduler } from '../../scheduling/index.js';
import type { Settings } from '../../settings/index.js';
import { describeError } from '../../support/index.js';
import { onlyBinding } from './beans.js';

type Pool = TaskScheduler | TaskExecutor;

/** An executor that also runs calls which were made elsewhere. */
interface Consumer {
  startConsuming(context: ApplicationContext): void;
  stopConsuming(): void;
}

/** What the pools need of the runtime. */
interface Owner {
  readonly settings: Settings;
  readonly tasks: TaskRegistry;
  readonly executors: { serves(pool: object): boolean };
}

/** The schedulers and executors of an application, which start and stop with it. */
export class Pools {
  readonly #names = new Map<Pool, string>();
  /** The executors that their user has closed while `@Async` calls still go to them. */
  readonly #closed = new Set<Pool>();
  readonly #links = new WeakMap<ManagedBinding, StoreLink>();
  /** Runs the hooks of `onClose`, which a shutdown then waits for like any other work. */
  readonly #closeHooks = dispatcherOf(new SyncTaskExecutor())!;
  #decorators: readonly TaskDecorator[] = [];
  /** A check opens the pools too, but must take no work from other nodes. */
  #phase: 'starting' | 'open' | 'consuming' | 'stopped' = 'starting';
  #stoppedAt = 0;

  constructor(
    private readonly context: ApplicationContext,
    private readonly owner: Owner,
  ) {
    const { settings } = owner;
    context.wrapClose = (close) =>
      closing(close, () =>
        [...this.#drainable(), ...this.#schedulers().flatMap(({ pool }) => pool ?? [])].map(({ work }) => work),
      );
    context.onClosed(() => this.#stop(outlivesServices));
    const { clock, logger } = context;
    const gracePeriod = Math.max(settings.shutdown.scheduling.gracePeriod, settings.shutdown.execution.gracePeriod);
    this.#closeHooks.adopt({ name: 'onClose', clock, logger, gracePeriod, decorators: [] });
    this.#closeHooks.report = (error) => logger.error(`A hook of onClose failed: ${describeError(error)}`);
  }

  get running(): boolean {
    return this.#phase === 'open' || this.#phase === 'consuming';
  }

  get stopped(): boolean {
    return this.#phase === 'stopped';
  }

  /** Every executor of the library, and every scheduler's pool, by a name that no other has. */
  executors(): { name: string; stats: ExecutorStats }[] {
    const found = new Map<string, ExecutorStats>();
    for (const pool of [...this.#names.keys(), ...this.#closed]) {
      const dispatcher = pool instanceof ManagedTaskScheduler ? pool.pool : dispatcherOf(pool);
      if (!dispatcher) continue;
      let { name } = dispatcher.environment;
      for (let number = 2; found.has(name); number++) name = `${dispatcher.environment.name}#${number}`;
      found.set(name, this.#closed.has(pool) ? { ...dispatcher.stats, stalled: true } : dispatcher.stats);
    }
    return [...found].map(([name, stats]) => ({ name, stats }));
  }

  /** The link to the container's task store, if one is bound. The store is built when it is first used. */
  readonly findStore = (): StoreLink | undefined => {
    const binding = onlyBinding(this.context, TaskStore) as ManagedBinding<TaskStore> | undefined;
    if (!binding) return undefined;
    const link =
      this.#links.get(binding) ??
      new StoreLink(() => binding.resolve(), { environment: this.context, root: this.context.rootName });
    return this.#links.set(binding, link).get(binding);
  };

  /** The links to the task stores of its schedulers. */
  stores(): StoreLink[] {
    return [this.findStore(), ...this.#schedulers().map(({ storeLink }) => storeLink)].filter(
      (link) => link !== undefined,
    );
  }

  add(pool: Pool, name: string): void {
    if (this.#names.has(pool)) return;
    // First, because the scheduler takes over its target's decorators.
    if (pool instanceof SimpleAsyncTaskScheduler && pool.target) this.add(pool.target, `${name}.target`);
    this.#names.set(pool, name);
    builtIn(pool)?.onClosed(() => {
      if (this.stopped) return;
      this.#names.delete(pool);
      this.#closed.add(pool);
      this.forgetClosed();
    });
    this.#equip(pool, name);
    if (this.#phase === 'consuming' && isConsumer(pool)) pool.startConsuming(this.context);
  }

  /** A pool that its user has closed is garbage, once no call goes to it. */
  forgetClosed(): void {
    for (const pool of this.#closed) if (!this.owner.executors.serves(pool)) this.#closed.delete(pool);
  }

  /** Applies to the pools there are, and to those that come. Called before `open`. */
  decorate(decorators: readonly TaskDecorator[]): void {
    this.#decorators = decorators;
    if (decorators.length > 0) for (const [pool, name] of this.#names) this.#equip(pool, name);
  }

  open(): void {
    this.#phase = 'open';
    for (const scheduler of this.#schedulers()) scheduler.open();
  }

  /** The application has really started. */
  consume(): void {
    this.#phase = 'consuming';
    for (const pool of [...this.#names.keys()]) if (isConsumer(pool)) pool.startConsuming(this.context);
  }

  /** Stops all triggers and lets the work finish. Executors stay open for whatever is stopped after this. */
  async stopSchedulers(): Promise<void> {
    if (this.stopped) return;
    this.#phase = 'stopped';
    this.#stoppedAt = this.context.clock.monotonic();
    for (const pool of this.#names.keys()) if (isConsumer(pool)) pool.stopConsuming();
    for (const scheduler of this.#schedulers()) scheduler.stop();
    // Those on a scheduler that is the user's own, or another application's.
    for (const task of this.owner.tasks.list()) if (task.state !== 'completed') task.cancel();
    this.context.runCloseHooks((hook) => this.#closeHooks.execute(hook));
    await this.#stop((pool) => !isExecutor(pool));
  }

  /** Lets work finish before services are destroyed, and closes the executors that may depend on those. */
  async stopExecutors(): Promise<void> {
    await this.stopSchedulers();
    await this.#stop((pool) => isExecutor(pool) && !outlivesServices(pool));
  }

  #equip(pool: Pool, name: string): void {
    const { clock, logger, config } = this.context;
    const { scheduling, execution } = this.owner.settings.shutdown;
    const shared = { name, clock, logger, config, decorators: this.#decorators };
    dispatcherOf(pool)?.adopt({ ...shared, ...execution });
    if (!(pool instanceof ManagedTaskScheduler)) return;
    pool.adopt({ ...shared, ...scheduling }, this.owner.tasks, this.findStore);
    if (this.running) pool.open();
    else if (this.stopped) pool.stop();
  }

  #schedulers(): ManagedTaskScheduler[] {
    return [...this.#names.keys()].filter((pool) => pool instanceof ManagedTaskScheduler);
  }

  #drainable(): Drainable[] {
    const pools = [...this.#names.keys()].flatMap((pool): Drainable | Drainable[] =>
      pool instanceof ManagedTaskScheduler ? [pool, pool.submitted] : (dispatcherOf(pool) ?? []),
    );
    return [...pools, this.#closeHooks];
  }

  /** Lets all work finish for what is left of the grace period, and closes the pools that are `due`. */
  async #stop(due: (pool: Pool) => boolean): Promise<void> {
    const { scheduling, execution } = this.owner.settings.shutdown;
    const left = (gracePeriod: number): number =>
      this.stopped ? Math.max(0, Math.round(gracePeriod - (this.context.clock.monotonic() - this.#stoppedAt))) : 0;
    const all = this.#drainable();
    const drained = Promise.all(all.map((pool) => drain(pool, left(pool.environment.gracePeriod), all)));
    const close = async (pool: Pool): Promise<void> => {
      try {
        if (builtIn(pool)) await drained.then(() => pool.close({ gracePeriod: 0 }));
        else await pool.close({ gracePeriod: left((isExecutor(pool) ? execution : scheduling).gracePeriod) });
      } catch (error) {
        this.context.logger.error(`Closing ${this.#names.get(pool)} failed: ${describeError(error)}`);
      }
    };
    await Promise.all([drained, ...[...this.#names.keys()].filter(due).map(close)]);
  }
}

function builtIn(pool: Pool): ManagedTaskScheduler | Dispatcher | undefined {
  return pool instanceof ManagedTaskScheduler ? pool : dispatcherOf(pool);
}

// By its method, as a scheduler or what merely implements the class can be an executor too. No call goes to a pooled scheduler.
function isExecutor(pool: Pool): boolean {
  return 'submit' in pool && !(pool instanceof PooledTaskScheduler);
}

function isConsumer(pool: Pool): pool is Pool & Consumer {
  return 'startConsuming' in pool;
}

/** These have no services of their own and need none, so they stay open for the `@Async` calls that services make as they are destroyed. */
function outlivesServices(pool: Pool): boolean {
  return isExecutor(pool) && builtIn(pool) !== undefined && !dispatcherOf(pool)?.remote;
}

/** Whether an instance is a scheduler or an executor. */
export function isPool(instance: object): instance is Pool {
  return instance instanceof TaskScheduler || instance instanceof TaskExecutor;
}
