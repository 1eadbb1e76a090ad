// What the server sends to the page. It imports nothing, because it is also compiled without Node's types.

type TaskState = 'scheduled' | 'running' | 'paused' | 'disabled' | 'completed' | 'cancelled';
type RunOutcome = 'success' | 'failure' | 'timeout' | 'aborted' | 'skipped' | 'lost';

/** What the list can be narrowed to. A task is `failing` or `stuck` besides being in its state. */
export type Filter = 'all' | 'failing' | 'stuck' | TaskState;

/** An ended run. Instants, here and below, are milliseconds on the application's clock. */
export interface RunMark {
  readonly at: number;
  readonly duration: number;
  readonly outcome: RunOutcome;
}

/** One line of the task table. */
export interface TaskRow {
  readonly name: string;
  readonly state: TaskState;
  readonly failing: boolean;
  readonly stuck: boolean;
  readonly words: string;
  /** The start of the last run's error, if it is failing. */
  readonly problem: string;
  /** Newest first. */
  readonly past: readonly RunMark[];
  /** There were runs before those in `past`. */
  readonly truncated: boolean;
  readonly coming: readonly number[];
  /** There are more slots than `coming` holds. */
  readonly continues: boolean;
}

/** One task, as its panel shows it. */
export interface TaskDetail extends TaskRow {
  readonly now: number;
  readonly counts: Readonly<Record<RunOutcome, number>>;
  /** Its schedule as `reschedule` takes it, if it has such a form. */
  readonly setting?: { readonly kind: string; readonly value: string };
}

/** The load of a pool. A limit of `null` is none. */
export interface PoolLoad {
  readonly name: string;
  readonly active: number;
  readonly queued: number;
  readonly completed: number;
  readonly rejected: number;
  readonly maxSize: number | null;
  readonly queueCapacity: number | null;
  readonly stalled: boolean;
}

/** One page of the tasks that match, with totals over all of them. */
export interface Overview {
  readonly now: number;
  readonly counts: Readonly<Record<Filter, number>>;
  readonly matching: number;
  /** From 0. */
  readonly page: number;
  readonly pageSize: number;
  readonly tasks: readonly TaskRow[];
  readonly pools: readonly PoolLoad[];
}
