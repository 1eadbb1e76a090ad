import { WatchedPromise } from '../../../execution/index.js';
import { type CallOptions, readBoolean, readInteger, unlessThrows, warnOfIgnored } from '../../../support/index.js';
import type { RunCounts, RunRecord, TaskFunction } from '../contracts/run-types.js';
import type { CancelOptions, ScheduledTask, TaskState } from '../contracts/scheduled-task.js';
import type { TaskChange, TaskEvent } from '../contracts/task-events.js';
import type { Policies } from '../options/policies.js';
import type { TaskChanges } from '../options/task-options.js';
import { RunLog } from '../runs/run-log.js';
import type { RunOwner } from '../runs/run-parties.js';
import { RunQueue } from '../runs/run-queue.js';
import { Run } from '../runs/run.js';
import type { RunKind } from '../slots/overlap.js';
import type { TaskRules } from '../slots/plan-slots.js';
import { upcomingSlots } from '../slots/upcoming-slots.js';
import { CalendarSchedule, dateOf, type Schedule, type ScheduleDescription } from '../triggers/schedule.js';
import type { Pacer } from './pacer.js';
import { reschedule } from './reschedule.js';
import { ruleAnswered, ruleFailed } from './schedule-faults.js';
import type { TaskHost } from './task-host.js';

const readCount = readInteger(0, 10_000);
const CANCEL: CallOptions = { method: 'cancel()', known: ['abort'], example: '{ abort: true }' };

/** A task's state and controls. It stands between the pacer that takes slots and the runs that serve them. */
export class Task implements ScheduledTask, RunOwner<Run> {
  readonly name: string;
  readonly fn: TaskFunction;
  readonly component: object | undefined;
  timing: Schedule;
  policies: Policies;
  pacer: Pacer;
  status: 'scheduled' | 'paused' | 'completed' | 'cancelled' = 'scheduled';
  /** Absent while it is idle, as most tasks are. */
  #queue: RunQueue | undefined = undefined;
  #log: RunLog | undefined = undefined;

  constructor(
    readonly host: TaskHost,
    parts: TaskRules & Pick<Task, 'name' | 'fn' | 'component'>,
  ) {
    this.name = parts.name;
    this.fn = parts.fn;
    this.component = parts.component;
    this.timing = parts.timing;
    this.policies = parts.policies;
    this.pacer = host.pacerFor(this, this.policies);
  }

  get state(): TaskState {
    if (!this.enabled && !this.cancelled) return 'disabled';
    return this.status === 'scheduled' && this.activeRuns > 0 ? 'running' : this.status;
  }

  get schedule(): ScheduleDescription {
    return this.timing.describe();
  }

  get nextRun(): Date | null {
    return this.nextRuns(1)[0] ?? null;
  }

  get lastRun(): RunRecord | null {
    return this.pacer.lastRun ?? (this.#log?.size ? this.#log.get(0) : null);
  }

  get history(): RunRecord[] {
    return Array.from({ length: this.#log?.size ?? 0 }, (_, age) => this.#log!.get(age));
  }

  get counts(): RunCounts {
    return (this.#log ?? new RunLog()).counts;
  }

  get activeRuns(): number {
    return this.#queue?.active.size ?? 0;
  }

  get stuck(): boolean {
    return this.pacer.stuck === true || (this.#queue?.active.toArray().some(({ stuck }) => stuck) ?? false);
  }

  get enabled(): boolean {
    return this.timing.kind !== 'none';
  }

  get cancelled(): boolean {
    return this.status === 'cancelled';
  }

  async fetchHistory(): Promise<RunRecord[]> {
    return this.pacer.fetchHistory?.() ?? this.history;
  }

  nextRuns(count: number): Date[] {
    const most = Math.min(readCount(count), this.policies.maxRuns - this.pacer.runs);
    return upcomingSlots(this, { zone: this.zoneUnder(this.timing), first: this.pacer.nextSlot, count: most }).map(
      dateOf,
    );
  }

  pause(): void {
    this.pauseHere();
    this.pacer.share?.('pause');
  }

  resume(): void {
    this.resumeHere();
    this.pacer.share?.('resume');
  }

  runNow(): Promise<RunRecord> {
    let begin: (() => void) | undefined;
    const result = new Promise<RunRecord>((resolve) => {
      const ended = (run: Run): void => resolve(run.toRecord());
      const source = { ended, gaveUp: ended };
      begin = () => {
        begin = undefined;
        const run = new Run(this, { slot: this.host.clock.now(), kind: 'manual', source });
        if (this.pacer.runNow) this.pacer.runNow(run);
        else this.admit(run);
      };
    });
    this.host.afterStart(() => begin?.());
    // The start may itself be what awaits the run.
    return begin ? WatchedPromise.follow(result, { awaited: () => begin?.() }) : result;
  }

  reschedule(changes: TaskChanges): void {
    reschedule(this, changes);
  }

  cancel(options?: CancelOptions): void {
    warnOfIgnored(this.host.logger, options, CANCEL);
    const abort = options?.abort && unlessThrows(() => readBoolean(options.abort)) !== false;
    if (abort) this.pacer.share?.('abort');
    const first = !this.cancelled;
    this.status = 'cancelled';
    this.suspend();
    for (const run of this.runs()) {
      if (abort) run.abort('its task was cancelled');
      else run.stopRetrying();
    }
    if (first) this.#retire('cancelled');
  }

  /** Has its pacer follow the schedule, unless something speaks against that. */
  follow(how: 'start' | 'resume'): void {
    if (this.host.phase === 'open' && this.accepts('slot')) this.pacer.follow(how);
    else this.pacer.suspend();
    this.#queue?.drain();
  }

  pauseHere(): void {
    if (this.status !== 'scheduled') return;
    this.status = 'paused';
    this.suspend();
    this.announce('paused');
  }

  resumeHere(): void {
    if (this.status !== 'paused') return;
    this.status = 'scheduled';
    this.follow('resume');
    this.announce('resumed');
  }

  /** Stops its pacer, and skips the runs that have not started and that it no longer accepts. */
  suspend(): void {
    this.pacer.suspend();
    // What is queued in a pool when a shutdown begins gets the grace period too.
    this.withdraw((run) => this.accepts(run.kind) || (run.launched && this.host.phase === 'stopped'));
  }

  withdraw(keep: (run: Run) => boolean): void {
    this.#queue?.withdraw((run) => run.task !== this || keep(run));
  }

  /** Its schedule has no more slots. */
  complete(): void {
    this.status = 'completed';
    this.pacer.suspend();
    this.#retire('completed');
  }

  /** Takes the place of a task whose run is still under way, and must not be overlapped. */
  succeed(predecessor: Task): void {
    this.#queue ??= predecessor.#queue;
  }

  accepts(kind: RunKind): boolean {
    if (this.cancelled || this.host.phase === 'stopped') return false;
    return kind === 'manual' || (this.status === 'scheduled' && this.enabled);
  }

  /** Starts a run, lets it wait or skips it, as the overlap policy says. */
  admit(run: Run): void {
    (this.#queue ??= new RunQueue()).add(run);
  }

  /** Its runs that are under way. */
  runs(): Run[] {
    return this.#queue?.active.toArray().filter(({ task }) => task === this) ?? [];
  }

  record(run: Run): void {
    const { events } = this.host;
    (this.#log ??= new RunLog()).add(run, this.policies.historySize);
    if (events.observed) events.emit({ type: run.outcome, task: this, run: run.toRecord() } as TaskEvent);
  }

  amend(run: Run): void {
    this.#log!.amend(run);
  }

  release(run: Run): void {
    if (run.launched) this.#queue!.active.delete(run);
  }

  proceed(): void {
    this.#queue?.drain();
    if (this.#queue?.empty) this.#queue = undefined;
  }

  /** A slot is left out if the predicate fails, because a run at a forbidden time cannot be undone. */
  excludes(slot: number): boolean {
    const { exclude } = this.policies;
    if (!exclude) return false;
    try {
      const until = exclude.excludedUntil(slot, this.zoneUnder(this.timing));
      ruleAnswered(exclude);
      return until > slot;
    } catch (error) {
      ruleFailed(this, exclude, { error, slot });
      return true;
    }
  }

  /** Takes a new schedule and new policies. Its pacer has to be suspended. */
  adopt({ timing, policies }: TaskRules): void {
    this.timing = timing;
    this.policies = policies;
    this.#log?.resize(policies.historySize);
  }

  announce(change: TaskChange): void {
    if (this.host.events.observed) this.host.events.emit({ type: 'change', task: this, change });
  }

  /** The zone in which its exclusions are read under a schedule, unless they name one. */
  zoneUnder(timing: Schedule): string | undefined {
    return timing instanceof CalendarSchedule ? timing.expression.zone : this.host.registry.settings.zone;
  }

  #retire(change: TaskChange): void {
    this.announce(change);
    this.host.registry.retire(this);
  }
}
