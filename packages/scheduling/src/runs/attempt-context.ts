import type { TaskContext } from '../contracts/run-types.js';
import type { ScheduledTask } from '../contracts/scheduled-task.js';
import { dateOf } from '../triggers/schedule.js';

/** The context of one attempt. Its members are its own, so that a copy such as `{ ...context }` has them too. */
export class AttemptContext implements TaskContext {
  // Made when first read: it costs more than the rest of a run, and most bodies never read it.
  static readonly #SIGNAL = {
    enumerable: true,
    configurable: true,
    get(this: AttemptContext): AbortSignal {
      return (this.#controller ??= new AbortController()).signal;
    },
  };

  #controller: AbortController | undefined;
  readonly name: string;
  readonly scheduledAt: Date;
  readonly cancel: () => void;
  declare readonly signal: AbortSignal;

  constructor(
    task: Pick<ScheduledTask, 'name' | 'cancel'>,
    slot: number,
    readonly attempt = 1,
    readonly fencingToken?: number,
  ) {
    this.name = task.name;
    this.scheduledAt = dateOf(slot);
    this.cancel = () => task.cancel();
    Object.defineProperty(this, 'signal', AttemptContext.#SIGNAL);
  }

  // Static, so that the object handed to users offers no way to abort.
  static abort(context: AttemptContext, reason: unknown): void {
    (context.#controller ??= new AbortController()).abort(reason);
  }
}
