import type { RunRecord } from '../../scheduling/index.js';
import { InvalidOptionsError, quote, readOptions, SchedulingError } from '../../support/index.js';
import { type Duration, readDuration } from '../../time/index.js';
import { applyOperations } from './apply-operations.js';
import type { NodeIdentity } from './node-identity.js';
import {
  decodeNodeEntry,
  isAlive,
  isNodeKey,
  listKey,
  type NodeRecord,
  readSeats,
  type TaskList,
} from './node-record.js';
import { lastDeclared, parseState } from './shared-state.js';
import { historyOf } from './stored-run.js';
import type { StoredTask, TaskStore } from './task-store.js';

/** A node that is alive. */
export interface ClusterNode extends NodeIdentity {
  /** Different for each start. */
  readonly id: string;
  /** When it joined the cluster. This and all other times are by the store's clock. */
  readonly startedAt: Date;
  /** When it last told the store that it is alive. */
  readonly seenAt: Date;
  /** The cluster tasks that it declares. */
  readonly tasks: readonly string[];
}

/** A run that holds its task's lease. */
export interface ClusterRun {
  /** The name of its task. */
  readonly task: string;
  /** The host name and process id; absent for a node of a release that does not note it. */
  readonly node: string | undefined;
  /** Its slot. */
  readonly scheduledAt: Date;
  /** When it was claimed. */
  readonly since: Date;
  /** That of its claim. */
  readonly fencingToken: number;
  /** Whether its body has outlasted its timeout. */
  readonly stuck: boolean;
}

/** Something that was asked of a task. */
export interface ClusterAction {
  /** `'run'` is `runNow()`, and `'abort'` is `cancel({ abort: true })` during a run. */
  readonly action: 'pause' | 'resume' | 'reschedule' | 'run' | 'abort';
  /** When it was asked. */
  readonly at: Date;
  /** The host name and process id of the node that was asked. */
  readonly node: string;
}

/** An entry of a task that no node has declared for some time. */
export interface UndeclaredTask {
  /** The task's name. */
  readonly name: string;
  /** When a node last showed that it has the task, to within a day. */
  readonly lastDeclaredAt: Date;
}

/** Which entries count as undeclared. */
export interface UndeclaredOptions {
  /** For how long no node has declared them. Default 30 days. */
  olderThan?: Duration;
}

const BATCH = 500;

/** Reads what a store knows of its cluster, and removes entries that are no longer used. It needs no application. */
export class ClusterAdmin {
  readonly #store: TaskStore;

  constructor(store: TaskStore) {
    if (typeof store?.claim !== 'function') {
      // Not quoted: it may be the store's client, which holds a password.
      const message = 'expected a TaskStore, such as new PostgresTaskStore(pool).';
      throw new InvalidOptionsError('ClusterAdmin', [{ option: '', message }]);
    }
    this.#store = store;
  }

  /** The nodes that have cluster tasks and were heard from in the last few seconds. */
  async nodes(): Promise<ClusterNode[]> {
    const { now, seats } = await readSeats((reads) => applyOperations(this.#store, reads));
    const records = seats.map((stored) => decodeNodeEntry<NodeRecord>(stored));
    const { entries } = await this.#read(records.map((_, seat) => listKey(seat)));
    return records.flatMap((record, seat) => {
      if (!isAlive(record, now)) return [];
      const { id, name, application, version, library } = record;
      const list = decodeNodeEntry<TaskList>(entries.get(listKey(seat)));
      const tasks = list?.id === id ? [...list.following, ...list.idle] : [];
      return {
        id,
        name,
        application,
        version,
        library,
        startedAt: new Date(record.startedAt),
        seenAt: new Date(record.seenAt),
        tasks,
      };
    });
  }

  /** The runs that are under way on any node. */
  async running(): Promise<ClusterRun[]> {
    const changed = (await this.#store.readChanges?.(undefined))?.revisions.map(([task]) => task) ?? [];
    const names = [...new Set([...changed, ...(await this.#declared())])].filter((name) => !isNodeKey(name));
    const { now, entries } = await this.#read(names.sort());
    return [...entries].flatMap(([task, stored]) => {
      const [{ lease, fencingToken }, state] = [stored, parseState(stored)];
      if (!lease || lease.expiresAt <= now) return [];
      const node = state?.holder?.token === fencingToken ? state.holder.node : undefined;
      const times = { scheduledAt: new Date(lease.slot), since: new Date(state?.claimedAt ?? lease.slot) };
      return { task, node, ...times, fencingToken, stuck: state?.stuck === fencingToken };
    });
  }

  /** The latest runs of a task, newest first, with those that a crash cut short. */
  async history(task: string): Promise<RunRecord[]> {
    return historyOf(this.#store, readName('history', task));
  }

  /** The last ten things that were asked of a task, newest first. */
  async actions(task: string): Promise<ClusterAction[]> {
    const { actions = [] } = parseState((await this.#store.read(readName('actions', task))).task) ?? {};
    return actions.map(({ action, at, node }) => ({ action, at: new Date(at), node }));
  }

  /** The entries of tasks that no node declares now, or has declared for some time. */
  async undeclared(options?: UndeclaredOptions): Promise<UndeclaredTask[]> {
    return (await this.#undeclared('undeclared', options)).map(({ name, lastDeclaredAt }) => ({
      name,
      lastDeclaredAt,
    }));
  }

  /** Deletes the entries that `undeclared` gives, with their histories and fencing tokens, and gives their names. */
  async removeUndeclared(options?: UndeclaredOptions): Promise<string[]> {
    if (!this.#store.removeTask) throw lacks('removeTask');
    const removed: string[] = [];
    for (const { name, revision } of await this.#undeclared('removeUndeclared', options)) {
      if (await this.#store.removeTask(name, revision)) removed.push(name);
    }
    return removed;
  }

  async #undeclared(
    method: string,
    options: UndeclaredOptions = {},
  ): Promise<(UndeclaredTask & { revision: number })[]> {
    const { olderThan = 30 * 86_400_000 } = readOptions(method, options, { olderThan: readDuration });
    const declared = new Set(await this.#declared());
    const { now, entries } = await this.#read((await this.#names()).filter((name) => !declared.has(name)));
    return [...entries].flatMap(([name, stored]) => {
      const state = parseState(stored);
      const last = Math.max(state ? lastDeclared(state) : 0, stored.releasedAt ?? 0, stored.lease?.expiresAt ?? 0);
      return now - last >= olderThan ? { name, lastDeclaredAt: new Date(last), revision: stored.revision } : [];
    });
  }

  async #declared(): Promise<string[]> {
    return [...new Set((await this.nodes()).flatMap(({ tasks }) => tasks))];
  }

  async #names(): Promise<string[]> {
    if (!this.#store.listTasks) throw lacks('listTasks');
    return (await this.#store.listTasks()).filter((name) => !isNodeKey(name)).sort();
  }

  async #read(names: readonly string[]): Promise<{ now: number; entries: Map<string, StoredTask> }> {
    const entries = new Map<string, StoredTask>();
    let now = Infinity;
    for (let from = 0; from < names.length; from += BATCH) {
      const batch = names.slice(from, from + BATCH);
      const result = await applyOperations(
        this.#store,
        batch.map((task) => ({ kind: 'read', task })),
      );
      now = Math.min(now, result.now);
      result.answers.forEach((answer, at) => answer?.task && entries.set(batch[at]!, answer.task));
    }
    return { now, entries };
  }
}

function readName(method: string, task: unknown): string {
  if (typeof task === 'string') return task;
  throw new InvalidOptionsError(method, [
    { option: '', message: `expected the name of a task, received ${quote(task)}.` },
  ]);
}

function lacks(method: string): SchedulingError {
  return new SchedulingError(
    'ERR_STORE_UNSUPPORTED',
    `This task store has no ${method}() method. Add it, or use a built-in store.`,
  );
}
