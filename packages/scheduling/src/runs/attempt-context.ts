import type { TaskContext } from '../contracts/run-types.js';
import type { ScheduledTask } from '../contracts/scheduled-task.js';
import { dateOf } from '../triggers/schedule.js';

/** What an attempt's context is made from. */
interface ContextSource {
  readonly task: Pick<ScheduledTask, 'name' | 'cancel'>;
  readonly slot: number;
  /** Made by whoever needs it first: the body, or an abort. */
  controller?: AbortController | undefined;
}

/** Its members are made when read: most bodies read none, and a signal costs more than the rest of a run. */
class AttemptContext implements TaskContext {
  readonly #of: ContextSource;

  constructor(
    of: ContextSource,
    readonly attempt: number,
    readonly fencingToken: number | undefined,
  ) {
    this.#of = of;
  }

  get name(): string {
    return this.#of.task.name;
  }

  get scheduledAt(): Date {
    return dateOf(this.#of.slot);
  }

  get signal(): AbortSignal {
    return (this.#of.controller ??= new AbortController()).signal;
  }

  get cancel(): () => void {
    return () => this.#of.task.cancel();
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return { ...this };
  }
}

function withOwnMembers(context: AttemptContext): AttemptContext {
  for (const key of ['name', 'scheduledAt', 'signal', 'cancel'] as const) {
    if (!Object.hasOwn(context, key)) Object.defineProperty(context, key, { value: context[key], enumerable: true });
  }
  return context;
}

// A copy such as `{ ...context }` takes own members only. Defining those for every run would add a third to its cost.
const copyable: ProxyHandler<AttemptContext> = {
  get: (context, key): unknown => Reflect.get(context, key),
  ownKeys: (context) => Reflect.ownKeys(withOwnMembers(context)),
  preventExtensions: (context) => Reflect.preventExtensions(withOwnMembers(context)),
};

/** The context that the body of an attempt gets, and the handler of its failure. */
export function contextOf(attempt: ContextSource, number = 1, fencingToken?: number): TaskContext {
  return new Proxy(new AttemptContext(attempt, number, fencingToken), copyable);
}
