import { randomUUID } from 'node:crypto';
import type { Clock } from '../../time/index.js';
import { nodeName } from './node-identity.js';
import type { SharedState, StoredAction } from './shared-state.js';
import type { StoreClock } from './store-clock.js';
import type { StoredRun } from './stored-run.js';

const MOST_ACTIONS = 10;
const MOST_NOTES = 5;
/** How often a node notes that it still declares a task that does not run. */
export const DECLARE_INTERVAL = 86_400_000;

/** The notes of a state, with one more. */
export function withNote(state: SharedState, note: StoredRun): StoredRun[] {
  const others = state.notes?.filter((old) => old.fencingToken !== note.fencingToken || old.outcome !== note.outcome);
  return [note, ...(others ?? [])].slice(0, MOST_NOTES);
}

/** What a node has to tell the store of a task besides its place in the schedule, until the store shows that it has it. */
export class TaskNotes {
  /** Marks the entry of one of several tasks with the same default name. */
  identity: string | undefined = undefined;
  /** A timeout that no release has recorded yet. */
  timeout: StoredRun | undefined = undefined;
  /** Oldest first, with their times on the monotonic clock. */
  #actions: StoredAction[] | undefined = undefined;

  /** Whether anything waits that a shutdown should not lose. */
  get pending(): boolean {
    return this.#actions !== undefined || this.timeout !== undefined;
  }

  addAction(action: StoredAction['action'], clock: Clock): void {
    const added = { action, at: clock.monotonic(), node: nodeName(), id: randomUUID().slice(0, 8) };
    this.#actions = [...(this.#actions ?? []), added].slice(-MOST_ACTIONS);
  }

  /** Forgets what the store has. */
  confirm({ actions = [], notes = [], identity }: SharedState): void {
    if (identity === this.identity) this.identity = undefined;
    if (!this.pending) return;
    const left = this.#actions?.filter(({ id }) => !actions.some((stored) => stored.id === id));
    this.#actions = left?.length ? left : undefined;
    if (notes.some(({ fencingToken }) => fencingToken === this.timeout?.fencingToken)) this.timeout = undefined;
  }

  /** `state` with all that it lacks. It is the same object if that is nothing. */
  addTo(state: SharedState, clock: StoreClock): SharedState {
    let result = state;
    if (this.identity !== undefined) result = { ...result, identity: this.identity };
    if (this.timeout) result = { ...result, notes: withNote(state, this.timeout) };
    if (!this.#actions) return result;
    const offset = clock.now() - clock.monotonic();
    const added = this.#actions.map((action) => ({ ...action, at: Math.round(action.at + offset) })).reverse();
    return { ...result, actions: [...added, ...(state.actions ?? [])].slice(0, MOST_ACTIONS) };
  }
}
