import { type Overlap, overlapOf, type Policies } from '../options/policies.js';
import type { SkipReason } from '../runs/run-types.js';
import type { Run } from '../runs/run.js';
import type { Schedule } from '../triggers/schedule.js';
import type { TaskHost } from './task-host.js';

/** The overlap policy: which of a task's due slots run, wait or are skipped. A base class, to save an object per task. */
export abstract class RunLane {
  abstract readonly host: TaskHost;
  abstract readonly timing: Schedule;
  abstract readonly policies: Policies;
  #activeRuns = 0;
  #newest: Run | undefined = undefined;
  #waiting: Run[] | undefined = undefined;
  #draining = false;

  get activeRuns(): number {
    return this.#activeRuns;
  }

  abstract skip(run: Run, reason: SkipReason): void;

  /** Whether `run` may still start. */
  abstract wants(run: Run): boolean;

  /** `run` is about to be launched (1), or was launched and will not start after all (-1). */
  protected abstract count(run: Run, change: 1 | -1): void;

  /** `wasBusy`: the slot fell due during a run that has ended since. */
  admit(run: Run, wasBusy: boolean): void {
    if (!this.wants(run)) return this.skip(run, 'stopped');
    const { policy, limit } = this.#overlap;
    const mustWait = this.host.phase === 'held';
    const hasRoom = this.#activeRuns < this.#mostAtOnce && !this.#waiting?.length;
    if (hasRoom && !mustWait && !(wasBusy && policy === 'skip')) return this.#launch(run);
    // A skipped slot of a chained schedule would be lost for good, as with a one-off task.
    const isVital = this.timing.chained && !run.onManualEnd;
    if (policy !== 'queue' && !mustWait && !isVital) return this.skip(run, 'overlap');
    const waiting = (this.#waiting ??= []);
    const full = !isVital && waiting.length >= limit && waiting.filter((other) => !other.catchesUp).length >= limit;
    if (full && run.onManualEnd) return this.skip(run, 'overlap');
    const oldest = full ? waiting.findIndex((other) => !other.onManualEnd && !other.catchesUp) : -1;
    waiting.push(run);
    if (oldest >= 0) this.skip(waiting.splice(oldest, 1)[0]!, 'overlap');
    this.drain();
  }

  /** Runs missed slots in turn, whatever the overlap policy. */
  protected admitInTurn(runs: readonly Run[]): void {
    const waiting = (this.#waiting ??= []);
    for (const run of runs) run.catchesUp = true;
    waiting.push(...runs);
    const { policy, limit } = this.#overlap;
    const excess = waiting.length - Math.max(this.policies.misfire.limit, policy === 'queue' ? limit : 0);
    for (const run of waiting.splice(0, Math.max(0, excess))) this.skip(run, 'misfire');
    this.drain();
  }

  // A loop behind a flag, because synchronous runs would otherwise recurse through the whole queue.
  protected drain(): void {
    if (!this.#waiting || this.#draining || this.host.phase === 'held') return;
    this.#draining = true;
    while (this.#waiting.length > 0 && this.#activeRuns < this.#mostAtOnce) {
      const run = this.#waiting.shift()!;
      if (this.wants(run)) this.#launch(run);
      else this.skip(run, 'stopped');
    }
    this.#draining = false;
  }

  /** Skips the slots that have not started and are no longer `wanted`. */
  protected dropUnwanted(wanted = (run: Run): boolean => this.wants(run)): void {
    const unwanted = this.#waiting?.filter((run) => !wanted(run)) ?? [];
    this.#waiting &&= this.#waiting.filter(wanted);
    // What is queued in a pool when a shutdown begins gets the grace period too.
    for (const run of this.host.phase === 'stopped' ? [] : this.runs()) {
      if (run.started || wanted(run)) continue;
      run.withdraw();
      this.unlink(run);
      this.count(run, -1);
      unwanted.push(run);
    }
    for (const run of unwanted) this.skip(run, 'stopped');
  }

  runs(): Run[] {
    const runs: Run[] = [];
    for (let run = this.#newest; run; run = run.sibling) runs.push(run);
    return runs;
  }

  protected unlink(run: Run): void {
    this.#activeRuns--;
    let newer = this.#newest!;
    if (newer === run) return void (this.#newest = run.sibling);
    while (newer.sibling !== run) newer = newer.sibling!;
    newer.sibling = run.sibling;
  }

  get #overlap(): Overlap {
    return overlapOf(this.policies, this.timing);
  }

  get #mostAtOnce(): number {
    const { overlap } = this.policies;
    return overlap?.policy === 'allow' ? overlap.limit : 1;
  }

  #launch(run: Run): void {
    this.#activeRuns++;
    run.sibling = this.#newest;
    this.#newest = run;
    this.count(run, 1);
    run.launch();
  }
}
