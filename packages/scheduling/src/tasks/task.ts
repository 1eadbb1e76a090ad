import { printable, readInteger, SchedulingError } from '../../../support/index.js';
import { ClusterPacer } from '../cluster/cluster-pacer.js';
import { attributesOf, mergeDefinition, namesSchedule } from '../options/merge-definition.js';
import { type Policies, policiesOf, readTaskOptions, taskOptionReaders } from '../options/policies.js';
import { INITIAL_DELAYS, type RawDefinition, readDefinition, type TaskPlan } from '../options/read-definition.js';
import type { TaskChanges } from '../options/task-options.js';
import { Attempt } from '../runs/attempt.js';
import { type RunCounts, RunLog } from '../runs/run-log.js';
import type { RunRecord, SkipReason, TaskFunction } from '../runs/run-types.js';
import { Run } from '../runs/run.js';
import { dateOf, scheduleOf } from '../triggers/built-in-triggers.js';
import { DisabledSchedule, type Schedule, type ScheduleDescription } from '../triggers/schedule.js';
import { clusterIsFixed, comparePlans } from './compare-plans.js';
import { LocalPacer } from './local-pacer.js';
import type { Pacer } from './pacer.js';
import { RunLane } from './run-lane.js';
import type { CancelOptions, ScheduledTask, TaskState } from './scheduled-task.js';
import type { TaskChange, TaskEvent } from './task-events.js';
import type { TaskHost } from './task-host.js';
import { upcomingSlots, zoneOf } from './upcoming-slots.js';
import { warnOfSchedule } from './warn-of-schedule.js';

const readCount = readInteger(0, 10_000);

/** A task's state and controls. It stands between the pacer that offers slots and the runs that serve them. */
export class Task extends RunLane implements ScheduledTask {
  pacer: Pacer;
  #status: 'scheduled' | 'paused' | 'completed' | 'cancelled' = 'scheduled';
  /** The runs that count toward `maxRuns`. */
  #launched = 0;
  #log: RunLog | undefined = undefined;

  constructor(
    readonly host: TaskHost,
    readonly name: string,
    readonly fn: TaskFunction,
    readonly component: object | undefined,
    public timing: Schedule,
    public policies: Policies,
  ) {
    super();
    this.pacer = this.#pacerFor(policies);
  }

  get state(): TaskState {
    if (!this.#enabled && this.#status !== 'cancelled') return 'disabled';
    return this.#status === 'scheduled' && this.activeRuns > 0 ? 'running' : this.#status;
  }

  get schedule(): ScheduleDescription {
    return this.timing.describe();
  }

  get nextRun(): Date | null {
    return this.nextRuns(1)[0] ?? null;
  }

  get lastRun(): RunRecord | null {
    return this.#shared?.lastRun ?? (this.#log?.size ? this.#log.get(0) : null);
  }

  get history(): RunRecord[] {
    return Array.from({ length: this.#log?.size ?? 0 }, (_, age) => this.#log!.get(age));
  }

  get counts(): RunCounts {
    return (this.#log ?? new RunLog()).counts;
  }

  /** Cancelled: it will never run again. */
  get ended(): boolean {
    return this.#status === 'cancelled';
  }

  async fetchHistory(): Promise<RunRecord[]> {
    return this.#shared?.history() ?? this.history;
  }

  nextRuns(count: number): Date[] {
    const most = Math.min(readCount(count), this.policies.maxRuns - this.#launched);
    return upcomingSlots(this.timing, this.policies, this.#zone, this.pacer.nextSlot, most).map(dateOf);
  }

  /** Begins to follow its schedule, if nothing speaks against it. */
  start(afterPause = false): void {
    if (this.#status === 'scheduled' && this.#enabled && this.host.phase === 'open') {
      if (!this.#exhausted) this.pacer.proceed(afterPause);
      else if (this.activeRuns === 0) this.complete();
    }
    // Also when it is paused or disabled: there may be a pause to pass on, or a manual run to claim.
    this.#shared?.proceed();
    this.drain();
  }

  pause(): void {
    this.setPaused(true);
    this.#shared?.steer(true);
  }

  resume(): void {
    this.setPaused(false);
    this.#shared?.steer(false);
  }

  /** Pauses or resumes it in this process. */
  setPaused(paused: boolean): void {
    if (this.#status !== (paused ? 'scheduled' : 'paused')) return;
    this.#status = paused ? 'paused' : 'scheduled';
    if (paused) this.#suspend();
    else this.start(true);
    this.announce(paused ? 'paused' : 'resumed');
  }

  runNow(): Promise<RunRecord> {
    return new Promise((resolve) => {
      const run = new Run(this, this.host.clock.now(), resolve);
      if (this.#shared) this.#shared.runNow(run);
      else this.admit(run, false);
    });
  }

  reschedule(changes: TaskChanges): void {
    const afresh = INITIAL_DELAYS.some((attribute) => (Object(changes) as RawDefinition)[attribute] !== undefined);
    const plan = this.planChanges(changes);
    // Unchanged here, it may still differ from what another node has set.
    if (namesSchedule(Object(changes) as RawDefinition)) this.#shared?.scheduleChanged(this.timing, false);
    this.apply(plan, afresh);
  }

  /** What `changes` would make of it. Throws if they are invalid. */
  planChanges(changes: TaskChanges): TaskPlan {
    const { timing } = this;
    const base =
      timing instanceof DisabledSchedule
        ? timing.definition
        : { ...attributesOf(this.schedule), ...this.policies.source };
    const given = Object(changes) as RawDefinition;
    const definition = mergeDefinition(namesSchedule(given) ? { ...base, enabled: undefined } : base, given);
    const plan = readDefinition(printable(this.name), definition, this.host.registry.settings);
    const switches = Boolean(taskOptionReaders.cluster(plan.options.cluster ?? false)) !== Boolean(this.#shared);
    if (switches && this.#enabled && !(plan.trigger instanceof DisabledSchedule)) throw clusterIsFixed(this.name);
    return plan;
  }

  /** Replaces its schedule and policies whole. With `afresh`, the initial delay counts from now. */
  apply({ trigger, options }: TaskPlan, afresh: boolean): void {
    if (this.ended || this.host.phase === 'stopped') {
      throw new SchedulingError('ERR_TASK_CANCELLED', `${printable(this.name)} is cancelled. Add a new task instead.`);
    }
    const policies = policiesOf(readTaskOptions(printable(this.name), options), options);
    const previous = this.timing;
    const timing = scheduleOf(trigger);
    const { changed, restarts, revives, repeats } = comparePlans(
      this,
      { timing, policies },
      afresh,
      this.host.clock.now(),
    );
    if (repeats && this.#status === 'completed') return;
    const revived = revives && this.#status === 'completed';
    // A disabled task has no policies, and keeps its pacer for the run that may be under way.
    const keepsPacer = timing instanceof DisabledSchedule || Boolean(policies.cluster) === Boolean(this.#shared);
    if (!keepsPacer && this.#enabled) throw clusterIsFixed(this.name);
    const [outgoing, incoming] = [this.pacer, keepsPacer ? this.pacer : this.#pacerFor(policies)];
    if (revived) this.#revive();
    this.pacer = incoming;
    outgoing.suspend();
    this.policies = policies;
    this.#log?.resize(policies.historySize);
    if (changed) {
      // A one-off slot that still waits its turn has been moved, not added to.
      if (previous.kind === 'once') this.dropUnwanted((run) => run.onManualEnd !== undefined);
      if (revived) this.#launched = 0;
      this.timing = timing;
      this.pacer.scheduleChanged(previous, restarts);
      warnOfSchedule(this);
    }
    if (!this.#enabled) this.#suspend();
    this.start(revived && !changed);
    this.announce('rescheduled');
  }

  /** Stops following its schedule until `start`, while its scheduler moves into an application. */
  hold(clockChanges: boolean): void {
    this.pacer.suspend();
    if (clockChanges) this.pacer.scheduleChanged(this.timing, true);
  }

  cancel(options?: CancelOptions): void {
    const first = !this.ended;
    this.#status = 'cancelled';
    this.#suspend();
    for (const run of this.runs()) {
      if (options?.abort) run.abort('its task was cancelled');
      else run.stopRetrying();
    }
    if (first) this.#retire('cancelled');
  }

  /** Its schedule has no more slots. */
  complete(): void {
    this.#status = 'completed';
    this.pacer.suspend();
    this.#retire('completed');
  }

  /** A slot is due. `wasBusy`: it fell due during a run that has ended since. */
  offer(run: Run, wasBusy: boolean): void {
    if (this.excludes(run.slot)) this.skip(run, 'excluded');
    else this.admit(run, wasBusy);
  }

  /** Missed slots are due, oldest first. */
  catchUp(runs: readonly Run[]): void {
    const included: Run[] = [];
    for (const run of runs) {
      if (this.excludes(run.slot)) this.skip(run, 'excluded');
      else included.push(run);
    }
    this.admitInTurn(included);
  }

  skip(run: Run, reason: SkipReason, through?: number): void {
    (this.#log ??= new RunLog()).skipped++;
    const range = through === undefined ? undefined : { through: dateOf(through) };
    this.#conclude(run, () => ({ ...run.toUnstarted('skipped'), reason, ...range }));
  }

  /** The node that had this slot died, and it must not run again. */
  lose(run: Run): void {
    (this.#log ??= new RunLog()).lost++;
    this.#conclude(run, () => run.toUnstarted('lost'));
  }

  runEnded(run: Run): void {
    this.unlink(run);
    (this.#log ??= new RunLog()).add(run, this.policies.historySize);
    this.#conclude(run, undefined);
    this.drain();
  }

  periodAround(slot: number): number {
    return this.pacer.periodAround(slot);
  }

  announce(change: TaskChange): void {
    if (this.host.events.observed) this.host.events.emit({ type: 'change', task: this, change });
  }

  /** A slot is left out if the predicate fails, because a run at a forbidden time cannot be undone. */
  excludes(slot: number): boolean {
    const { exclude } = this.policies;
    try {
      return exclude !== undefined && exclude.excludedUntil(slot, this.#zone) > slot;
    } catch (error) {
      this.host.report(error, new Attempt(this, slot, 1));
      return true;
    }
  }

  wants(run: Run): boolean {
    if (this.ended || this.host.phase === 'stopped') return false;
    return run.onManualEnd !== undefined || (this.#status === 'scheduled' && this.#enabled && !this.#exhausted);
  }

  protected count(run: Run, change: 1 | -1): void {
    // A cluster counts in its store.
    if (run.onManualEnd || run.lease) return;
    this.#launched += change;
    if (this.#exhausted) this.pacer.suspend();
  }

  get #enabled(): boolean {
    return this.timing.kind !== 'none';
  }

  get #exhausted(): boolean {
    return this.#launched >= this.policies.maxRuns;
  }

  get #zone(): string | undefined {
    return zoneOf(this.timing, this.host.registry.settings.zone);
  }

  get #shared(): ClusterPacer | undefined {
    return this.pacer instanceof ClusterPacer ? this.pacer : undefined;
  }

  #pacerFor({ cluster }: Policies): Pacer {
    return cluster ? new ClusterPacer(this, this.host.storeFor(this.name), cluster) : new LocalPacer(this);
  }

  #conclude(run: Run, unstarted: (() => RunRecord) | undefined): void {
    const { events } = this.host;
    if (run.onManualEnd || run.lease || events.observed) {
      const record = unstarted ? unstarted() : run.toRecord();
      run.onManualEnd?.(record);
      events.emit({ type: record.outcome, task: this, run: record } as TaskEvent);
      run.lease?.end(record);
    }
    if (!run.onManualEnd && !run.lease) this.pacer.slotEnded(run);
    if (this.#exhausted && this.#status === 'scheduled' && this.activeRuns === 0) this.complete();
  }

  #suspend(): void {
    this.pacer.suspend();
    this.dropUnwanted();
  }

  #retire(change: TaskChange): void {
    this.announce(change);
    this.host.registry.retire(this);
  }

  #revive(): void {
    this.host.registry.register(this);
    this.#status = 'scheduled';
  }
}
