import type { RunRecord } from '../contracts/run-types.js';
import type { CancelOptions, ScheduledTask } from '../contracts/scheduled-task.js';
import type { TaskChanges } from '../options/task-options.js';
import { rulesAfter } from './reschedule.js';
import { Task } from './task.js';

/** Steers several tasks at once. Each call applies to the tasks that belong to the group at that moment. */
export class TaskGroup {
  readonly #members: () => ScheduledTask[];
  readonly #onEmpty: (() => void) | undefined;

  /** `onEmpty` is called when there is no task to steer. To cancel none is an ordinary part of cleaning up. @internal */
  constructor(members: () => ScheduledTask[], onEmpty?: () => void) {
    this.#members = members;
    this.#onEmpty = onEmpty;
  }

  /** The tasks of the group. */
  list(): ScheduledTask[] {
    return this.#members();
  }

  /** Pauses each task. */
  pause(): void {
    for (const task of this.#steered()) task.pause();
  }

  /** Resumes each task. */
  resume(): void {
    for (const task of this.#steered()) task.resume();
  }

  /** Runs each task that is neither disabled nor over. */
  runNow(): Promise<RunRecord[]> {
    return Promise.all(this.#live().map((task) => task.runNow()));
  }

  /** Changes each task that is neither disabled nor over; if the changes are invalid for one, it changes none. */
  reschedule(changes: TaskChanges): void {
    const tasks = this.#live();
    for (const task of tasks) if (task instanceof Task) rulesAfter(task, changes);
    for (const task of tasks) task.reschedule(changes);
  }

  /** Cancels each task. */
  cancel(options?: CancelOptions): void {
    for (const task of this.list()) task.cancel(options);
  }

  #steered(): ScheduledTask[] {
    const tasks = this.list();
    if (tasks.length === 0) this.#onEmpty?.();
    return tasks;
  }

  #live(): ScheduledTask[] {
    return this.#steered().filter(({ state }) => state === 'scheduled' || state === 'running' || state === 'paused');
  }
}

/** Whether `task` belongs to `component`: an instance, or a class with its subclasses. */
export function belongsTo({ component: owner }: ScheduledTask, component: object): boolean {
  if (owner === undefined || owner === component) return owner !== undefined;
  // The task of a transient binding belongs to the class, and so to each of its instances.
  if (typeof component !== 'function') return owner === component.constructor;
  return (typeof owner === 'function' ? owner.prototype : owner) instanceof component;
}
