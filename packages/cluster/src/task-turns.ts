import { randomUUID } from 'node:crypto';
import { type Dispatcher, dispatcherOf } from '../../execution/index.js';
import { type Cluster, overlapOf, ruleAnswered, ruleFailed, Run, type SlotRules } from '../../scheduling/index.js';
import { printable, SchedulingError } from '../../support/index.js';
import type { ClusterLoop } from './cluster-loop.js';
import type { HolderOwner, LeaseHolder } from './lease-holder.js';
import type { ClaimedJob } from './lease-job.js';
import { nextStep, type NodeState, type Step } from './next-step.js';
import { nodeName } from './node-identity.js';
import { type Claim, OpenClaims } from './open-claims.js';
import type { Lane, Requester } from './store-queue.js';
import type { StoreView } from './store-view.js';
import { courtesyEnd } from './take-turns.js';
import type { TaskIntent } from './task-intent.js';
import { taskOrigins } from './task-origin.js';
import type { StoreAnswer, StoreOperation } from './task-store.js';

/** What the turns of a task need of its pacer. */
export interface TurnsOwner extends SlotRules, HolderOwner, Requester {
  readonly options: Cluster;
  /** Whether the task takes part in its schedule. */
  readonly scheduled: boolean;
  /** Whether it has something to tell the store besides its runs. */
  readonly owesNews: boolean;
  readonly intent: TaskIntent;
  readonly view: StoreView;
  readonly holder: LeaseHolder;
  /** Where its runs need a place. */
  pools(): readonly Dispatcher[];
  complete(): void;
}

/** Nothing is to be done before `until`, by the store's clock. */
export interface Wait {
  readonly kind: 'wait';
  readonly until: number;
  readonly lane?: Lane;
}

const FOR_NEWS: Wait = { kind: 'wait', until: Infinity };
const ASK_AGAIN_AFTER = 30_000;
const SUSPECT_POLL = 1000;

/** The run of each node that has its last try, and until when it keeps others from having theirs. */
const suspects = new WeakMap<ClusterLoop, { readonly turns: TaskTurns; readonly until: number }>();

/**
 * A task's exchanges with the store. Each makes at most one change there, and the store refuses it if another node was
 * faster. The answer is the basis of the next.
 */
export class TaskTurns {
  readonly claims = new OpenClaims();
  /** Whether the view is the answer that has just come. Any other may be out of date. */
  fresh = false;
  /** The step under way, and the pools in which a place is set aside for it. */
  #sent:
    { readonly step: Exclude<Step, { kind: 'wait' | 'complete' }>; readonly pools: readonly Dispatcher[] } | undefined =
    undefined;
  #askAgainAt = -Infinity;
  /** How many of the node's calls had failed when the view was taken. */
  #failedCalls = 0;

  constructor(private readonly owner: TurnsOwner) {}

  /** What to do at the store's time `now`, if that is known. */
  next(now: number | undefined): StoreOperation | Wait {
    const { owner } = this;
    const { view, holder, task } = owner;
    const read = { kind: 'read', task: owner.key } as const;
    const release = holder.release() ?? (owner.scheduled ? undefined : this.claims.handBack());
    if (release) return release;
    if (now === undefined || (!this.fresh && (!view.state || this.claims.any || this.#mayHaveFailedOver))) return read;
    if (view.damaged) return FOR_NEWS;
    const until = this.#leftToOthersUntil(now);
    // Most likely another node has it by then, which a read shows at less cost than a claim.
    if (now < until) return { kind: 'wait', until, lane: 'look' };
    const step = this.#withNotes(this.#decide(now));
    if (step.kind === 'write') return this.#send(step);
    if (step.kind === 'claim') return this.#claim(step, now);
    // A refused write or claim brings the news by itself; doing nothing needs a look first.
    if (!this.fresh) return read;
    if (step.kind === 'complete') return (owner.complete(), FOR_NEWS);
    if (overlapOf(task.policies, task.timing).policy === 'skip') holder.refuseManual('overlap');
    return step;
  }

  answered(operation: StoreOperation, { applied, task: stored }: StoreAnswer): void {
    const { view, holder, intent, notes, task, loop, scheduled } = this.owner;
    const step = this.#sent?.step;
    if (applied && step && step.state.schedule !== view.state?.schedule && intent.publication === 'restarted') {
      intent.publication = 'published';
    }
    view.take(stored);
    this.fresh = true;
    this.#failedCalls = loop.link.failedCalls;
    const granted = this.claims.granted(stored);
    if ('owner' in operation) this.claims.close(operation.owner);
    if (operation.kind === 'release') holder.released(operation.owner, applied);
    if (view.damaged) {
      const message = `The stored state of ${printable(task.name)} is damaged. Delete its entry.`;
      loop.link.fail(new SchedulingError('ERR_STORE_FORMAT', message));
      holder.refuseManual('unclaimed');
    }
    if (view.state) notes.confirm(view.state);
    intent.hear(task, view.state, scheduled);
    for (const { slot, reason, through } of (granted?.step ?? (applied ? step : undefined))?.skipped ?? []) {
      new Run(task, { slot, kind: 'slot', source: { ended() {} } }).skip(reason, through);
    }
    if (granted) holder.begin(granted.grant);
    this.#endExchange();
  }

  unanswered(operation: StoreOperation, why: 'locked' | 'failed'): void {
    if (operation.kind === 'claim' && why === 'locked') this.claims.close(operation.owner);
    // A second try at handing a slot back would outlast the shutdown.
    if (operation.kind === 'release' && why === 'failed' && this.owner.task.host.phase === 'stopped')
      this.claims.closeAll();
    if (why === 'failed') this.owner.holder.refuseManual('unclaimed');
    this.fresh = false;
    this.#endExchange();
  }

  /** A replica that was behind reaches the same revisions with other data, so it could accept a stale claim. */
  get #mayHaveFailedOver(): boolean {
    return this.#failedCalls !== this.owner.loop.link.failedCalls;
  }

  #endExchange(): void {
    if (this.#sent) this.owner.loop.room.giveBack(this.#sent.pools);
    this.#sent = undefined;
  }

  /** If the slot is due and it is another node's turn, this one does nothing for a while, unless it has been asked to. */
  #leftToOthersUntil(now: number): number {
    const { owner } = this;
    const { view, loop, intent, holder } = owner;
    const { stored, state } = view;
    const isDue = stored && stored.nextDue !== null && stored.nextDue <= now && !stored.lease;
    if (!isDue || owner.owesNews || holder.manual || intent.publication !== 'published') return -Infinity;
    return loop.nodes.isFirstInLine(owner.key, state!.runs) ? -Infinity : courtesyEnd(owner, stored, state!, loop.size);
  }

  #decide(now: number): Step {
    const { owner } = this;
    const { task, view, intent, holder, loop } = owner;
    if (!owner.scheduled && !holder.manual && intent.pause === undefined) return FOR_NEWS;
    if (now < this.#askAgainAt && view.stored?.nextDue === null && !holder.manual && intent.pause === undefined) {
      return { kind: 'wait', until: this.#askAgainAt };
    }
    const own: NodeState = {
      timing: task.timing,
      policies: task.policies,
      options: owner.options,
      generation: intent.generationAfter(view.state),
      scheduled: owner.scheduled,
      busy: task.activeRuns > 0,
      publication: intent.publication,
      waited: intent.waitedAt(task.host.clock.monotonic()),
      pause: intent.pause,
      paused: task.state === 'paused',
      manual: holder.manual !== undefined,
      excludes: (slot) => owner.excludes(slot),
      jitterShare: (slot) => owner.jitterShare(slot),
      queuesJobs: () => this.#queuesJobs,
      clock: loop.clock,
    };
    try {
      const step = nextStep(own, view.stored, view.state, now);
      if (task.timing.kind === 'custom') ruleAnswered(task.timing);
      return step;
    } catch (error) {
      ruleFailed(task, task.timing, { error, slot: now });
      return { kind: 'wait', until: (this.#askAgainAt = now + ASK_AGAIN_AFTER) };
    }
  }

  /** Adds what the store has yet to be told to a step that writes, or makes a write of it. */
  #withNotes(step: Step): Step {
    const { view, notes, holder, intent, loop } = this.owner;
    const base = 'state' in step ? step.state : view.state;
    if (!base) return step;
    let state = notes.addTo(base, loop.clock);
    const { held } = holder;
    const stuck = held?.run!.stuck ? held.fencingToken : undefined;
    if (held && stuck !== state.stuck && (stuck || state.stuck === held.fencingToken)) state = { ...state, stuck };
    if (intent.removal === (state.generation ?? 0)) state = { ...state, removed: true };
    if (state === base) return step;
    return 'state' in step ? { ...step, state } : { kind: 'write', state, nextDue: view.stored!.nextDue };
  }

  #claim(step: Claim, now: number): StoreOperation | Wait {
    const { owner } = this;
    const { view, loop, key, options } = owner;
    const lastTry = step.purpose === 'recovery' && !step.job && step.recovery!.crashes === options.maxRecoveries;
    if (lastTry && this.#otherSuspectRuns(now)) return { kind: 'wait', until: now + SUSPECT_POLL };
    // A manual run was asked of this node, and waits here as it would without a cluster.
    const pools = step.purpose === 'loss' || owner.holder.manual ? [] : owner.pools();
    if (!loop.room.take(owner, pools)) return FOR_NEWS;
    if (lastTry) suspects.set(loop, { turns: this, until: now + options.lease });
    const job = step.job ?? this.#newJob(step, now);
    const holder = { node: nodeName(), token: view.stored!.fencingToken + 1, job: job?.shared };
    const state = { ...step.state, holder, stuck: undefined };
    this.#sent = { step, pools };
    const write = { task: key, ...view.writeOf({ state, nextDue: step.nextDue }), lease: options.lease };
    return this.claims.open(job ? { ...step, job } : step, write, loop.clock.monotonic());
  }

  /** The claim names the job before it is added, so that whoever recovers the slot can find it. */
  #newJob({ purpose }: Claim, now: number): ClaimedJob | undefined {
    if (purpose === 'loss' || !this.#queuesJobs) return undefined;
    const shared = { id: randomUUID(), since: Math.floor(now), manual: purpose === 'manual' };
    return { shared, guarantee: this.owner.options.guarantee };
  }

  get #queuesJobs(): boolean {
    return dispatcherOf(taskOrigins.get(this.owner.task)?.executor())?.queuesElsewhere ?? false;
  }

  /** A body that kills its node takes the runs beside it along, so each has its last try apart from the others'. */
  #otherSuspectRuns(now: number): boolean {
    const { turns, until = 0 } = suspects.get(this.owner.loop) ?? {};
    return (
      turns !== undefined &&
      turns !== this &&
      now < until &&
      (turns.claims.any || turns.owner.holder.held !== undefined)
    );
  }

  #send(step: Extract<Step, { kind: 'write' }>): StoreOperation {
    this.#sent = { step, pools: [] };
    return { kind: 'write', task: this.owner.key, ...this.owner.view.writeOf(step) };
  }
}
