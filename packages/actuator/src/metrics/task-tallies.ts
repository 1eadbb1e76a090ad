import type { RunRecord, ScheduledTask, TaskEvent, TaskRegistry } from '../../../scheduling/index.js';

/** The label of the tasks that have none of their own. */
const OTHER = '(other)';
export const OUTCOMES = ['success', 'failure', 'timeout', 'aborted', 'lost'] as const;
export const SKIP_REASONS = ['overlap', 'misfire', 'excluded', 'stopped', 'unclaimed'] as const;

/** What is counted for each label. */
export type Counted =
  RunRecord['outcome'] | NonNullable<RunRecord['reason']> | 'retry' | 'overrun' | 'abandoned' | 'lease-lost';

/** Takes the durations, which are not kept here. */
export interface Timings {
  open(label: string): void;
  observe(label: string, run: RunRecord): void;
  close(label: string): void;
}

/** The counts under one label. */
export class Tally {
  /** In milliseconds since the epoch. */
  lastSuccess: number | undefined;
  readonly #totals = new Map<Counted, number>();
  readonly #unread = new Map<Counted, number>();

  constructor(
    readonly label: string,
    readonly task?: ScheduledTask,
  ) {}

  add(what: Counted, count = 1): void {
    this.#totals.set(what, (this.#totals.get(what) ?? 0) + count);
    this.#unread.set(what, (this.#unread.get(what) ?? 0) + count);
  }

  /** For a scrape. */
  read(what: Counted): number {
    this.#unread.delete(what);
    return this.#totals.get(what) ?? 0;
  }

  /** Passes on what no scrape has seen. */
  handOver(heir: Tally): void {
    for (const [what, count] of this.#unread) heir.add(what, count);
  }

  noteSuccess(run: RunRecord | null | undefined): void {
    if (run?.outcome !== 'success') return;
    this.lastSuccess = Math.max(this.lastSuccess ?? -Infinity, run.startedAt.getTime() + run.duration);
  }
}

/** Counts the events of tasks under a bounded number of labels. It needs no prom-client, so it can begin at once. */
export class TaskTallies {
  readonly stop: () => void;
  readonly #other = new Tally(OTHER);
  readonly #labelled = new Map<string, Tally>();
  #timings: Timings | undefined;
  readonly #backlog: ((timings: Timings) => void)[] = [];

  constructor(
    private readonly tasks: TaskRegistry,
    private readonly maxLabels: number,
  ) {
    this.#time((timings) => timings.open(OTHER));
    // The first runs come with the start of the application, before there can be an actuator.
    for (const task of tasks.list()) {
      const tally = this.#tallyOf(task);
      const { counts, history } = task;
      for (const outcome of OUTCOMES) tally.add(outcome, counts[outcome]);
      for (const run of history) this.#observe(tally, run);
    }
    this.stop = tasks.on('*', (event) => this.#count(event));
  }

  /** Sends durations to `timings`, first those that came before. */
  connect(timings: Timings): void {
    this.#timings = timings;
    for (const step of this.#backlog.splice(0)) step(timings);
  }

  all(): Tally[] {
    return [...this.#labelled.values(), this.#other];
  }

  /** Catches up with the list of tasks: a label may have come free, and a user's own scheduler sends no events. */
  refresh(): void {
    for (const tally of this.#labelled.values()) if (this.tasks.find(tally.label) !== tally.task) this.#drop(tally);
    if (this.#labelled.size < this.maxLabels) for (const task of this.tasks.list()) this.#tallyOf(task);
    // A cluster task may have run on another node.
    for (const tally of this.#labelled.values()) tally.noteSuccess(tally.task!.lastRun);
  }

  #count(event: TaskEvent): void {
    const tally = this.#tallyOf(event.task);
    if (event.type === 'start') return;
    if (event.type === 'change') {
      if (event.change === 'removed' && tally !== this.#other) this.#drop(tally);
    } else if (event.type === 'skipped') tally.add(event.run.reason!);
    else {
      tally.add(event.type);
      if ('run' in event) this.#observe(tally, event.run);
    }
  }

  #observe(tally: Tally, run: RunRecord): void {
    tally.noteSuccess(run);
    if (run.attempts > 0 && run.outcome !== 'lost') this.#time((timings) => timings.observe(tally.label, run));
  }

  #tallyOf(task: ScheduledTask): Tally {
    const { name } = task;
    const known = this.#labelled.get(name);
    if (known) return known.task === task ? known : this.#other;
    if (this.#labelled.size >= this.maxLabels || name === OTHER || this.tasks.find(name) !== task) return this.#other;
    const tally = new Tally(name, task);
    this.#labelled.set(name, tally);
    this.#time((timings) => timings.open(name));
    return tally;
  }

  // A task that fails and is gone between two scrapes must still raise an alert.
  #drop(tally: Tally): void {
    this.#labelled.delete(tally.label);
    tally.handOver(this.#other);
    this.#time((timings) => timings.close(tally.label));
  }

  #time(step: (timings: Timings) => void): void {
    if (this.#timings) step(this.#timings);
    else this.#backlog.push(step);
  }
}
