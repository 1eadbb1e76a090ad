import type { Duration } from '../../time/index.js';
import type { Activity } from './activity.js';
import type { TaskDecorator } from './task-decorator.js';

/** Work for an executor. The signal aborts when the executor closes and its grace period is over. */
export type Runnable<Result = unknown> = (signal: AbortSignal) => Result | PromiseLike<Result>;

/** The `@Async` call behind a piece of work, for executors that run it somewhere else. */
export interface MethodCall {
  /** The instance that was called. */
  readonly target: object;
  /** The key of the method. */
  readonly method: string | symbol;
  /** The arguments, as the caller gave them. */
  readonly args: readonly unknown[];
  /** The executor's name as written in `@Async`. @internal */
  readonly executor?: string | undefined;
  /** The name of the target's binding. @internal */
  readonly binding?: string | undefined;
  /** Set by an executor that runs the call elsewhere, and shown to its decorators. @internal */
  readonly carrier?: Record<string, string>;
  /** What those who await the call await. @internal */
  activity?: Activity;
  /** Whether the caller has asked for the result yet. @internal */
  observed?: boolean;
  /** Set by an executor that fetches a result only for a caller who asks. @internal */
  onObserved?: (() => void) | undefined;
}

/** Describes a piece of work. */
export interface SubmitOptions {
  /** Shown in warnings. Default: the function's name. */
  name?: string;
  /** Set by `@Async`. */
  call?: MethodCall;
  /** Replaces the executor's decorators, for work that passes through more than one. @internal */
  decorators?: readonly TaskDecorator[];
  /** As with an `@Async` call, what it submits is still accepted while the executor closes. @internal */
  nests?: boolean;
}

/** How to close a scheduler or an executor. */
export interface CloseOptions {
  /** How long running and queued work may take to finish. Default: the instance's own grace period. */
  gracePeriod?: Duration;
}

/** A snapshot of an executor's load. */
export interface ExecutorStats {
  /** Work that has started and not ended. */
  readonly active: number;
  /** Work that waits to start. */
  readonly queued: number;
  /** Work that has ended, failures included. */
  readonly completed: number;
  /** Work that was refused or dropped. */
  readonly rejected: number;
  /** The most slots it will use. */
  readonly maxSize: number;
  /** The most work that may wait. */
  readonly queueCapacity: number;
  /** Work is waiting, and nothing has ended for a long time; or the queue's server has long been out of reach. */
  readonly stalled: boolean;
}

/** Runs work under some limit. Also the service identifier. */
export abstract class TaskExecutor {
  /** Runs `fn` without a result; a failure is logged. Throws `TaskRejectedError` if it is not accepted. */
  abstract execute(fn: Runnable, options?: SubmitOptions): void;

  /** Runs `fn` and gives its result. Rejects with `TaskRejectedError` if it is not accepted or is dropped later. */
  abstract submit<Result>(fn: Runnable<Result>, options?: SubmitOptions): Promise<Result>;

  /** Refuses new work, waits for accepted work during the grace period, then aborts and rejects the rest. */
  abstract close(options?: CloseOptions): Promise<void>;
}
