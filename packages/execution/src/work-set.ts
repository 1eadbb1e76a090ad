import { LinkedList, printable } from '../../support/index.js';
import { Activity, type Work } from './activity.js';

const MOST_NAMES = 20;

/** Lists names for a warning, with repeats counted. */
export function listNames(work: readonly Work[]): string {
  const counts = new Map<string, number>();
  for (const { name } of work) counts.set(name, (counts.get(name) ?? 0) + 1);
  const shown = [...counts]
    .slice(0, MOST_NAMES)
    .map(([name, count]) => printable(name) + (count > 1 ? ` (×${count})` : ''));
  return shown.join(', ') + (counts.size > MOST_NAMES ? ` and ${counts.size - MOST_NAMES} more` : '');
}

/** The unfinished work of one scheduler or executor. */
export class WorkSet {
  readonly #awaited = new LinkedList<Activity>();
  /** What a shutdown does not wait for. */
  #excused: Set<Activity> | undefined;
  #waiting: (() => void)[] | undefined;

  /** Nothing is left that a shutdown should wait for. */
  get idle(): boolean {
    return this.#awaited.size === 0;
  }

  add(work: Work): Activity {
    const activity = new Activity(work, this);
    this.#awaited.add(activity);
    return activity;
  }

  /** Its work has ended. */
  delete(activity: Activity): void {
    if (!this.#excused?.delete(activity)) this.#stopAwaiting(activity);
    activity.end();
  }

  /** Stops waiting for the work of `activity`, if that is in this set. */
  excuse(activity: Activity): void {
    if (activity.owner !== this || this.#excused?.has(activity)) return;
    (this.#excused ??= new Set()).add(activity);
    activity.work!.stepAside?.();
    this.#stopAwaiting(activity);
  }

  /** Abandons all that is still waited for: first what has not started, or it would get the slots of the rest. */
  abandon(): void {
    const left = this.#awaited.toArray().sort((a, b) => Number(a.work!.started) - Number(b.work!.started));
    for (const { work } of left) work?.abandon();
    for (const activity of left) this.excuse(activity);
    for (const activity of left) activity.end();
  }

  /** Abandons the work that has not started, unless work that has awaits it. Gives what it abandoned. */
  dropQueued(): Work[] {
    const needed = (activity: Activity): boolean => [...activity.awaiters()].some(({ work }) => work?.started);
    const dropped = this.#awaited.toArray().flatMap((activity) => (needed(activity) ? [] : activity.work!));
    // The last first, or it would get the place of one before it.
    for (const work of dropped.toReversed()) work.abandon();
    return dropped;
  }

  /** The work that is still waited for, oldest first. */
  list(): Work[] {
    return this.#awaited.toArray().map(({ work }) => work!);
  }

  whenIdle(): Promise<void> {
    return this.idle ? Promise.resolve() : new Promise((resolve) => (this.#waiting ??= []).push(resolve));
  }

  #stopAwaiting(activity: Activity): void {
    this.#awaited.delete(activity);
    if (!this.#waiting || !this.idle) return;
    for (const resolve of this.#waiting) resolve();
    this.#waiting = undefined;
  }
}
