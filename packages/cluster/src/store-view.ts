import type { StoredPosition } from './define-schedule.js';
import { parseState, type SharedState } from './shared-state.js';
import { mergeRuns, parseRun, type StoredRun } from './stored-run.js';
import type { StoredTask, TaskWrite } from './task-store.js';

/** The lease in a view is read again when it should have ended, which takes a moment. */
const REREAD = 2000;

/** The latest that this node has heard of one task's entry. */
export class StoreView {
  stored: StoredTask | null = null;
  state: SharedState | undefined = undefined;
  /** The state that was last sent, which need not be parsed when it comes back. */
  #sent: { readonly text: string; readonly state: SharedState } | undefined = undefined;

  /** There is an entry, and it cannot be read. */
  get damaged(): boolean {
    return this.stored !== null && this.state === undefined;
  }

  /** The latest run on any node. */
  get lastRun(): StoredRun | undefined {
    const entry = this.stored?.lastRun;
    return mergeRuns(entry ? [parseRun(entry)] : [], this.state?.notes)[0];
  }

  /** Whether the body that holds the lease has outlasted its timeout. */
  isStuck(now: number): boolean {
    const { stored, state } = this;
    return stored?.lease != null && state?.stuck === stored.fencingToken && now < stored.lease.expiresAt + REREAD;
  }

  /** The values that put `position` in the place of what it has heard. */
  writeOf({ state, nextDue }: StoredPosition): TaskWrite {
    this.#sent = { text: JSON.stringify(state), state };
    return { revision: this.stored?.revision ?? 0, state: this.#sent.text, nextDue };
  }

  take(stored: StoredTask | null): void {
    if (stored?.state !== this.stored?.state) {
      this.state = stored && stored.state === this.#sent?.text ? this.#sent.state : parseState(stored);
    }
    this.stored = stored;
    this.#sent = undefined;
  }
}
