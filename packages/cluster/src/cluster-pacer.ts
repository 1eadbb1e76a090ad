import { randomUUID } from 'node:crypto';
import {
  Alarm,
  type Cluster,
  contextOf,
  overlapOf,
  type Pacer,
  periodAround,
  Run,
  type RunRecord,
  type ScheduleChange,
  type Task,
} from '../../scheduling/index.js';
import { printable } from '../../support/index.js';
import type { Publication } from './define-schedule.js';
import { LeaseHolder } from './lease-holder.js';
import type { Grant } from './lease.js';
import { agreesWith, nextStep, type NodeState, type Step } from './next-step.js';
import { runsOf } from './shared-state.js';
import type { StoreLink } from './store-link.js';
import { StoreView } from './store-view.js';
import { decodeRun } from './stored-run.js';
import type { StoreResult } from './task-store.js';

type Claim = Extract<Step, { kind: 'claim' }>;

const LONGEST_POLL = 5000;
const RETRY_AFTER = 1000;

/**
 * Paces a task by the store: its clock, its next due time, its lease. Each turn makes at most one change there, and
 * the store refuses it if another node was faster. The answer is the basis of the next turn.
 */
export class ClusterPacer extends Alarm implements Pacer {
  readonly #task: Task;
  readonly #view: StoreView;
  readonly #holder: LeaseHolder;
  /** The options of the last time that the task had any: a disabled task has none. */
  #options: Cluster;
  #inTurn = false;
  #publication: Publication = 'changed';
  #pause: boolean | undefined;
  #warnedOfOtherSchedule = false;

  constructor(task: Task, link: StoreLink, options: Cluster) {
    super();
    this.#task = task;
    this.#view = new StoreView(task, link);
    this.#holder = new LeaseHolder(this.#view, this);
    this.#options = options;
  }

  get nextSlot(): number {
    const { stored, state } = this.#view;
    const { timing, host } = this.#task;
    if (!this.#scheduled || this.#task.state === 'paused') return Infinity;
    if (stored) return state?.paused ? Infinity : (stored.nextDue ?? Infinity);
    return timing.kind === 'custom' ? Infinity : timing.first(host.clock.now());
  }

  get lateness(): number {
    const view = this.#view;
    if (!view.stored || this.nextSlot === Infinity) return 0;
    return Math.max(0, view.now() - Math.max(this.nextSlot, view.stored.lease?.expiresAt ?? 0));
  }

  /** The latest run on any node, as last heard. */
  get lastRun(): RunRecord | undefined {
    const entry = this.#view.stored?.lastRun;
    return entry ? decodeRun(entry) : undefined;
  }

  get runs(): number {
    const { state, stored } = this.#view;
    return state ? runsOf(state, stored!.nextDue) : 0;
  }

  async fetchHistory(): Promise<RunRecord[]> {
    return (await this.#view.link.call((store) => store.history(this.#task.name))).map(decodeRun);
  }

  follow(): void {
    this.#options = this.#task.policies.cluster ?? this.#options;
    this.#wakeAfter(0);
  }

  // It goes on looking at the store while its task is paused, to learn of a resume elsewhere.
  suspend(): void {
    this.follow();
  }

  scheduleChanged({ previous, restarts }: ScheduleChange): void {
    // Being enabled again is like a new start of the node, which keeps the stored place.
    this.#publication = restarts && previous.kind !== 'none' && this.#view.stored ? 'restarted' : 'changed';
  }

  periodAround(slot: number): number {
    const { timing } = this.#task;
    return timing.kind === 'custom' ? this.#options.lease : periodAround(timing, slot);
  }

  share(control: 'pause' | 'resume' | 'reschedule'): void {
    if (control === 'reschedule') return void (this.#publication = 'changed');
    this.#pause = control === 'pause';
    if (this.#task.host.phase === 'open') this.fire();
  }

  runNow(run: Run): void {
    if (this.#holder.manual) return run.skip('overlap');
    this.#holder.manual = run;
    if (run.wanted) this.fire();
    else this.#holder.refuseManual('stopped');
  }

  fire(): void {
    if (this.#inTurn) return;
    this.#task.host.engine.disarm(this);
    this.#inTurn = true;
    const end = (wait: number): void => {
      this.#inTurn = false;
      // At once, because a shutdown does not wait for alarms.
      if (wait === 0 && (this.#holder.releasing || this.#holder.manual?.wanted || this.#pause !== undefined))
        this.fire();
      else this.#wakeAfter(wait);
    };
    this.#turn().then(end, () => {
      this.#holder.refuseManual('unclaimed');
      end(Math.min(RETRY_AFTER, this.#poll));
    });
  }

  get #poll(): number {
    return Math.min(this.#options.lease / 3, LONGEST_POLL);
  }

  get #scheduled(): boolean {
    const { state, host } = this.#task;
    const live = state === 'scheduled' || state === 'running' || state === 'paused';
    return live && host.phase === 'open' && this.#task.pacer === this;
  }

  #wakeAfter(wait: number): void {
    const { host, cancelled } = this.#task;
    if (cancelled || host.phase === 'stopped' || this.#task.pacer !== this) this.#holder.refuseManual('stopped');
    if (this.#inTurn) return;
    host.engine.disarm(this);
    // A finished run that is not released is run again, so that is tried even during a shutdown, while it can help.
    const { releasing, manual } = this.#holder;
    const ending = releasing && (host.phase !== 'stopped' || releasing.safe);
    const wanted = this.#scheduled || manual || (host.phase === 'open' && this.#pause !== undefined);
    if (ending || wanted) host.engine.arm(this, host.clock.monotonic() + wait);
  }

  /** Gives how long to wait before the next. */
  async #turn(): Promise<number> {
    const view = this.#view;
    const { name } = this.#task;
    if (this.#holder.releasing) {
      await this.#holder.confirmRelease();
      return 0;
    }
    // A refused write or claim brings the news by itself; doing nothing needs a look first.
    let step = view.current ? this.#decide() : undefined;
    if (step?.kind !== 'write' && step?.kind !== 'claim') {
      await view.ask((store) => store.read(name));
      this.#takeNews();
      if (this.#holder.releasing) return 0;
      step = this.#decide();
    }
    if (step.kind === 'wait') {
      if (overlapOf(this.#task.policies, this.#task.timing).policy === 'skip') this.#holder.refuseManual('overlap');
      return Math.max(1, Math.min(step.until - view.now(), this.#poll));
    }
    if (step.kind === 'complete') this.#task.complete();
    else await this.#change(step);
    return 0;
  }

  #decide(): Step {
    const task = this.#task;
    const view = this.#view;
    const own: NodeState = {
      timing: task.timing,
      policies: task.policies,
      scheduled: this.#scheduled,
      busy: task.activeRuns > 0,
      publication: this.#publication,
      pause: this.#pause,
      paused: task.state === 'paused',
      manual: this.#holder.manual !== undefined,
      excludes: (slot) => task.excludes(slot),
      clock: view,
    };
    try {
      return nextStep(own, view.stored, view.state, view.now());
    } catch (error) {
      task.host.report(error, contextOf({ task, slot: view.now() }));
      return { kind: 'wait', until: Infinity };
    }
  }

  async #change(step: Extract<Step, { kind: 'write' | 'claim' }>): Promise<void> {
    const task = this.#task;
    const view = this.#view;
    const write = { revision: view.stored?.revision ?? 0, state: JSON.stringify(step.state), nextDue: step.nextDue };
    const defines = this.#publication === 'restarted' && step.state.schedule !== view.state?.schedule;
    const asked = { owner: randomUUID(), length: this.#options.lease, askedAt: view.monotonic() };
    // A client that resends a claim after a reconnect is refused because of its own lease.
    const isGranted = ({ applied, task: stored }: StoreResult): boolean =>
      applied || stored?.lease?.owner === asked.owner;
    const grantOf = ({ task: stored, now }: StoreResult): Grant => ({
      ...asked,
      slot: (step as Claim).slot,
      purpose: (step as Claim).purpose,
      fencingToken: stored!.fencingToken,
      grantedAt: now,
    });
    const result =
      step.kind === 'write'
        ? await view.ask((store) => store.write(task.name, write))
        : await view.ask(
            (store) => store.claim(task.name, { ...write, slot: step.slot, owner: asked.owner, lease: asked.length }),
            (late) => isGranted(late) && this.#holder.decline(grantOf(late)),
          );
    const applied = isGranted(result);
    if (applied && defines) this.#publication = 'published';
    this.#takeNews();
    if (!applied) return;
    for (const { slot, reason, through } of step.skipped ?? [])
      new Run(task, { slot, kind: 'slot', source: { ended() {} } }).skip(reason, through);
    if (step.kind === 'claim') this.#holder.begin(grantOf(result), this.#options.guarantee);
  }

  #takeNews(): void {
    const task = this.#task;
    const { state } = this.#view;
    if (!state) return;
    if (state.paused === this.#pause) this.#pause = undefined;
    if (this.#pause === undefined && this.#scheduled) task[state.paused ? 'pauseHere' : 'resumeHere']();
    if (!this.#scheduled) return;
    const agrees = agreesWith(task, state);
    if (agrees && this.#publication === 'changed') this.#publication = 'published';
    const followsOther = !agrees && this.#publication === 'published';
    if (followsOther && !this.#warnedOfOtherSchedule) {
      task.host.logger.warn(
        `${printable(task.name)} follows a schedule that another node has set, for as long as one declares it.`,
      );
    }
    this.#warnedOfOtherSchedule = followsOther;
  }
}
