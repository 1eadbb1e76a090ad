import { printable, SchedulingError } from '../../../support/index.js';
import { formatDuration } from '../../../time/index.js';

/** What a task's method may take. Its members can be destructured. */
export interface TaskContext {
  /** The task's name. */
  readonly name: string;
  /** The slot this run serves, whenever it really started. */
  readonly scheduledAt: Date;
  /** 1, then 2 on the first retry, and so on. In a cluster, each time that the slot was cut short counts too. */
  readonly attempt: number;
  /** Aborts on a timeout, a lost lease, on `cancel({ abort: true })`, and when the grace period of a shutdown ends. */
  readonly signal: AbortSignal;
  /** In a cluster, higher with each claim of this task. Have what you write to refuse a lower one than it has seen. */
  readonly fencingToken?: number;
  /** Ends the task. This run goes on. */
  readonly cancel: () => void;
}

/** The body of a task. A returned promise, generator, async iterable or Observable is part of the run. */
export type TaskFunction = (context: TaskContext) => unknown;

/** How a slot ended. `'lost'`: its node died, and its guarantee is at most once. */
export type RunOutcome = 'success' | 'failure' | 'timeout' | 'aborted' | 'skipped' | 'lost';

/** Every outcome. The first four are those of a run that was launched. */
export const OUTCOMES: readonly RunOutcome[] = ['success', 'failure', 'timeout', 'aborted', 'skipped', 'lost'];

/** How many of a task's slots ended in each way. A misfire counts once, however many slots it covers. */
export type RunCounts = Readonly<Record<RunOutcome, number>>;

/** Why a slot was skipped: the task was still running, the slot was missed, or excluded by its calendar or a task decorator, or the task was paused or ended first. `'unclaimed'`: a manual run found the task store down. */
export type SkipReason = 'overlap' | 'misfire' | 'excluded' | 'stopped' | 'unclaimed';

/** One slot of a task, and what became of it. */
export interface RunRecord {
  /** How it ended. */
  readonly outcome: RunOutcome;
  /** When it was due. */
  readonly scheduledAt: Date;
  /** For a skipped slot, when it was skipped. */
  readonly startedAt: Date;
  /** In milliseconds, retries and their waits included. */
  readonly duration: number;
  /** 0 for a slot that never started. */
  readonly attempts: number;
  /** Started by `runNow()`. */
  readonly manual: boolean;
  /** Unless it succeeded or was skipped. */
  readonly error?: unknown;
  /** If it was skipped. */
  readonly reason?: SkipReason;
  /** For a misfire, or an overlap in a cluster: it stands for every slot from `scheduledAt` up to and including this one. */
  readonly through?: Date;
  /** In a cluster. */
  readonly fencingToken?: number;
  /** In the cluster's history, the host name and process id of the node that recorded it. */
  readonly node?: string;
}

/** Told once of each failed run. Bind one under this class to replace the default, which logs. */
export abstract class ErrorHandler {
  /** Gets what a run threw, and the run's context. A failure of its own is logged. */
  abstract handleError(error: unknown, context: TaskContext): unknown;
}

/** An attempt took longer than its `timeout`. It is the reason of the aborted signal. */
export class TaskTimeoutError extends SchedulingError {
  constructor(task: string, timeout: number) {
    super('ERR_TASK_TIMEOUT', `${printable(task)} did not end within its timeout of ${formatDuration(timeout)}.`);
  }
}
