import type { Task } from '../../scheduling/index.js';
import { printable } from '../../support/index.js';
import type { Publication } from './define-schedule.js';
import { agreesWith, type SharedState } from './shared-state.js';

/** A generation that another node began this recently may be its half of the same `remove` and `add`. */
const SAME_CHANGE = 60_000;

/** What this node wants of a task's entry, and has yet to see there: its schedule, a pause, a new start, a removal. */
export class TaskIntent {
  publication: Publication = 'changed';
  /** A pause or a resume. */
  pause: boolean | undefined = undefined;
  /** The generation that has been removed here. */
  removal: number | undefined = undefined;
  /** While a task that was added in code has not found its place: the generation that it must not continue, if any. */
  #newcomer: { readonly ended: number | undefined } | undefined = undefined;
  #joined = 0;
  /** Since when, on the monotonic clock, it has been waiting for its first entry. `null` once it has had one. */
  #waitingSince: number | null | undefined = undefined;
  #warnedOfOtherSchedule = false;
  #warnedOfUnsent = false;

  /** The task follows its schedule from `time` on, which is on the monotonic clock. */
  follow(time: number): void {
    if (this.#waitingSince !== null) this.#waitingSince = time;
  }

  /** For how long it has followed its schedule by `time` without ever having had an entry. */
  waitedAt(time: number): number {
    return Math.floor(time - (this.#waitingSince ?? time));
  }

  /** Its node is closing, and makes no more calls for it. */
  warnOfUnsent({ name, host }: Task): void {
    if (this.pause === undefined || this.#warnedOfUnsent) return;
    this.#warnedOfUnsent = true;
    host.logger.warn(
      `${printable(name)}: this node closed before the store had confirmed ${this.pause ? 'pause()' : 'resume()'}. ` +
        'Call it again on another node, or after the restart.',
    );
  }

  /** The task was added in code. One of its name has `ended` on this node in that generation, if that is given. */
  arrive(ended: number | undefined): void {
    this.#newcomer = { ended };
  }

  /** The generation to begin, if the stored task is not this one, but only has its name. */
  generationAfter(state: SharedState | undefined): number | undefined {
    const ended = this.#newcomer?.ended;
    if (!state) return ended === undefined ? undefined : ended + 1;
    const { generation = 0, removed, onceAt } = state;
    // A one-off task that removes itself is added again by each start, which must not repeat it.
    const replaces = this.#newcomer && (generation === ended || (removed && onceAt === undefined));
    return replaces ? generation + 1 : undefined;
  }

  /** The generation that ends if the task ends here now. Nodes that each remove and add it begin only one between them. */
  endingGeneration({ generation = 0, definedAt = 0 }: SharedState, now: number): number {
    return now - definedAt < SAME_CHANGE ? this.#joined : generation;
  }

  /** Takes in the stored state, and pauses or resumes the task as that says. */
  hear(task: Task, state: SharedState | undefined, scheduled: boolean): void {
    if (state) this.#waitingSince = null;
    if (!state || state.removed || (state.generation ?? 0) !== this.removal) this.removal = undefined;
    if (!state || this.generationAfter(state) !== undefined) return;
    if (this.#newcomer) [this.#newcomer, this.#joined] = [undefined, state.generation ?? 0];
    if (state.paused === this.pause) this.pause = undefined;
    if (!scheduled) return;
    if (this.pause === undefined) task[state.paused ? 'pauseHere' : 'resumeHere']();
    const agrees = agreesWith(task, state);
    if (agrees && this.publication === 'changed') this.publication = 'published';
    const followsOther = !agrees && this.publication === 'published';
    if (followsOther && !this.#warnedOfOtherSchedule) {
      task.host.logger.warn(
        `${printable(task.name)} follows a schedule that another node has set, for as long as one declares it.`,
      );
    }
    this.#warnedOfOtherSchedule = followsOther;
  }
}
