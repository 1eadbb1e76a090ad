import { type Activity, consumeResult, decorate } from '../../../execution/index.js';
import type { TaskContext } from '../contracts/run-types.js';
import type { Alarm } from '../engine/due-queue.js';
import type { RunOwner } from './run-parties.js';

/** One call of a task's method, from its start until it settles. */
export class Attempt {
  controller: AbortController | undefined = undefined;
  /** Why its signal is aborted. */
  interruption: Error | undefined = undefined;
  /** Its time is up. */
  overdue = false;
  /** Whether the task decorators have let the method be called. */
  called = false;
  #alarms: Alarm[] | undefined = undefined;

  constructor(
    readonly task: Pick<RunOwner<unknown>, 'name' | 'cancel' | 'fn' | 'host'>,
    readonly slot: number,
  ) {}

  get signal(): AbortSignal {
    return (this.controller ??= new AbortController()).signal;
  }

  /** Calls the method inside the task decorators. A promise that it gives settles when the work has ended. */
  call(context: TaskContext, activity: Activity): unknown {
    const { name, host } = this.task;
    if (host.decorators.length === 0) return this.#callMethod(context);
    const method = (): unknown => activity.run(() => this.#callMethod(context), undefined);
    return decorate(host.decorators, method, { name, kind: 'scheduled', context })();
  }

  /** Aborts the signal with the `interruption`. */
  interrupt(): void {
    (this.controller ??= new AbortController()).abort(this.interruption);
  }

  /** Whether the body gave up because of its signal, as opposed to failing by itself. */
  gaveUpWith(thrown: unknown): boolean {
    const reason = this.interruption;
    const error = thrown as Partial<Error> | null | undefined;
    return reason !== undefined && (error === reason || error?.cause === reason || error?.name === 'AbortError');
  }

  /** Calls back after `delay`, unless it is disarmed first. */
  after(delay: number, callback: () => void): void {
    (this.#alarms ??= []).push(this.task.host.engine.after(delay, callback));
  }

  disarm(): void {
    if (this.#alarms) for (const alarm of this.#alarms.splice(0)) this.task.host.engine.disarm(alarm);
  }

  #callMethod(context: TaskContext): unknown {
    const { fn } = this.task;
    this.called = true;
    return consumeResult(fn(context), this);
  }
}
