import { LinkedList } from '../../../support/index.js';
import { crowdedOut, mostAtOnce } from '../slots/overlap.js';
import type { Run } from './run.js';

/** The runs of a task that are under way, and those that wait for their turn under its overlap policy. */
export class RunQueue {
  readonly active = new LinkedList<Run>();
  #waiting: Run[] | undefined = undefined;
  #draining = false;

  get empty(): boolean {
    return this.active.size === 0 && !this.#waiting?.length;
  }

  add(run: Run): void {
    if (!run.wanted) return run.skip('stopped');
    if (this.active.size < mostAtOnce(run.task) && !this.#waiting?.length) return this.#launch(run);
    const waiting = (this.#waiting ??= []);
    waiting.push(run);
    const skipped = crowdedOut(run.task, waiting);
    for (const each of skipped) waiting.splice(waiting.indexOf(each), 1);
    for (const each of skipped) each.skip(run.kind === 'catch-up' ? 'misfire' : 'overlap');
    this.drain();
  }

  // A loop behind a flag, because synchronous runs would otherwise recurse through the whole queue.
  drain(): void {
    if (!this.#waiting || this.#draining) return;
    this.#draining = true;
    while (this.#waiting.length > 0 && this.active.size < mostAtOnce(this.#waiting[0]!.task)) {
      const run = this.#waiting.shift()!;
      if (run.wanted) this.#launch(run);
      else run.skip('stopped');
    }
    this.#draining = false;
  }

  /** Skips the runs that have not started, whether they wait here or in a pool, unless `keep` says otherwise. */
  withdraw(keep: (run: Run) => boolean): void {
    const unstarted = [...(this.#waiting ?? []), ...this.active.toArray().filter(({ started }) => !started)];
    const withdrawn = unstarted.filter((run) => !keep(run));
    this.#waiting &&= this.#waiting.filter(keep);
    for (const run of withdrawn) run.skip('stopped');
  }

  #launch(run: Run): void {
    this.active.add(run);
    run.launch();
  }
}
