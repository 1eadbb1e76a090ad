import { type Dispatcher, dispatcherOf } from '../../execution/index.js';
import {
  Alarm,
  type Cluster,
  jitterOf,
  type Pacer,
  periodAround,
  type Policies,
  type Run,
  type RunRecord,
  type Schedule,
  type ScheduleChange,
  type SharedControl,
  type Task,
} from '../../scheduling/index.js';
import { ClusterLoop } from './cluster-loop.js';
import { LeaseHolder } from './lease-holder.js';
import { Membership, type MembershipOwner } from './membership.js';
import type { Declarant } from './node-directory.js';
import { checkTaskKey } from './node-record.js';
import { runsOf } from './shared-state.js';
import { stableShare } from './shares.js';
import type { StoreLink } from './store-link.js';
import type { Lane } from './store-queue.js';
import { StoreView } from './store-view.js';
import { decodeRun, historyOf } from './stored-run.js';
import { TaskIntent } from './task-intent.js';
import { DECLARE_INTERVAL, TaskNotes } from './task-notes.js';
import { taskOrigins } from './task-origin.js';
import type { StoreAnswer, StoreOperation } from './task-store.js';
import { TaskTurns, type TurnsOwner } from './task-turns.js';

const RETRY_AFTER = { failed: 1000, locked: 5 };

/** Paces a task by the store: its clock, its next due time, its lease. The node's loop carries what it asks. */
export class ClusterPacer extends Alarm implements Pacer, MembershipOwner, TurnsOwner {
  readonly view = new StoreView();
  readonly intent = new TaskIntent();
  readonly notes = new TaskNotes();
  readonly holder: LeaseHolder = new LeaseHolder(this);
  readonly #turns: TaskTurns = new TaskTurns(this);
  readonly #link: StoreLink;
  readonly schedulerPools: readonly Dispatcher[];
  key: string;
  /** The options of the last time that the task had any: a disabled task may have none. */
  options: Cluster;
  readonly #membership: Membership = new Membership(this);
  /** Where it goes when its alarm fires. */
  #lane: Lane = 'due';
  /** How long it waits if its entry is locked again. */
  #lockedWait = RETRY_AFTER.locked;

  constructor(
    readonly task: Task,
    { link, schedulerPools, options }: { link: StoreLink; schedulerPools: readonly Dispatcher[]; options: Cluster },
  ) {
    super();
    checkTaskKey(task.name);
    this.#link = link;
    this.schedulerPools = schedulerPools;
    this.key = task.name;
    this.options = options;
  }

  get loop(): ClusterLoop {
    return ClusterLoop.of(this.#link);
  }

  get timing(): Schedule {
    return this.task.timing;
  }

  get policies(): Policies {
    return this.task.policies;
  }

  get scheduled(): boolean {
    const { status, enabled, host, pacer } = this.task;
    return (status === 'scheduled' || status === 'paused') && enabled && host.phase === 'open' && pacer === this;
  }

  get standing(): Declarant['standing'] {
    const { task } = this;
    if (this.scheduled) return 'following';
    const declared = !task.cancelled && task.host.phase === 'open' && task.pacer === this && taskOrigins.has(task);
    return declared || this.holder.held ? 'idle' : 'gone';
  }

  get className(): string | undefined {
    const { component } = this.task;
    const name = (typeof component === 'function' ? component : component?.constructor)?.name;
    return name && !this.key.startsWith(name) ? name : undefined;
  }

  get revision(): number {
    return this.view.stored?.revision ?? 0;
  }

  get nextSlot(): number {
    const { stored, state } = this.view;
    const { timing, host } = this.task;
    if (!this.scheduled || this.task.state === 'paused') return Infinity;
    if (stored) return state?.paused ? Infinity : (stored.nextDue ?? Infinity);
    return timing.kind === 'custom' ? Infinity : timing.first(host.clock.now());
  }

  get lateness(): number {
    const { nextSlot, view, holder } = this;
    if (!view.stored || nextSlot === Infinity || holder.held) return 0;
    const due = Math.max(nextSlot + jitterOf(this, nextSlot), view.stored.lease?.expiresAt ?? 0);
    return Math.max(0, this.loop.clock.now() - due);
  }

  /** The latest run on any node, as last heard. */
  get lastRun(): RunRecord | undefined {
    const run = this.holder.unreleased ?? this.notes.timeout ?? this.view.lastRun;
    return run && decodeRun(run);
  }

  get stuck(): boolean {
    return (
      this.view.stored !== null &&
      !this.holder.held &&
      !this.holder.releasing &&
      this.view.isStuck(this.loop.clock.now())
    );
  }

  get runs(): number {
    const { state, stored } = this.view;
    return state ? runsOf(state, stored!.nextDue) : 0;
  }

  async fetchHistory(): Promise<RunRecord[]> {
    const runs = await this.#link.call((store) => historyOf(store, this.key));
    return runs.slice(0, this.policies.historySize);
  }

  excludes(slot: number): boolean {
    return this.task.excludes(slot);
  }

  jitterShare(slot: number): number {
    return stableShare(`${this.key} ${slot}`);
  }

  periodAround(slot: number): number {
    return this.timing.kind === 'custom' ? this.options.lease : periodAround(this.timing, slot);
  }

  pools(): readonly Dispatcher[] {
    const others = [this.policies.gate, taskOrigins.get(this.task)?.executor()].flatMap(
      (pool) => dispatcherOf(pool) ?? [],
    );
    return others.length === 0
      ? this.schedulerPools
      : [...new Set([...this.schedulerPools, ...others])].filter(({ queuesElsewhere }) => !queuesElsewhere);
  }

  follow(): void {
    this.options = this.policies.cluster ?? this.options;
    this.intent.follow(this.task.host.clock.monotonic());
    this.#updateStanding();
    // A claim without an answer may yet have to be handed back.
    if (!this.scheduled && this.#turns.claims.any) this.hurry('settle');
    this.#wakeAfter(0);
  }

  // It goes on looking at the store while its task is paused, to learn of a resume elsewhere.
  suspend(): void {
    this.follow();
  }

  scheduleChanged({ previous, restarts }: ScheduleChange): void {
    // The store cannot tell one trigger from another, and would keep the slot that the old one gave.
    const afresh = restarts || this.timing.kind === 'custom';
    // Being enabled again is like a new start of the node, which keeps the stored place.
    this.intent.publication = afresh && previous.kind !== 'none' && this.view.stored ? 'restarted' : 'changed';
  }

  share(control: SharedControl): void {
    const { task, intent, view } = this;
    if (control === 'remove') {
      if (view.state && this.scheduled && !taskOrigins.has(task)) intent.removal = this.#endingGeneration();
    } else if (control !== 'abort' || this.holder.held) this.notes.addAction(control, task.host.clock);
    if (control === 'reschedule') intent.publication = 'changed';
    if (control === 'pause' || control === 'resume') intent.pause = control === 'pause';
    if (task.host.phase === 'open' && this.owesNews) this.hurry('due');
  }

  runNow(run: Run): void {
    if (this.holder.manual) return run.skip('overlap');
    if (!run.wanted) return run.skip('stopped');
    this.holder.manual = run;
    this.notes.addAction('run', this.task.host.clock);
    this.hurry('due');
  }

  joined(key: string, identity: string | undefined): void {
    [this.key, this.notes.identity] = [key, identity];
    if (!taskOrigins.has(this.task)) this.intent.arrive(this.loop.ended.get(key));
  }

  complete(): void {
    const { task } = this;
    if (!taskOrigins.has(task)) this.loop.ended.add(this.key, this.view.state!.generation ?? 0);
    task.complete();
  }

  hurry(lane: Lane): void {
    this.#membership.holdShutdown();
    this.#enqueue(lane);
  }

  refresh(): void {
    // One that has left its slot to another node is about to look anyway.
    if (!this.scheduled || (this.batch && this.#lane === 'look')) return;
    this.#turns.fresh = false;
    this.loop.queue.add(this, 'look');
  }

  fire(): void {
    this.#enqueue(this.#lane);
  }

  nextOperation(now: number | undefined, lane: Lane): StoreOperation | undefined {
    const { holder, task } = this;
    if (!holder.manual?.wanted) holder.refuseManual('stopped');
    const wanted = this.scheduled || holder.releasing || holder.manual || this.owesNews || this.#turns.claims.any;
    const turn = wanted ? this.#turns.next(lane === 'look' && !this.#turns.fresh ? undefined : now) : undefined;
    task.host.engine.disarm(this);
    if (turn && turn.kind !== 'wait') {
      if (turn.kind !== 'read') this.#membership.holdShutdown();
      return turn;
    }
    this.#membership.releaseShutdown();
    this.#updateStanding();
    // A pending alarm is also what keeps the process alive.
    if (turn) this.#wakeAfter(Math.max(1, Math.min(turn.until - now!, DECLARE_INTERVAL)), turn.lane);
    return undefined;
  }

  answered(operation: StoreOperation, answer: StoreAnswer): void {
    this.#turns.answered(operation, answer);
    if (operation.kind !== 'read') this.#lockedWait = RETRY_AFTER.locked;
    if (!this.holder.releasing) this.loop.queue.add(this, 'due');
    else if (operation.kind === 'release') this.hurry('settle');
  }

  unanswered(operation: StoreOperation, why: 'locked' | 'failed'): void {
    this.#turns.unanswered(operation, why);
    const { scheduled, holder } = this;
    // The claim may have been granted to a node that is leaving. A shutdown waits for one try at handing it back.
    if (operation.kind === 'claim' && !scheduled) return this.hurry('settle');
    // A lock passes at once, but a shutdown does not wait for a store that fails.
    if (why === 'failed' || (holder.releasing && !holder.releasing.safe)) this.#membership.releaseShutdown();
    const wait = why === 'failed' ? RETRY_AFTER.failed : Math.min(RETRY_AFTER.failed, (this.#lockedWait *= 2));
    this.#wakeAfter(Math.min(wait, this.options.lease / 3), holder.releasing ? 'settle' : 'due');
  }

  get owesNews(): boolean {
    return (
      this.intent.pause !== undefined ||
      this.intent.removal !== undefined ||
      (this.notes.pending && this.view.state !== undefined)
    );
  }

  #endingGeneration(): number {
    return this.intent.endingGeneration(this.view.state!, this.loop.clock.now());
  }

  #enqueue(lane: Lane): void {
    this.#turns.fresh = false;
    this.#membership.enqueue(lane);
  }

  #updateStanding(): void {
    const { task } = this;
    const ended = this.#membership.update() && task.cancelled && this.view.state && !taskOrigins.has(task);
    if (ended) this.loop.ended.add(this.key, this.#endingGeneration());
  }

  #wakeAfter(wait: number, lane: Lane = 'due'): void {
    const { host, cancelled, pacer } = this.task;
    const { holder } = this;
    if (cancelled || host.phase === 'stopped' || pacer !== this) holder.refuseManual('stopped');
    host.engine.disarm(this);
    // A finished run that is not released is run again, so that is tried even during a shutdown, while it can help.
    const ending = holder.releasing && (host.phase !== 'stopped' || holder.releasing.safe);
    const owes = this.#membership.holdsShutdown || (this.owesNews && host.phase === 'open');
    if (host.phase === 'stopped' && !owes) this.intent.warnOfUnsent(this.task);
    this.#lane = lane;
    if (ending || owes || this.scheduled || holder.manual) host.engine.arm(this, host.clock.monotonic() + wait);
  }
}
