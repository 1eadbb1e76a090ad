import type {
  StoreAnswer,
  StoredTask,
  StoreOperation,
  TaskClaim,
  TaskRelease,
  TaskStore,
  TaskWrite,
} from 'inversify-scheduling';
import type { Ask, Note } from './ledger.js';

interface Noting {
  note(note: Note): void;
  /** Makes the ids of its calls unique. */
  prefix: string;
  /** The scheduler is sure to hear an answer that comes within this time. */
  patience: number;
  /** Whether the scheduler acts on a claim that only a reading shows to be granted. */
  takesUpClaims: boolean;
}

/** Notes each change before it is sent and after it is answered. It has only the six methods that a store must have. */
export class NotingStore implements TaskStore {
  readonly #seen = new Map<string, StoredTask[]>();
  /** By owner, the claims that the scheduler may yet find granted. */
  readonly #open = new Map<string, { id: string; answered: boolean }>();
  #calls = 0;

  constructor(
    protected readonly store: TaskStore,
    private readonly noting: Noting,
  ) {}

  read(task: string) {
    return this.#one({ kind: 'read', task }, async () => ({ ...(await this.store.read(task)), applied: false }));
  }

  write(task: string, write: TaskWrite) {
    return this.#one({ kind: 'write', task, ...write }, () => this.store.write(task, write));
  }

  claim(task: string, claim: TaskClaim) {
    return this.#one({ kind: 'claim', task, ...claim }, () => this.store.claim(task, claim));
  }

  async renew(task: string, owner: string, lease: number) {
    const send = async () => ({ applied: await this.store.renew(task, owner, lease), task: null });
    return (await this.#one({ kind: 'renew', task, owner, lease }, send)).applied;
  }

  release(task: string, owner: string, release: TaskRelease) {
    return this.#one({ kind: 'release', task, owner, ...release }, () => this.store.release(task, owner, release));
  }

  history(task: string) {
    return this.store.history(task);
  }

  /** Notes an operation, and gives the way to note its answer. */
  protected ask(operation: StoreOperation) {
    const { note, prefix, patience, takesUpClaims } = this.noting;
    const id = `${prefix}:${++this.#calls}`;
    const sent = performance.now();
    const { kind, task } = operation;
    if (kind !== 'read') note({ type: 'ask', id, op: kind, task, ...this.#detailsOf(operation) });
    if (kind === 'claim') this.#open.set(operation.owner, { id, answered: false });

    return (answer: StoreAnswer | null) => {
      const inTime = performance.now() - sent < patience;
      const stored = answer?.task;
      const granted = (id: string) =>
        note({ type: 'answer', id, applied: true, token: stored?.fencingToken, revision: stored?.revision });
      const heard = (id: string) => setImmediate(() => note({ type: 'heard', id }));
      if (stored) this.#seen.set(task, [stored, ...(this.#seen.get(task) ?? []).slice(0, 4)]);

      // Any reading can show that a claim was granted: one whose call failed, or that a client sent twice.
      const owner = stored?.lease?.owner ?? '';
      const shown = this.#open.get(owner);
      if (shown && !shown.answered) granted(shown.id);
      if (shown) shown.answered = true;
      if (shown && inTime && (takesUpClaims || (shown.id === id && answer!.applied))) {
        this.#open.delete(owner);
        heard(shown.id);
      }

      if (kind === 'read' || shown?.id === id) return;
      if (kind === 'claim') {
        const { answered = true } = this.#open.get(operation.owner) ?? {};
        this.#open.delete(operation.owner);
        if (answered) return;
      }
      if (!answer?.applied) return note({ type: 'answer', id, applied: false, locked: answer ? undefined : true });
      granted(id);
      if (inTime && kind !== 'renew') heard(id);
    };
  }

  async #one<Answer extends StoreAnswer>(operation: StoreOperation, send: () => Promise<Answer>) {
    const answered = this.ask(operation);
    const answer = await send();
    answered(answer);
    return answer;
  }

  #detailsOf(operation: StoreOperation): Partial<Ask> {
    if (operation.kind === 'read') return {};
    if (operation.kind === 'renew') return { owner: operation.owner };
    if (operation.kind === 'release') {
      return { owner: operation.owner, outcome: operation.run && JSON.parse(operation.run.entry).outcome };
    }
    const { task, revision, nextDue } = operation;
    const before = this.#seen.get(task)?.find((seen) => seen.revision === revision);
    const passes: Ask['passes'] = before?.nextDue && nextDue ? [before.nextDue, nextDue] : undefined;
    if (operation.kind === 'write') return { revision, passes };
    return { revision, passes, slot: operation.slot, owner: operation.owner, token: before && before.fencingToken + 1 };
  }
}

/** The same with batches and the list of changes. */
export class BatchNotingStore extends NotingStore {
  async applyBatch(...[operations, options]: Parameters<Required<TaskStore>['applyBatch']>) {
    const answered = operations.map((operation) => this.ask(operation));
    const result = await this.store.applyBatch!(operations, options);
    result.answers.forEach((answer, at) => answered[at](answer));
    return result;
  }

  readChanges(...call: Parameters<Required<TaskStore>['readChanges']>) {
    return this.store.readChanges!(...call);
  }
}
