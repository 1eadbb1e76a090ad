import { type TaskOrigin, taskOrigins } from '../../cluster/index.js';
import type { ApplicationContext } from '../../context/index.js';
import type { AsyncTarget, TaskRuntime } from '../../runtime/index.js';
import {
  DisabledSchedule,
  type RawDefinition,
  type ScheduledTask,
  Task,
  type TaskFunction,
  type TaskPlan,
} from '../../scheduling/index.js';
import type { TaskSection } from '../../settings/index.js';
import { messageOf, quote, SchedulingError, unlessThrows } from '../../support/index.js';
import { DeclarationReader } from './declaration-reader.js';

/** A task as somebody wrote it down, before it is validated. */
export interface Declaration {
  /** Where it was declared; also its default name. */
  readonly label: string;
  readonly definition: RawDefinition;
  readonly fn: TaskFunction;
  /** Set if `@Async` hands its method to an executor. */
  readonly async?: AsyncTarget | undefined;
  /** Text that tells its service from another whose class has the same name. */
  readonly fingerprint?: () => string;
  /** What is wrong with its method. */
  readonly problem?: string;
  /** Set if it was declared in config. */
  readonly section?: TaskSection;
}

/** A declared task. A reload may give it another declaration. */
export interface Declared {
  declaration: Declaration;
  readonly task: ScheduledTask;
}

/** Turns declarations into tasks, and what is wrong with them into faults of the application. */
export class Declarations {
  reader: DeclarationReader;
  readonly #declared = new Map<Declaration, Declared>();
  readonly #byTask = new WeakMap<ScheduledTask, Declared>();
  /** The names that invalid declarations ask for. */
  readonly #refused = new Map<string, Declaration>();
  /** Disabled ones without a task, because their name is taken or their scheduler is missing. */
  readonly unlisted = new Map<Declaration, string>();
  /** Withdrawn tasks that were still running, by name. */
  readonly #leaving = new Map<string, ScheduledTask>();

  constructor(
    private readonly context: ApplicationContext,
    private readonly runtime: TaskRuntime,
  ) {
    const report = context.reportFault.bind(context);
    this.reader = new DeclarationReader(context.config, runtime.tasks.settings, report);
  }

  list(): Declared[] {
    return [...this.#declared.values()];
  }

  /** The name of every declaration, valid or not. */
  names(): string[] {
    return [...this.list().map(({ task }) => task.name), ...this.#refused.keys(), ...this.unlisted.values()];
  }

  declare(declaration: Declaration): void {
    const { label, definition, problem } = declaration;
    if (this.runtime.pools.stopped) return;
    const name = this.reader.textOf(definition.name) || this.#freeName(label);
    const plan = this.reader.plan(declaration, name);
    const disabled = plan?.trigger instanceof DisabledSchedule;
    const clash = disabled ? undefined : this.reader.clashOf(declaration, name);
    if (clash) return this.context.reportFault(clash);
    if (disabled) this.unlisted.set(declaration, name);
    else this.unlisted.delete(declaration);
    if (problem && !disabled) this.context.reportFault(`${label}: ${problem}`);
    try {
      if (plan && (disabled || !problem)) this.#schedule(declaration, name, plan);
      else this.#checkRest(declaration, name);
    } catch (error) {
      if (!disabled) this.context.reportFault(`${label}: ${messageOf(error)}`, error);
    }
  }

  /** Gives a task another declaration, whose function its next run calls. */
  replace(declared: Declared, declaration: Declaration): void {
    this.#declared.delete(declared.declaration);
    this.#declared.set((declared.declaration = declaration), declared);
  }

  withdraw(declaration: Declaration): void {
    const task = this.#declared.get(declaration)?.task;
    this.#declared.delete(declaration);
    this.unlisted.delete(declaration);
    if (task?.activeRuns) this.#leaving.set(task.name, task);
    for (const [name, refused] of this.#refused) if (refused === declaration) this.#refused.delete(name);
    if (task && this.runtime.tasks.find(task.name) === task) this.runtime.tasks.remove(task.name);
    else task?.cancel();
  }

  #schedule(declaration: Declaration, name: string, { trigger, options, scheduler }: TaskPlan): void {
    const disabled = trigger instanceof DisabledSchedule;
    const { tasks } = this.runtime;
    const holder = tasks.find(name);
    if (holder && disabled) return;
    if (holder?.state === 'disabled') this.#displace(holder);
    if (!disabled && !this.#checkName(declaration, name)) return;
    const current = { declaration };
    const fn: TaskFunction = (context) => {
      const { fn: body, label, problem } = current.declaration;
      // Only a disabled task gets this far with a problem, and it may be enabled later.
      if (problem) throw new SchedulingError('ERR_INVALID_TASK', `${label}: ${problem}`);
      return body(context);
    };
    const task = tasks.schedulerFor(scheduler).schedule(fn, trigger, { ...options, name });
    tasks.keep(task);
    taskOrigins.set(task, this.#originOf(task, current));
    this.unlisted.delete(declaration);
    this.#succeed(task);
    const declared = Object.assign(current, { task });
    this.#declared.set(declaration, declared);
    this.#byTask.set(task, declared);
  }

  #originOf(task: ScheduledTask, current: { readonly declaration: Declaration }): TaskOrigin {
    const { executors } = this.runtime;
    const { label, definition, fingerprint } = current.declaration;
    return {
      defaultName: this.reader.textOf(definition.name) ? undefined : label,
      fingerprint: () => `${fingerprint?.()} ${JSON.stringify(task.schedule)}`,
      executor() {
        const { async } = current.declaration;
        return async && unlessThrows(() => executors.ready(async.executor));
      },
    };
  }

  #displace(holder: ScheduledTask): void {
    const declaration = this.#byTask.get(holder)?.declaration;
    if (!declaration) return void this.runtime.tasks.remove(holder.name);
    this.withdraw(declaration);
    this.unlisted.set(declaration, holder.name);
  }

  /** A task that is removed and added again must not overlap its own last run. */
  #succeed(task: ScheduledTask): void {
    for (const [name, { activeRuns }] of this.#leaving) if (activeRuns === 0) this.#leaving.delete(name);
    const predecessor = this.#leaving.get(task.name);
    if (predecessor instanceof Task && task instanceof Task) task.succeed(predecessor);
  }

  /** Finds the further faults of a declaration that cannot be scheduled, so that one start names them all. */
  #checkRest(declaration: Declaration, name: string): void {
    const scheduler = this.reader.textOf(this.reader.definitionOf(declaration, name).scheduler);
    if (this.#checkName(declaration, name)) this.#refused.set(name, declaration);
    if (scheduler) this.runtime.tasks.schedulerFor(scheduler);
  }

  /** Reports a name that is taken, and tells whether it is free. */
  #checkName({ label }: Declaration, name: string): boolean {
    const holder = this.runtime.tasks.find(name);
    const held = holder && holder.state !== 'cancelled' && holder.state !== 'disabled';
    const rival = held ? this.#byTask.get(holder)?.declaration : this.#refused.get(name);
    const other = rival?.label ?? (held && 'a task added in code');
    if (other) this.context.reportFault(`${label} and ${other} are both named ${quote(name)}. Rename one.`);
    return !other;
  }

  /** Repeated decorators, and further instances of a class, are numbered. */
  #freeName(label: string): string {
    let name = label;
    for (let number = 2; this.runtime.tasks.find(name) ?? this.#refused.has(name); number++)
      name = `${label}#${number}`;
    return name;
  }
}
