import { randomUUID } from 'node:crypto';
import type { Dispatcher } from '../../execution/index.js';
import type { Logger } from '../../support/index.js';
import { describeClash } from './name-clashes.js';
import { identityOf, type NodeIdentity } from './node-identity.js';
import {
  decodeNodeEntry,
  isAlive,
  listKey,
  NODE_LIFE,
  type NodeRecord,
  readSeats,
  seatKey,
  type TaskList,
} from './node-record.js';
import { chooseByShare } from './shares.js';
import type { StoreClock } from './store-clock.js';
import type { StoreLink } from './store-link.js';
import type { StoreBatchResult, StoreOperation } from './task-store.js';

/** A task, as its node lists it. */
export interface Declarant {
  /** `'idle'`: it is declared, but disabled or completed. */
  readonly standing: 'following' | 'idle' | 'gone';
  /** Its class, if it has one that its name does not tell. */
  readonly className: string | undefined;
  /** The pools of its scheduler. */
  readonly schedulerPools: readonly Dispatcher[];
}

/** What a directory needs of its node. */
interface DirectoryOwner {
  readonly link: StoreLink;
  readonly clock: StoreClock;
  readonly logger: Logger;
  apply(operations: readonly StoreOperation[], timeout?: number): Promise<StoreBatchResult>;
}

interface Peer {
  record: NodeRecord;
  list?: TaskList | undefined;
  following: ReadonlySet<string>;
}

const HEARTBEAT = NODE_LIFE / 3;
/** Nodes with at least this much room count as equal. */
const AMPLE_ROOM = 100;
const LEAVE_TIMEOUT = 1000;
/** Nodes that start together may pick the same seat. */
const TRIES = 5;

/** Tells the store that this node is alive and what it runs, and learns the same of the others. */
export class NodeDirectory {
  readonly #id = randomUUID();
  readonly #identity: NodeIdentity;
  readonly #warned = new Set<string>();
  #own: { seat: number; revision: number; record: NodeRecord } | undefined;
  #list: TaskList = { id: this.#id, listed: 0, following: [], idle: [], classes: [] };
  #pools: readonly (readonly Dispatcher[])[] = [];
  /** The list has changed since it was made, and since it was stored. */
  #changed = false;
  #listStored = false;
  #listedAt = -Infinity;
  #peers: (Peer | undefined)[] = [];
  #leaving: Promise<void> | undefined;

  constructor(
    private readonly owner: DirectoryOwner,
    private readonly tasks: ReadonlyMap<string, Declarant>,
  ) {
    this.#identity = identityOf(owner.link.owner);
  }

  tasksChanged(): void {
    this.#changed = true;
  }

  /** Whether another node, alive and with room, runs the task. */
  hasPeerFor(key: string): boolean {
    return this.#peers.some((peer) => this.#shareOf(peer, key) > 0);
  }

  /** Whether run number `run` of a task is this node's before any other's. All nodes work that out alike. */
  isFirstInLine(key: string, run: number): boolean {
    if (!this.hasPeerFor(key)) return true;
    const own = this.#own;
    const shares = this.#peers.map((peer, seat) => (seat === own?.seat ? own.record.room : this.#shareOf(peer, key)));
    return chooseByShare(shares, key, run) === own?.seat;
  }

  /** Reads the other nodes, and writes this one if that is due. */
  async exchange(): Promise<void> {
    const { clock, link } = this.owner;
    this.#makeList();
    for (let tries = 1; tries <= TRIES; tries++) {
      const { now, seats } = await readSeats((reads) => this.owner.apply(reads), Math.max(0, this.#peers.length - 1));
      const records = seats.map((stored) => decodeNodeEntry<NodeRecord>(stored));
      this.#takePeers(records, now);
      if (this.tasks.size === 0) return;
      const mine = records.findIndex((record) => record?.id === this.#id);
      const seat = mine >= 0 ? mine : records.findIndex((record) => !isAlive(record, now));
      if (mine < 0) [this.#own, this.#listStored] = [undefined, false];
      const record = records[mine];
      const upToDate = record?.listed === this.#list.listed && Math.sign(record.room) === Math.sign(this.#room());
      // While the store fails, only a write can show that it works again.
      if (upToDate && !link.failure && Math.abs(clock.now() - record.seenAt) < HEARTBEAT) break;
      if (await this.#writeRecord(seat, seats[seat]?.revision ?? 0, { room: this.#room(), life: NODE_LIFE })) break;
    }
    await this.#writeList();
    await this.#readLists();
  }

  /**
   * Tells the others at once not to wait for this node, unless another of its schedulers goes on. Gives nothing if there
   * is nothing to wait for.
   */
  leave(): Promise<void> | undefined {
    if (!this.#own || this.#leaving || this.owner.link.failure) return undefined;
    const write = async (): Promise<void> => {
      // Every task of the scheduler is stopped in this tick.
      await undefined;
      const standings = [...this.tasks.values()].map(({ standing }) => standing);
      const own = this.#own;
      if (!own || standings.includes('following')) return;
      const life = standings.includes('idle') ? NODE_LIFE : 0;
      await this.#writeRecord(own.seat, own.revision, { room: 0, life, timeout: LEAVE_TIMEOUT }).catch(() => {});
    };
    return (this.#leaving = write().finally(() => (this.#leaving = undefined)));
  }

  #shareOf(peer: Peer | undefined, key: string): number {
    return peer?.following.has(key) && isAlive(peer.record, this.owner.clock.now()) ? peer.record.room : 0;
  }

  /** That of the scheduler which has the most. */
  #room(): number {
    if (!this.#followsAny()) return 0;
    return Math.max(
      0,
      ...this.#pools.map((pools) => Math.min(AMPLE_ROOM, ...pools.map(({ freePlaces }) => freePlaces))),
    );
  }

  #followsAny(): boolean {
    for (const { standing } of this.tasks.values()) if (standing === 'following') return true;
    return false;
  }

  #makeList(): void {
    // A long list that keeps changing is written less often: a second for each thousand tasks.
    const now = this.owner.clock.monotonic();
    if (!this.#changed || now - this.#listedAt < this.#list.following.length) return;
    this.#changed = false;
    const all = [...this.tasks];
    const named = (wanted: Declarant['standing']): string[] =>
      all.flatMap(([key, { standing }]) => (standing === wanted ? key : []));
    const classes = all.flatMap(([key, { className }]) => (className ? [[key, className] as const] : []));
    const list = { ...this.#list, following: named('following'), idle: named('idle'), classes };
    this.#pools = [...new Set(all.map(([, { schedulerPools }]) => schedulerPools))];
    if (JSON.stringify(list) === JSON.stringify(this.#list)) return;
    [this.#list, this.#listStored, this.#listedAt] = [{ ...list, listed: list.listed + 1 }, false, now];
    for (const peer of this.#peers) if (peer?.list) this.#warnOfClash(peer.record, peer.list);
  }

  #takePeers(records: readonly (NodeRecord | undefined)[], now: number): void {
    this.#peers = records.map((record, seat) => {
      if (!isAlive(record, now) || record.id === this.#id) return undefined;
      const known = this.#peers[seat];
      return known?.record.id === record.id ? { ...known, record } : { record, following: new Set() };
    });
  }

  async #writeRecord(
    seat: number,
    revision: number,
    { room, life, timeout }: { room: number; life: number; timeout?: number },
  ): Promise<boolean> {
    const seenAt = this.owner.clock.now();
    const times = { startedAt: this.#own?.record.startedAt ?? seenAt, seenAt, aliveUntil: seenAt + life };
    const record = { id: this.#id, ...this.#identity, ...times, room, listed: this.#list.listed };
    const write = {
      kind: 'write',
      task: seatKey(seat),
      revision,
      state: JSON.stringify(record),
      nextDue: null,
    } as const;
    const [answer] = (await this.owner.apply([write], timeout)).answers;
    if (answer?.applied) this.#own = { seat, revision: answer.task!.revision, record };
    return answer?.applied === true;
  }

  async #writeList(): Promise<void> {
    if (!this.#own || this.#listStored) return;
    const task = listKey(this.#own.seat);
    const [found] = (await this.owner.apply([{ kind: 'read', task }])).answers;
    const write = { revision: found?.task?.revision ?? 0, state: JSON.stringify(this.#list), nextDue: null };
    this.#listStored = (await this.owner.apply([{ kind: 'write', task, ...write }])).answers[0]?.applied === true;
  }

  async #readLists(): Promise<void> {
    const outdated = [...this.#peers.entries()].filter(([, peer]) => peer && peer.list?.listed !== peer.record.listed);
    if (outdated.length === 0) return;
    const { answers } = await this.owner.apply(outdated.map(([seat]) => ({ kind: 'read', task: listKey(seat) })));
    outdated.forEach(([, peer], at) => {
      const list = decodeNodeEntry<TaskList>(answers[at]?.task);
      if (list?.id !== peer!.record.id) return;
      Object.assign(peer!, { list, following: new Set(list.following) });
      this.#warnOfClash(peer!.record, list);
    });
  }

  #warnOfClash(record: NodeRecord, list: TaskList): void {
    const warning = describeClash({ ...this.#identity, ...this.#list }, { ...record, ...list });
    if (!warning || this.#warned.has(record.application)) return;
    this.#warned.add(record.application);
    this.owner.logger.warn(warning);
  }
}
