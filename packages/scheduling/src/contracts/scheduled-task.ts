import type { TaskChanges } from '../options/task-options.js';
import type { ScheduleDescription } from '../triggers/schedule.js';
import type { RunCounts, RunRecord } from './run-types.js';

/** `'completed'`: its schedule has no more slots. `'running'` is shown only for a task that is otherwise scheduled. */
export type TaskState = 'scheduled' | 'running' | 'paused' | 'disabled' | 'completed' | 'cancelled';

/** How to cancel a task. */
export interface CancelOptions {
  /** Also aborts the signal of a running body. Default `false`. */
  abort?: boolean;
}

/** A task, to look at and to steer. */
export interface ScheduledTask {
  /** Unique in its registry. */
  readonly name: string;
  /** What it is doing now. */
  readonly state: TaskState;
  /** The schedule that it has now. */
  readonly schedule: ScheduleDescription;
  /** The instance or class it belongs to. */
  readonly component: object | undefined;
  /** Its next slot; `null` if there is none, or none is known until the current run ends. */
  readonly nextRun: Date | null;
  /** The latest run that has ended or timed out; for a cluster task, on any node. */
  readonly lastRun: RunRecord | null;
  /** The latest runs that have ended or timed out in this process, newest first. Skipped slots are only counted. */
  readonly history: readonly RunRecord[];
  /** How many of its runs ended in each way. */
  readonly counts: RunCounts;
  /** Runs that are under way or wait for a place in a pool. */
  readonly activeRuns: number;
  /** Whether a body has outlasted its `timeout` and still holds its place. */
  readonly stuck?: boolean;

  /** As `history`; for a cluster task, the runs of all nodes, from the store. */
  fetchHistory(): Promise<readonly RunRecord[]>;

  /** Its next slots, at most 10,000. Beyond the first they are known only for cron, a rule and a fixed rate. */
  nextRuns(count: number): Date[];

  /** Starts no run until `resume()`. A running body goes on. */
  pause(): void;

  /** Goes on in the old rhythm. Cron and rate slots that passed meanwhile are dropped; any other runs now. */
  resume(): void;

  /** Runs it once more, paused or not, under its overlap policy. Resolves with the run's last outcome, whatever it is. */
  runNow(): Promise<RunRecord>;

  /**
   * Changes its schedule or policies. A running body is untouched. Invalid changes throw, and change nothing.
   * A disabled task is enabled by a new schedule or by `enabled: true`.
   */
  reschedule(changes: TaskChanges): void;

  /** Ends it for good. */
  cancel(options?: CancelOptions): void;
}
