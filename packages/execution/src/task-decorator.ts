import { isThenable } from '../../support/index.js';

const resolved = Promise.resolve();

/** What a {@link TaskDecorator} is wrapping. */
export interface DecoratedTask {
  /** The name of the task, or of the submitted work. */
  readonly name: string;
  /** `'scheduled'` for an attempt of a scheduled run, `'submitted'` for work given to an executor, `'remote'` for a body on another thread or node. */
  readonly kind: 'scheduled' | 'submitted' | 'remote';
  /** Only for a call that runs elsewhere. What is written here before `run` is called, the `'remote'` side can read. */
  readonly carrier?: Record<string, string> | undefined;
  /** Only for a `'scheduled'` attempt: what its `TaskContext` says of it. */
  readonly context?: {
    readonly scheduledAt: Date;
    readonly attempt: number;
    readonly signal: AbortSignal;
    readonly fencingToken?: number | undefined;
  };
}

/** Wraps every run of a scheduler or an executor. Bound in the container, it applies to all of them. */
export abstract class TaskDecorator {
  /** Called in the submitter's context. The returned function must call `run` and return its result. */
  abstract decorate(run: () => unknown, task: DecoratedTask): () => unknown;
}

/** Wraps `run` so that the first decorator is the outermost. */
export function decorate(decorators: readonly TaskDecorator[], run: () => unknown, task: DecoratedTask): () => unknown {
  return decorators.reduceRight((inner, decorator) => wrap(decorator, inner, task), run);
}

/** A thenable as a promise, so that one which does its work in `then` does it now, and once. */
export function asPromised(value: unknown): unknown {
  return isThenable(value) ? Promise.resolve(value) : value;
}

/**
 * A decorator that drops the promise of `inner` must not make a success of work that has only begun. So that promise
 * stands in if it is pending when the decorator has ended, unless the decorator has an answer of its own for a caller.
 */
function wrap(decorator: TaskDecorator, inner: () => unknown, task: DecoratedTask): () => unknown {
  let pending: unknown;
  let phase: 'ended' | 'calling' | 'waiting' = 'ended';
  const decorated = decorator.decorate(() => {
    const value = asPromised(inner());
    if (phase !== 'ended' && isThenable(value)) pending = value;
    if (phase === 'waiting') void resolved.then(watch);
    return value;
  }, task);
  // Attached after the decorator's own handlers: work then counts as settled once a decorator that dropped it has
  // ended, and before one that awaits it has.
  const watch = (): void => {
    const work = pending as Promise<unknown> | undefined;
    const settle = (): void => void (pending === work && (pending = undefined));
    work?.then(settle, settle);
  };
  const decide = (answer: unknown): unknown => {
    const work = pending;
    pending = undefined;
    phase = 'ended';
    return work && (answer === undefined || task.kind === 'scheduled') ? work : answer;
  };
  return () => {
    phase = 'calling';
    const answer = decorated();
    if (answer === pending || !isThenable(answer)) return decide(answer);
    phase = 'waiting';
    const decided = Promise.resolve(answer).then(decide);
    watch();
    return decided;
  };
}
