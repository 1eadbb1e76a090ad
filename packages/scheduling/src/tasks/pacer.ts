import type { RunRecord } from '../contracts/run-types.js';
import type { Run } from '../runs/run.js';
import type { Schedule } from '../triggers/schedule.js';

/** How a task's schedule was replaced. */
export interface ScheduleChange {
  readonly previous: Schedule;
  /** The schedule begins again, with its initial delay. */
  readonly restarts: boolean;
  /** The task had completed, so its runs are counted anew. */
  readonly revives: boolean;
}

/** What a user can ask of a task that other processes have to know. */
export type SharedControl = 'pause' | 'resume' | 'reschedule' | 'abort' | 'remove';

/** Keeps a task's place in its schedule, and gives it a run for each slot. It is all that a task knows of time. */
export interface Pacer {
  /** The next slot on the wall clock; `Infinity` if none is known. */
  readonly nextSlot: number;
  /** For how long a slot that should have been taken has not been. */
  readonly lateness: number;
  /** How many runs count toward `maxRuns`. */
  readonly runs: number;
  /** Takes slots from now on. Those that have passed were missed, unless it resumes after a pause. */
  follow(how: 'start' | 'resume'): void;
  /** Takes no slot until `follow`, but keeps its place. */
  suspend(): void;
  /** Called while it is suspended. */
  scheduleChanged(change: ScheduleChange): void;
  /** The gap between slots around `slot`; `Infinity` if there is none. */
  periodAround(slot: number): number;

  // A pacer whose place is shared with other processes has the rest too.

  /** The latest run of any process, and those before it. */
  readonly lastRun?: RunRecord | undefined;
  /** Whether a body in another process is stuck. */
  readonly stuck?: boolean;
  fetchHistory?(): Promise<RunRecord[]>;
  /** Passes on what the user has asked of the task here. */
  share?(control: SharedControl): void;
  /** Takes over a manual run, which needs the right to run like any other. */
  runNow?(run: Run): void;
}
