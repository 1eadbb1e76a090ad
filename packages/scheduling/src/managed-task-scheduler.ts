import {
  awaitClosing,
  type CloseOptions,
  drain,
  type Environment,
  environmentOf,
  type EnvironmentOptions,
  environmentReaders,
  onExecutorThread,
  TaskRejectedError,
  type WorkSet,
} from '../../execution/index.js';
import {
  printable,
  quote,
  readBoolean,
  readCallback,
  readObjectWith,
  type ReadOptions,
  readText,
  refuse,
  SchedulingError,
} from '../../support/index.js';
import { parseDuration } from '../../time/index.js';
import { StoreLink } from './cluster/store-link.js';
import type { TaskStore } from './cluster/task-store.js';
import { attributesOf } from './options/merge-definition.js';
import { policiesOf, readTaskOptions } from './options/policies.js';
import type { TaskOptions } from './options/task-options.js';
import type { ErrorHandler, TaskFunction } from './runs/run-types.js';
import { TaskScheduler } from './task-scheduler.js';
import type { ScheduledTask } from './tasks/scheduled-task.js';
import { TaskHost } from './tasks/task-host.js';
import { TaskRegistry } from './tasks/task-registry.js';
import { Task } from './tasks/task.js';
import { warnOfSchedule } from './tasks/warn-of-schedule.js';
import { scheduleOf } from './triggers/built-in-triggers.js';
import { DisabledSchedule } from './triggers/schedule.js';
import type { Trigger } from './triggers/trigger.js';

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

/** What the built-in schedulers share: the timer engine, the tasks and closing. They differ in where runs wait. */
export abstract class ManagedTaskScheduler extends TaskScheduler {
  /** @internal */
  environment: Environment;
  /** @internal */
  protected readonly host = new TaskHost();
  readonly #own: ReadOptions<typeof schedulerReaders>;
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(own: ReadOptions<typeof schedulerReaders>) {
    super();
    this.#own = own;
    this.environment = environmentOf(own, { name: new.target.name });
    this.host.errorHandler = own.errorHandler;
    const { store } = own;
    this.host.store =
      store &&
      new StoreLink(
        () => store,
        () => this.environment,
      );
    const schedulerFor = (name: string | undefined): TaskScheduler => {
      if (name === undefined || name === this.environment.name) return this;
      throw new SchedulingError('ERR_BEAN_NOT_FOUND', `There is no scheduler named ${quote(name)} here.`);
    };
    this.host.equip(this.environment, own.daemon ?? false, new TaskRegistry(() => this.host.logger, schedulerFor));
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
    const values = readTaskOptions('schedule', options);
    let timing = scheduleOf(trigger);
    // Each thread of a worker executor loads the user's modules again, and must not repeat their schedules.
    const isOff = values.enabled === false || registry.settings.enabled === false || onExecutorThread();
    if (isOff && !(timing instanceof DisabledSchedule)) {
      timing = new DisabledSchedule({ ...attributesOf(timing.describe()), ...options });
    }
    if (values.cluster && values.name === undefined)
      refuse('a name for a cluster task, by which all nodes know it', undefined);
    const name = values.name ?? registry.nameWith(this.#own.namePrefix ?? `${fn.name || 'task'}-`);
    const task = new Task(host, name, fn, values.component, timing, policiesOf(values, options));
    registry.register(task);
    warnOfSchedule(task);
    task.announce('added');
    task.start();
    return task;
  }

  async close(options?: CloseOptions): Promise<void> {
    const gracePeriod = parseDuration(options?.gracePeriod ?? this.environment.gracePeriod);
    this.stop();
    this.#closing ??= drain(this, gracePeriod).then(() => this.dispose());
    await awaitClosing(this.#closing, this.work);
  }

  /** Moves into an application, with any tasks it has. They wait for `open`. @internal */
  adopt(inherited: Environment, registry: TaskRegistry): void {
    const { host } = this;
    const tasks = this.#ownTasks();
    this.environment = environmentOf(this.#own, inherited);
    for (const task of tasks) task.hold(this.environment.clock !== host.clock);
    if (registry !== host.registry) registry.events.absorb(host.events);
    if (host.phase === 'open') host.phase = 'held';
    host.equip(this.environment, this.#own.daemon ?? false, registry);
    for (const task of tasks) {
      registry.register(task);
      if (registry.settings.enabled === false) task.reschedule({ enabled: false });
    }
  }

  /** @internal */
  get storeLink(): StoreLink | undefined {
    return this.host.store;
  }

  /** Throws unless there is a store for the cluster task `name`. @internal */
  checkStore(name: string): void {
    this.host.storeFor(name);
  }

  /** Lets the tasks of an adopted scheduler run. @internal */
  open(): void {
    if (this.host.phase !== 'held') return;
    this.host.phase = 'open';
    for (const task of this.#ownTasks()) task.start();
  }

  /** Stops all triggers for good. @internal */
  stop(): void {
    if (this.host.phase === 'stopped') return;
    this.host.phase = 'stopped';
    for (const task of this.#ownTasks()) if (task.state !== 'completed') task.cancel();
  }

  /** Frees what outlives the runs. @internal */
  protected dispose(): void | Promise<void> {
    this.host.overruns.stop();
  }

  #ownTasks(): Task[] {
    return this.tasks.list().filter((task): task is Task => task instanceof Task && task.host === this.host);
  }
}
