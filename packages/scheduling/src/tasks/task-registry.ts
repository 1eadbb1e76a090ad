import {
  didYouMean,
  type Logger,
  printable,
  quote,
  refuse,
  SchedulingError,
  warnOnce,
} from '../../../support/index.js';
import type { ErrorHandler, TaskFunction } from '../contracts/run-types.js';
import type { CancelOptions, ScheduledTask } from '../contracts/scheduled-task.js';
import { type TaskEvent, type TaskEventDetails, TaskEvents } from '../contracts/task-events.js';
import type { TaskScheduler } from '../contracts/task-scheduler.js';
import {
  type DefinitionSettings,
  type RawDefinition,
  readDefinition,
  type TaskPlan,
} from '../options/read-definition.js';
import type { TaskDefinition } from '../options/task-options.js';
import { replaceRules, rulesOfPlan } from './reschedule.js';
import { belongsTo, TaskGroup } from './task-group.js';
import { Task } from './task.js';

const hasEnded = ({ state }: ScheduledTask): boolean => state === 'completed' || state === 'cancelled';

/** The tasks of an application, or of a scheduler on its own. */
export class TaskRegistry {
  /** @internal */
  readonly events: TaskEvents;
  /** @internal */
  settings: DefinitionSettings = {};
  /** @internal */
  errorHandler: ErrorHandler | undefined;
  /** @internal */
  schedulerFor: (name: string | undefined) => TaskScheduler;
  readonly #tasks = new Map<string, ScheduledTask>();
  readonly #kept = new WeakSet<ScheduledTask>();
  readonly #logger: () => Logger;
  #numbered = 0;

  /** @internal */
  constructor(logger: () => Logger, schedulerFor: (name: string | undefined) => TaskScheduler) {
    this.#logger = logger;
    this.events = new TaskEvents(logger);
    this.schedulerFor = schedulerFor;
  }

  /** Every task, in the order they were added. One added in code leaves the list when it ends. */
  list(): ScheduledTask[] {
    return [...this.#tasks.values()];
  }

  /** The task of that name. Throws if there is none. */
  get(name: string): ScheduledTask {
    const task = this.find(name);
    if (task) return task;
    const hint = didYouMean(String(name), this.#tasks.keys());
    throw new SchedulingError('ERR_TASK_NOT_FOUND', `There is no task named ${quote(name)}.${hint}`);
  }

  /** The task of that name, if there is one. */
  find(name: string): ScheduledTask | undefined {
    return this.#tasks.get(name);
  }

  /** The tasks of a component: an instance, or a class with its subclasses. */
  of(component: object): TaskGroup {
    if (Object(component) !== component) refuse('a component or its class', component);
    const members = (): ScheduledTask[] => this.list().filter((task) => belongsTo(task, component));
    // The tasks that an instance adds come and go, but those of a class stay listed.
    if (typeof component !== 'function') return new TaskGroup(members);
    const advice = 'Check that the class is bound and started, or set component on the tasks that are added in code.';
    return new TaskGroup(members, () =>
      warnOnce(this.#logger(), `tasks.of(${printable(String(component.name))}) has no task to steer. ${advice}`),
    );
  }

  /** Every task, to steer at once. */
  all(): TaskGroup {
    return new TaskGroup(() => this.list());
  }

  /** Schedules `fn` with the options of `@Scheduled`, placeholders included. */
  add(fn: TaskFunction, definition: TaskDefinition): ScheduledTask {
    const subject = definition?.name === undefined ? 'tasks.add' : `Task ${quote(definition.name)}`;
    const { trigger, options, scheduler } = readDefinition(
      subject,
      definition as unknown as RawDefinition,
      this.settings,
    );
    const task = this.schedulerFor(scheduler).schedule(fn, trigger, options);
    // A scheduler of the user's own lists nothing here.
    if (!hasEnded(task)) this.register(task);
    return task;
  }

  /** Cancels a task and takes it off the list. Gives `false` if there was none of that name. */
  remove(name: string, options?: CancelOptions): boolean {
    const task = this.find(name);
    if (!task) return false;
    if (task instanceof Task) task.pacer.share?.('remove');
    task.cancel(options);
    this.#delete(task);
    return true;
  }

  /** Listens to one type of event, or with `'*'` to all, from every task. Gives a function that stops listening. */
  on<Type extends keyof TaskEventDetails>(type: Type, listener: (event: TaskEvent<Type>) => unknown): () => void;
  /** Listens to every event of every task. Gives a function that stops listening. */
  on(type: '*', listener: (event: TaskEvent) => unknown): () => void;
  on(type: string, listener: (event: never) => unknown): () => void {
    return this.events.on(type, listener as (event: TaskEvent) => unknown);
  }

  /** Lists a task. A name is free again once its task has ended. @internal */
  register(task: ScheduledTask): void {
    const holder = this.#tasks.get(task.name);
    if (holder === task) return;
    if (holder && !hasEnded(holder)) {
      throw new SchedulingError(
        'ERR_DUPLICATE_TASK',
        `There already is a task named ${quote(task.name)}. Remove or reschedule that one, or choose another name.`,
      );
    }
    if (holder) this.#delete(holder);
    this.#tasks.set(task.name, task);
  }

  /** Keeps a declared task listed after it has ended, so that operators can see what became of it. @internal */
  keep(task: ScheduledTask): void {
    this.#kept.add(task);
    this.register(task);
  }

  /**
   * Checks that a task can take `plan`, and gives the function that replaces its schedule and policies whole.
   * `definition` is for a task of the user's own scheduler. @internal
   */
  prepareChange(task: ScheduledTask, plan: TaskPlan, definition: RawDefinition): () => void {
    if (!(task instanceof Task)) return () => task.reschedule(definition);
    const rules = rulesOfPlan(task, plan);
    return () => replaceRules(task, rules);
  }

  /** A task has ended. @internal */
  retire(task: ScheduledTask): void {
    if (!this.#kept.has(task) && hasEnded(task)) this.#delete(task);
  }

  /** A free name that begins with `prefix`. @internal */
  nameWith(prefix: string): string {
    let name: string;
    do name = prefix + ++this.#numbered;
    while (this.#tasks.has(name));
    return name;
  }

  #delete(task: ScheduledTask): void {
    if (this.#tasks.get(task.name) !== task) return;
    this.#tasks.delete(task.name);
    if (task instanceof Task) task.announce('removed');
  }
}
