import type { ApplicationContext } from '../../context/index.js';
import {
  drain,
  type Drainable,
  excuseCallers,
  type ExecutorStats,
  ManagedTaskExecutor,
  type TaskDecorator,
  TaskExecutor,
} from '../../execution/index.js';
import {
  ManagedTaskScheduler,
  PooledTaskScheduler,
  SimpleAsyncTaskScheduler,
  type StoreLink,
  type TaskRegistry,
  TaskScheduler,
} from '../../scheduling/index.js';
import type { Settings } from '../../settings/index.js';
import { describeError } from '../../support/index.js';

type Pool = TaskScheduler | TaskExecutor;

/** An executor that also runs calls which were made elsewhere. */
interface Consumer {
  startConsuming(context: ApplicationContext): void;
  stopConsuming(): void;
}

/** The schedulers and executors of an application, which start and stop with it. */
export class Pools {
  readonly #names = new Map<Pool, string>();
  #decorators: readonly TaskDecorator[] = [];
  #phase: 'starting' | 'open' | 'stopped' = 'starting';
  #stoppedAt = 0;
  #consuming = false;

  constructor(
    private readonly context: ApplicationContext,
    private readonly settings: Settings,
    private readonly tasks: TaskRegistry,
  ) {
    context.onCloseCall(() => excuseCallers(this.#drainable().map(({ work }) => work)));
  }

  get running(): boolean {
    return this.#phase === 'open';
  }

  get stopped(): boolean {
    return this.#phase === 'stopped';
  }

  /** Every executor of the library, and every scheduler's pool, by a name that no other has. */
  executors(): { name: string; stats: ExecutorStats }[] {
    const found = new Map<string, ExecutorStats>();
    for (const pool of this.#names.keys()) {
      const executor =
        pool instanceof PooledTaskScheduler || pool instanceof SimpleAsyncTaskScheduler ? pool.pool : pool;
      if (!(executor instanceof ManagedTaskExecutor) || !isDrainable(pool)) continue;
      let { name } = pool.environment;
      for (let number = 2; found.has(name); number++) name = `${pool.environment.name}#${number}`;
      found.set(name, executor.stats);
    }
    return [...found].map(([name, stats]) => ({ name, stats }));
  }

  /** The links to the task stores of its schedulers. */
  stores(): StoreLink[] {
    const own = [...this.#names.keys()].map((pool) =>
      pool instanceof ManagedTaskScheduler ? pool.storeLink : undefined,
    );
    return [this.tasks.findStore(), ...own].filter((link) => link !== undefined);
  }

  add(pool: Pool, name: string): void {
    if (this.#names.has(pool)) return;
    // First, because the scheduler takes over its target's decorators.
    if (pool instanceof SimpleAsyncTaskScheduler && pool.target) this.add(pool.target, `${name}.target`);
    this.#names.set(pool, name);
    this.#equip(pool, name);
    if (this.#consuming && isConsumer(pool)) pool.startConsuming(this.context);
  }

  /** Applies to the pools there are, and to those that come. Called before `open`. */
  decorate(decorators: readonly TaskDecorator[]): void {
    this.#decorators = decorators;
    if (decorators.length > 0) for (const [pool, name] of this.#names) this.#equip(pool, name);
  }

  open(): void {
    this.#phase = 'open';
    for (const pool of this.#names.keys()) if (pool instanceof ManagedTaskScheduler) pool.open();
  }

  /** The application has really started. A check opens the pools too, but must take no work from others. */
  consume(): void {
    this.#consuming = true;
    for (const pool of [...this.#names.keys()]) if (isConsumer(pool)) pool.startConsuming(this.context);
  }

  /** Stops all triggers and lets the work finish. Executors stay open for whatever is stopped after this. */
  async stopSchedulers(): Promise<void> {
    if (this.stopped) return;
    this.#phase = 'stopped';
    this.#stoppedAt = this.context.clock.monotonic();
    this.#consuming = false;
    for (const pool of this.#names.keys()) if (isConsumer(pool)) pool.stopConsuming();
    const schedulers = [...this.#names.keys()].filter((pool) => !isExecutor(pool));
    for (const pool of this.#names.keys()) if (pool instanceof ManagedTaskScheduler) pool.stop();
    // Those on a scheduler that is the user's own, or another application's.
    for (const task of this.tasks.list()) if (task.state !== 'completed') task.cancel();
    const drained = this.#drainAll();
    await Promise.all([drained, ...schedulers.map((scheduler) => this.#close(scheduler, drained))]);
  }

  /** Lets work finish for what is left of the grace period, and closes the executors. */
  async stopExecutors(): Promise<void> {
    await this.stopSchedulers();
    const drained = this.#drainAll();
    const executors = [...this.#names.keys()].filter(isExecutor);
    await Promise.all([drained, ...executors.map((executor) => this.#close(executor, drained))]);
  }

  #equip(pool: Pool, name: string): void {
    const { clock, logger } = this.context;
    const { scheduling, execution } = this.settings.gracePeriods;
    const shared = { name, clock, logger, decorators: this.#decorators, config: this.context.config };
    if (pool instanceof ManagedTaskExecutor) pool.adopt({ ...shared, gracePeriod: execution });
    if (!(pool instanceof ManagedTaskScheduler)) return;
    pool.adopt({ ...shared, gracePeriod: scheduling }, this.tasks);
    if (this.#phase === 'open') pool.open();
    else if (this.#phase === 'stopped') pool.stop();
  }

  #drainable(): Drainable[] {
    return [...this.#names.keys()]
      .filter(isDrainable)
      .flatMap((pool): Drainable[] => (pool instanceof SimpleAsyncTaskScheduler ? [pool, pool.pool] : [pool]));
  }

  async #drainAll(): Promise<void> {
    const all = this.#drainable();
    await Promise.all(all.map((pool) => drain(pool, this.#timeLeft(pool.environment.gracePeriod), all)));
  }

  #timeLeft(gracePeriod: number): number {
    return Math.max(0, Math.round(gracePeriod - (this.context.clock.monotonic() - this.#stoppedAt)));
  }

  async #close(pool: Pool, drained: Promise<void>): Promise<void> {
    const { scheduling, execution } = this.settings.gracePeriods;
    try {
      if (isDrainable(pool)) await drained.then(() => pool.close({ gracePeriod: 0 }));
      else await pool.close({ gracePeriod: this.#timeLeft(isExecutor(pool) ? execution : scheduling) });
    } catch (error) {
      this.context.logger.error(`Closing ${this.#names.get(pool)} failed: ${describeError(error)}`);
    }
  }
}

// By its method, as a scheduler or what merely implements the class can be an executor too.
function isExecutor(pool: Pool): boolean {
  return 'submit' in pool;
}

function isConsumer(pool: Pool): pool is Pool & Consumer {
  return 'startConsuming' in pool;
}

function isDrainable(pool: Pool): pool is ManagedTaskScheduler | ManagedTaskExecutor {
  return pool instanceof ManagedTaskScheduler || pool instanceof ManagedTaskExecutor;
}

/** Whether an instance is a scheduler or an executor. */
export function isPool(instance: object): instance is Pool {
  return instance instanceof TaskScheduler || instance instanceof TaskExecutor;
}
