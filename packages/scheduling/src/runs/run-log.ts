import { OUTCOMES, type RunCounts, type RunRecord } from '../contracts/run-types.js';
import { dateOf } from '../triggers/schedule.js';
import type { Run } from './run.js';

const FIELDS = 4;

/** A task's counts and latest runs. Runs are numbers in a ring, so that recording one leaves no garbage. */
export class RunLog {
  success = 0;
  failure = 0;
  timeout = 0;
  aborted = 0;
  skipped = 0;
  lost = 0;
  #ring: number[] = [];
  #errors: unknown[] | undefined;
  #next = 0;

  get counts(): RunCounts {
    const { success, failure, timeout, aborted, skipped, lost } = this;
    return { success, failure, timeout, aborted, skipped, lost };
  }

  get size(): number {
    return this.#ring.length / FIELDS;
  }

  add(run: Run, capacity: number): void {
    const outcome = run.outcome!;
    if (outcome === 'success') this.success++;
    else this[outcome]++;
    if (outcome === 'skipped' || outcome === 'lost') return;
    const index = this.#next < capacity ? this.#next : 0;
    this.#write(index, run);
    this.#next = index + 1;
  }

  /** Brings the entry of a run up to date, if it is still kept. */
  amend(run: Run): void {
    for (let index = 0; index < this.size; index++) {
      const [slot, startedAt] = this.#fields(index);
      if (slot === run.slot && startedAt === run.startedAt) return this.#write(index, run);
    }
  }

  /** The run `age` places before the latest, which must be less than `size`. */
  get(age: number): RunRecord {
    const index = this.#indexOf(age);
    const [slot, startedAt, duration, packed] = this.#fields(index) as [number, number, number, number];
    const outcome = OUTCOMES[packed % 4]!;
    return {
      outcome,
      scheduledAt: dateOf(slot),
      startedAt: new Date(startedAt),
      duration,
      attempts: Math.floor(packed / 8),
      manual: packed % 8 >= 4,
      ...(outcome === 'success' ? {} : { error: this.#errors?.[index] }),
    };
  }

  /** Keeps the latest runs that fit, and lays them out from the start so that the ring can grow. */
  resize(capacity: number): void {
    const kept = Array.from({ length: Math.min(this.size, capacity) }, (_, age) => this.#indexOf(age)).reverse();
    this.#ring = kept.flatMap((index) => this.#fields(index));
    this.#errors &&= kept.map((index) => this.#errors![index]);
    this.#next = kept.length;
  }

  #write(index: number, run: Run): void {
    const outcome = run.outcome!;
    const ring = this.#ring;
    const at = index * FIELDS;
    ring[at] = run.slot;
    ring[at + 1] = run.startedAt;
    ring[at + 2] = run.endedTick - run.startedTick;
    ring[at + 3] =
      run.attempts * 8 + (run.kind === 'manual' ? 4 : 0) + (outcome === 'success' ? 0 : OUTCOMES.indexOf(outcome));
    if (outcome !== 'success' || this.#errors) (this.#errors ??= [])[index] = run.error;
  }

  #indexOf(age: number): number {
    return (this.#next - 1 - age + this.size) % this.size;
  }

  #fields(index: number): number[] {
    return this.#ring.slice(index * FIELDS, (index + 1) * FIELDS);
  }
}
