import type { TaskDecorator, TaskExecutor, WorkSet } from '../../../execution/index.js';
import type { Logger } from '../../../support/index.js';
import type { Clock } from '../../../time/index.js';
import type { TaskContext, TaskFunction } from '../contracts/run-types.js';
import type { ScheduledTask } from '../contracts/scheduled-task.js';
import type { TaskEvents } from '../contracts/task-events.js';
import type { TimerEngine } from '../engine/timer-engine.js';
import type { RunKind } from '../slots/overlap.js';
import type { TaskRules } from '../slots/plan-slots.js';
import type { Attempt } from './attempt.js';
import type { TimeLimits } from './time-limits.js';

/** What runs work with. The tasks of a scheduler share it. */
export interface RunHost {
  readonly clock: Clock;
  readonly logger: Logger;
  readonly engine: TimerEngine;
  readonly events: TaskEvents;
  readonly work: WorkSet;
  readonly decorators: readonly TaskDecorator[];
  /** Where runs wait their turn, if anywhere. */
  readonly executor: Pick<TaskExecutor, 'submit'> | undefined;
  readonly overruns: { watch(): void };
  /** Hands a failure to the error handler. */
  report(error: unknown, context: TaskContext): void;
}

/** A task, as its runs see it. */
export interface RunOwner<Run> extends ScheduledTask, TaskRules {
  readonly host: RunHost;
  readonly fn: TaskFunction;
  readonly cancelled: boolean;
  /** Whether a run of that kind may start. */
  accepts(kind: RunKind): boolean;
  /** Counts the run's outcome, puts it in the history and tells listeners. */
  record(run: Run): void;
  /** A run that is recorded as a timeout has had another. */
  amend(run: Run): void;
  /** The run no longer holds a place. */
  release(run: Run): void;
  /** Starts the runs that waited for a place. */
  proceed(): void;
}

/** Whoever asked for a run: a pacer for a slot, or a caller of `runNow()`. */
export interface RunSource<Run> {
  /** Shown in the run's context and record. */
  readonly fencingToken?: number;
  /** How often the slot has been begun before, and cut short. The context's `attempt` counts on from there. */
  readonly earlierAttempts?: number;
  /** Whether it still wants the run started. */
  readonly wantsRun?: boolean;
  /** The run has got its turn under the overlap policy. */
  launched?(): void;
  /** It may abort the run here. */
  beforeAttempt?(): void;
  /** The method is about to be called. */
  attempting?(attempt: Attempt, limits: TimeLimits | undefined): void;
  /** A shutdown no longer waits for the run. */
  abandoned?(): void;
  /** The run has been recorded as a timeout, and has not ended yet. */
  timedOut?(run: Run): void;
  /** Its outcome is final, though its body is stuck. `ended` follows if the body ever gives up its place. */
  gaveUp?(run: Run): void;
  /** The run has its outcome and holds no place, whether or not it started. */
  ended(run: Run): void;
}
