import { inCleanContext } from '../../scheduling/index.js';
import type { Logger } from '../../support/index.js';
import type { Timer } from '../../time/index.js';
import { EndedTasks } from './ended-tasks.js';
import { LeaseKeeper } from './lease-keeper.js';
import { type Declarant, NodeDirectory } from './node-directory.js';
import { Room } from './room.js';
import { StoreClock } from './store-clock.js';
import { LONGEST_CALL, type StoreLink } from './store-link.js';
import { type Requester, StoreQueue } from './store-queue.js';
import type { StoreBatchResult, StoreOperation } from './task-store.js';
import { Twins } from './twins.js';

/** A task, as the loop sees it. */
export interface Member extends Requester, Declarant {
  /** The revision that it knows. */
  readonly revision: number;
  /** Has it read its entry when there is time. */
  refresh(): void;
}

const TICK = { longest: 1000, shortest: 200 };
/** How many entries a tick reads in turn, for what the store's changes leave out: lost data, and older nodes on Redis. */
const SWEPT_PER_TICK = 100;
/** Where a store cannot tell what has changed, each entry is read this often. */
const SWEEP = 5000;
const SHORTEST_CALL = 2000;

const loops = new WeakMap<StoreLink, ClusterLoop>();

/** All that one node does with one store. It runs while the node has cluster tasks. */
export class ClusterLoop {
  readonly clock: StoreClock;
  readonly queue: StoreQueue = new StoreQueue(this);
  readonly leases: LeaseKeeper = new LeaseKeeper(this);
  readonly nodes: NodeDirectory;
  readonly room: Room = new Room(this);
  readonly twins: Twins = new Twins(this);
  readonly ended = new EndedTasks();
  /** The shortest lease of its tasks, which sets its pace. */
  lease = Infinity;
  readonly #members = new Map<string, Member>();
  /** Those that are disabled or have completed. */
  readonly #idle = new Set<Member>();
  #sweep: Iterator<Member, undefined> = this.#members.values();
  #cursor: string | undefined;
  #ticking = false;
  #timer: Timer | undefined;

  private constructor(readonly link: StoreLink) {
    this.clock = new StoreClock(link.owner.environment.clock);
    this.nodes = new NodeDirectory(this, this.#members);
  }

  /** Ask only once tasks may run: until then the link's owner may still get another clock. */
  static of(link: StoreLink): ClusterLoop {
    if (!loops.has(link)) loops.set(link, new ClusterLoop(link));
    return loops.get(link)!;
  }

  get logger(): Logger {
    return this.link.owner.environment.logger;
  }

  get size(): number {
    return this.#members.size;
  }

  /** How long a call may take. A connection that hangs is then replaced within about a lease. */
  get timeout(): number {
    return Math.min(LONGEST_CALL, Math.max(SHORTEST_CALL, (this.lease * 2) / 3));
  }

  /** `member` has come, or its `standing` may have changed. */
  update(member: Member, lease: number): void {
    const { key, standing } = member;
    this.lease = Math.min(this.lease, lease);
    if (standing === 'idle') this.#idle.add(member);
    else this.#idle.delete(member);
    if (standing !== 'gone') this.#members.set(key, member);
    else if (this.#members.get(key) === member) this.#members.delete(key);
    this.nodes.tasksChanged();
    if (this.#members.size === 0) this.#stop();
    else if (!this.#ticking && !this.#timer) this.#tickAfter(0);
  }

  /** Makes a call, and sets the store's clock by it. */
  async apply(operations: readonly StoreOperation[], timeout = this.timeout): Promise<StoreBatchResult> {
    const askedAt = this.clock.monotonic();
    const result = await this.link.apply(operations, timeout);
    // Every alarm was set by the old time.
    if (result.now > -Infinity && this.clock.hear(result.now, askedAt)) this.#refreshAll();
    return result;
  }

  beforeBatch(): void {
    this.room.wakeWaiting();
  }

  #refreshAll(): void {
    for (const member of this.#members.values()) member.refresh();
  }

  #tickAfter(delay: number): void {
    const tick = (): void => void this.#tick();
    this.#timer = inCleanContext(() => this.clock.setTimer(tick, delay, { daemon: true }), undefined);
  }

  #stop(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
    this.link.stopWriting();
  }

  async #tick(): Promise<void> {
    const interval = Math.max(TICK.shortest, Math.min(TICK.longest, this.lease / 3));
    this.#timer = undefined;
    this.#ticking = true;
    try {
      // A task that has completed hears nothing more, not even of its scheduler's close.
      for (const member of this.#idle) if (member.standing === 'gone') this.update(member, Infinity);
      if (this.#members.size > 0) await this.#lookAround(interval);
    } catch {
      // The link has logged it. The store may be another server by now, to which the cursor means nothing.
      this.#cursor = undefined;
    }
    this.#ticking = false;
    if (this.#members.size > 0) this.#tickAfter(interval);
    else this.#stop();
  }

  async #lookAround(interval: number): Promise<void> {
    const { link, timeout } = this;
    // A store that takes no writes can still tell what has changed.
    await this.nodes.exchange().catch(() => {});
    if (this.#members.size === 0) return;
    if (link.abilities.changes) {
      const { cursor, revisions } = await link.call((store) => store.readChanges!(this.#cursor, { timeout }), {
        timeout,
      });
      this.#cursor = cursor;
      for (const [key, revision] of revisions) {
        const member = this.#members.get(key);
        if (member && member.revision !== revision) member.refresh();
      }
    }
    const { size } = this.#members;
    const share = interval / Math.max(interval, Math.min(SWEEP, this.lease / 3));
    const inTurn = link.abilities.changes ? Math.min(size, SWEPT_PER_TICK) : Math.ceil(size * share);
    for (let count = 0; count < inTurn; count++) {
      (this.#sweep.next().value ?? (this.#sweep = this.#members.values()).next().value)?.refresh();
    }
  }
}
