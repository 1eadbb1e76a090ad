/** The right to run one slot, until it expires. */
export interface TaskLease {
  /** A token that only this claim has. */
  readonly owner: string;
  /** The due time of the run. */
  readonly slot: number;
  /** The lease is live while the store's clock is before this. */
  readonly expiresAt: number;
}

/** What a store keeps for a task. Times are whole milliseconds since the epoch, by the store's clock. */
export interface StoredTask {
  /** Starts at 1 and grows with each `write`, `claim` and `release` that applies. */
  readonly revision: number;
  /** The scheduler's own notes, as text that the store does not read. */
  readonly state: string;
  /** The next slot; `null` if there is none. */
  readonly nextDue: number | null;
  /** Starts at 0 and grows by one with each claim. */
  readonly fencingToken: number;
  /** Stays after it has expired, until the next claim or its own release. */
  readonly lease: TaskLease | null;
  /** When a lease was last released; `null` before the first. */
  readonly releasedAt: number | null;
  /** The newest entry of its history. */
  readonly lastRun: string | null;
}

/** A task as it stands, with the store's time. */
export interface StoreReading {
  /** The store's clock, in milliseconds since the epoch. */
  readonly now: number;
  /** `null` if the store does not know the task. */
  readonly task: StoredTask | null;
}

/** Whether a change was made, and the task after the attempt. */
export interface StoreResult extends StoreReading {
  /** `false` if the store refused, and so changed nothing. */
  readonly applied: boolean;
}

/** New values for a task that is still at `revision`; 0 stands for a task that does not exist yet. */
export interface TaskWrite {
  /** The revision that the writer last saw. */
  readonly revision: number;
  /** Replaces the stored `state`. */
  readonly state: string;
  /** Replaces the stored `nextDue`. */
  readonly nextDue: number | null;
}

/** A write that also takes a lease of `lease` milliseconds on `slot`. */
export interface TaskClaim extends TaskWrite {
  /** The due time of the run. */
  readonly slot: number;
  /** A token that only this claim has. */
  readonly owner: string;
  /** In milliseconds. */
  readonly lease: number;
}

/** What goes with the end of a lease. */
export interface TaskRelease {
  /** Added to the history, of which the newest `keep` entries stay. */
  readonly run?: { readonly entry: string; readonly keep: number };
  /** Replaces `nextDue`, to hand back a slot that did not start. */
  readonly nextDue?: number;
}

/** A call of one of the store's methods, as data. */
export type StoreOperation = { readonly task: string } & (
  | { readonly kind: 'read' }
  | ({ readonly kind: 'write' } & TaskWrite)
  | ({ readonly kind: 'claim' } & TaskClaim)
  | { readonly kind: 'renew'; readonly owner: string; readonly lease: number }
  | ({ readonly kind: 'release'; readonly owner: string } & TaskRelease)
);

/** What the method of that kind would give. A `read` is never `applied`, and a `renew` need not give its task. */
export type StoreAnswer = Pick<StoreResult, 'applied' | 'task'>;

/** The answers to a batch, in its order. */
export interface StoreBatchResult {
  /** The store's clock, read no earlier than any of the operations read it. */
  readonly now: number;
  /** `null` for an operation that was left out, because it would have had to wait for a lock. */
  readonly answers: readonly (StoreAnswer | null)[];
}

/** The tasks whose revision has changed since a cursor. */
export interface StoreChanges {
  /** For the next call. */
  readonly cursor: string;
  /** Each task with its revision now. Naming one that has not changed does no harm. */
  readonly revisions: readonly (readonly [task: string, revision: number])[];
}

/** How a batch or a look for changes is made. */
export interface StoreCallOptions {
  /** The milliseconds after which the caller gives up. A store should then drop the connection that it used. */
  readonly timeout?: number;
  /** Tells operators of a set-up that puts the guarantee at risk. Each message is logged once. */
  readonly warn?: (message: string) => void;
}

/** Where the nodes of a cluster agree on who runs what. Each method is atomic. Also the service identifier. */
export abstract class TaskStore {
  /** Creates or migrates the stored format. The other methods do so too, if it has not succeeded yet. */
  open?(): Promise<void>;

  /** Changes no task, also where there is none of that name. */
  abstract read(task: string): Promise<StoreReading>;

  /** Applies if the revision matches. It leaves the lease alone. */
  abstract write(task: string, write: TaskWrite): Promise<StoreResult>;

  /** Applies if the task exists, the revision matches, the slot is not in the future and no lease is live. */
  abstract claim(task: string, claim: TaskClaim): Promise<StoreResult>;

  /** Makes `owner`'s lease end `lease` milliseconds from now, if it is still live. */
  abstract renew(task: string, owner: string, lease: number): Promise<boolean>;

  /** Applies if the lease, live or expired, is `owner`'s: clears it and sets `releasedAt`. */
  abstract release(task: string, owner: string, release: TaskRelease): Promise<StoreResult>;

  /** The history's entries, newest first. */
  abstract history(task: string): Promise<string[]>;

  /** Carries out operations on different tasks, each atomically. Without it, a node makes one call for each. */
  applyBatch?(operations: readonly StoreOperation[], options?: StoreCallOptions): Promise<StoreBatchResult>;

  /** Without a `cursor`, gives every task. Without this method, a node reads each of its tasks every few seconds. */
  readChanges?(cursor: string | undefined, options?: StoreCallOptions): Promise<StoreChanges>;

  /** The names of all tasks. Only `ClusterAdmin` needs it. */
  listTasks?(): Promise<string[]>;

  /** Deletes a task and its history, if the revision matches and no lease is live. Only `ClusterAdmin` needs it. */
  removeTask?(task: string, revision: number): Promise<boolean>;
}
