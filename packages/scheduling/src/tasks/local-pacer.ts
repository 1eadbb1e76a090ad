import { Alarm } from '../engine/due-queue.js';
import { LARGEST_SMALL_STEP } from '../engine/timer-engine.js';
import type { Policies } from '../options/policies.js';
import type { RunSource } from '../runs/run-parties.js';
import { Run } from '../runs/run.js';
import { planSlots, slotAfterPause, type SlotPlan, type SlotRules } from '../slots/plan-slots.js';
import { periodAround, type Schedule, type TriggerHistory } from '../triggers/schedule.js';
import type { Pacer, ScheduleChange } from './pacer.js';
import { ruleAnswered, ruleFailed } from './schedule-faults.js';
import type { Task } from './task.js';

const ASK_AGAIN_AFTER = 30_000;

/** Paces a task by this machine's clocks. Times are on the timeline of the task's schedule. */
export class LocalPacer extends Alarm implements Pacer, SlotRules, RunSource<Run> {
  runs = 0;
  readonly #task: Task;
  #following = false;
  /** Whether `#due` holds the next slot. While `'new'`, it has never been looked for. */
  #place: 'new' | 'unknown' | 'known' = 'new';
  #due = Infinity;
  /** The last slot taken, or for a chained schedule the end of its run. Both are infinitely long ago at first. */
  #last = -Infinity;
  #lastRunEnd = -Infinity;
  /** Slots taken that have no outcome yet. */
  #open = 0;
  /** Drawn once for a slot, so that no control moves it. */
  #jitter: { readonly slot: number; readonly share: number } | undefined = undefined;
  /** For a user's trigger alone: its last run, or before the first, when it was asked. */
  #history: (TriggerHistory & { readonly since: number }) | undefined = undefined;

  constructor(task: Task) {
    super();
    this.#task = task;
  }

  get timing(): Schedule {
    return this.#task.timing;
  }

  get policies(): Policies {
    return this.#task.policies;
  }

  get nextSlot(): number {
    const { timing, policies } = this;
    if (!this.#following) return Infinity;
    if (this.#place === 'known') return Math.floor(this.#due + this.#wallOffset());
    if (!this.#awaitsStart() || timing.kind === 'custom') return Infinity;
    return Math.max(policies.startAt, timing.first(policies.startAt));
  }

  get lateness(): number {
    return this.batch && this.#place === 'known' ? Math.max(0, this.#now() - this.batch.due) : 0;
  }

  get wantsRun(): boolean {
    return this.runs < this.policies.maxRuns;
  }

  excludes(slot: number): boolean {
    return this.#task.excludes(slot);
  }

  jitterShare(slot: number): number {
    if (this.#jitter?.slot !== slot) this.#jitter = { slot, share: Math.random() };
    return this.#jitter.share;
  }

  follow(how: 'start' | 'resume'): void {
    if (this.#following) return;
    this.#following = true;
    if (this.#place === 'new' && how === 'start') return this.#proceed();
    const { timing } = this;
    const now = this.#now();
    // The wall clock may have been set back meanwhile. With no run to tell by, that shows as an earlier first slot.
    if (Math.max(this.#last, this.#history?.since ?? -Infinity) - now > LARGEST_SMALL_STEP) this.#forgetWallTimes();
    if (timing.onCalendar && !this.#hasTaken) this.#due = Math.min(this.#due, timing.first(now));
    if (how === 'start') return this.#proceed();
    if (this.#place === 'known' && this.#plan(-Infinity).wake < now) this.#due = slotAfterPause(timing, this.#due, now);
    this.#proceed(now);
  }

  suspend(): void {
    this.#following = false;
    this.#task.host.engine.disarm(this);
  }

  scheduleChanged({ previous, restarts, revives }: ScheduleChange): void {
    if (revives) this.runs = 0;
    if (this.#place === 'new') return;
    const { timing } = this;
    const now = this.#now();
    const pending = this.#place === 'known' ? this.#due : undefined;
    this.#place = 'unknown';
    this.#history = undefined;
    const isAlike = timing.kind === previous.kind || (timing.onCalendar && previous.onCalendar);
    if (!isAlike || timing.kind === 'once' || timing.kind === 'custom' || restarts) {
      this.#last = this.#lastRunEnd = -Infinity;
    } else if (timing.onCalendar) {
      // A slot that is due, and whose timer is late, is kept if the new expression has it too.
      this.#moveTo(timing.next(Math.max(Math.min(now, (pending ?? Infinity) - 1), this.#last)));
    } else if (!(timing.chained && this.#open > 0)) {
      const due = this.#hasTaken ? Math.max(now, timing.next(this.#last)) : pending;
      if (due !== undefined) this.#moveTo(due);
    }
  }

  periodAround(slot: number): number {
    if (this.timing.kind !== 'custom') return periodAround(this.timing, slot);
    return this.#history ? Math.max(0, slot - this.#history.since) : Infinity;
  }

  fire(now: number): void {
    if (this.#place !== 'known') return this.#proceed();
    const { timing } = this;
    const wallOffset = this.#wallOffset();
    const plan = this.#plan(now, wallOffset);
    // A user's exclusion may have rescheduled its own task.
    if (this.batch || timing !== this.timing) return;
    if (plan.last === undefined) return this.#wait(plan);
    // The next slot is armed first, so that nothing which a run does can lose it.
    this.#last = plan.last;
    this.#open += plan.run.length + plan.skipped.length;
    if (timing.chained) this.#place = 'unknown';
    else this.#wait(plan);
    for (const { slot, reason, through } of plan.skipped) {
      const run = new Run(this.#task, { slot: Math.floor(slot + wallOffset), kind: 'slot', source: this });
      run.skip(reason, through === undefined ? undefined : Math.floor(through + wallOffset));
    }
    const kind = plan.catchingUp ? 'catch-up' : 'slot';
    for (const slot of plan.run)
      this.#task.admit(new Run(this.#task, { slot: Math.floor(slot + wallOffset), kind, source: this }));
  }

  override reanchor(): void {
    if (this.timing.kind === 'once') return;
    this.#task.host.engine.disarm(this);
    this.#forgetWallTimes();
    this.#proceed();
  }

  launched(): void {
    if (++this.runs >= this.policies.maxRuns) this.#task.host.engine.disarm(this);
  }

  ended(run: Run): void {
    const { timing } = this;
    this.#open--;
    if (run.started) this.#lastRunEnd = timing.onWall ? run.endedAt : run.endedTick;
    else if (run.launched && run.outcome === 'skipped') this.runs--;
    if (this.#open > 0) return;
    // Unless it has taken a slot, the run belongs to a schedule that has since been replaced.
    if (timing.chained && this.#hasTaken) {
      // A slot that a pause kept from starting is still owed, or a one-off task would be lost.
      if (!run.started && !this.#following) return this.#moveTo(this.#last);
      const now = (this.#last = this.#now());
      if (timing.kind === 'custom') this.#remember(run.slot, run.started ? run.startedAt : now);
      // No alarm is armed during a run, so the engine could not re-anchor it.
      if (run.slot - now > LARGEST_SMALL_STEP && timing.onWall) this.#forgetWallTimes();
    }
    if (this.#following && !this.batch) this.#proceed();
  }

  get #hasTaken(): boolean {
    return this.#last > -Infinity;
  }

  /** Waits for the next slot, which it looks for first if need be. */
  #proceed(notBefore = -Infinity): void {
    const { timing, policies, host } = this.#task;
    if (this.#place !== 'known' && this.wantsRun) {
      if (timing.chained && this.#open > 0) return;
      const runsAtStart = this.#place === 'new' && timing.onCalendar && policies.runOnStart;
      this.#place = 'unknown';
      // The start date is on the wall clock, whatever the schedule's own timeline.
      if (this.#awaitsStart()) return host.engine.armOnWall(this, policies.startAt);
      const slot = runsAtStart ? this.#now() : this.#askSchedule();
      // A user's trigger may have rescheduled its own task.
      if (slot === undefined || timing !== this.timing || this.batch) return;
      this.#moveTo(Math.max(slot, notBefore));
    }
    this.#wait(this.#plan(-Infinity));
  }

  #askSchedule(): number | undefined {
    const { timing, host } = this.#task;
    if (timing.kind === 'custom') this.#history ??= { clock: host.clock, since: this.#now() };
    try {
      const slot = this.#hasTaken ? timing.next(this.#last, this.#history) : timing.first(this.#now(), this.#history);
      if (timing.kind === 'custom') ruleAnswered(timing);
      return slot;
    } catch (error) {
      if (this.#following && !this.batch) host.engine.arm(this, host.clock.monotonic() + ASK_AGAIN_AFTER);
      return void ruleFailed(this.#task, timing, { error, slot: host.clock.now() });
    }
  }

  #plan(now: number, wallOffset = this.#wallOffset()): SlotPlan {
    const position = { due: this.#due, runs: this.runs, wallOffset, room: Infinity, blockedUntil: this.#lastRunEnd };
    return planSlots(this, position, now);
  }

  #wait({ next, wake }: SlotPlan): void {
    const { engine } = this.#task.host;
    this.#due = next;
    if (!this.#following) return;
    if (wake === Infinity) return this.#open === 0 ? this.#task.complete() : undefined;
    if (this.timing.onWall) engine.armOnWall(this, wake);
    else engine.arm(this, wake);
  }

  #moveTo(due: number): void {
    this.#due = due;
    this.#place = 'known';
  }

  #remember(scheduled: number, started: number): void {
    const { clock } = this.#task.host;
    this.#history = { clock, since: scheduled, lastRun: { scheduled, started, ended: this.#last } };
  }

  #awaitsStart(): boolean {
    const { timing, policies, host } = this.#task;
    return !timing.onCalendar && policies.startAt > -Infinity && host.clock.now() < policies.startAt;
  }

  #forgetWallTimes(): void {
    if (this.timing.kind === 'once') return;
    this.#place = 'unknown';
    this.#lastRunEnd = -Infinity;
    if (this.#hasTaken) this.#last = this.#now();
    if (this.#history?.lastRun) this.#remember(this.#last, this.#last);
    else this.#history = undefined;
  }

  #now(): number {
    const { timing, host } = this.#task;
    return timing.onWall ? host.clock.now() : host.clock.monotonic();
  }

  #wallOffset(): number {
    const { timing, host } = this.#task;
    return timing.onWall ? 0 : host.clock.now() - host.clock.monotonic();
  }
}
