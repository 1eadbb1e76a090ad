import { Heap, LinkedList } from '../../../support/index.js';

/** Something that the engine calls at a due time. */
export abstract class Alarm {
  /** Set while it is armed. */
  batch: Batch | undefined = undefined;
  previous: Alarm | undefined = undefined;
  next: Alarm | undefined = undefined;

  /** `now` is on the timeline it was armed on. */
  abstract fire(now: number): void;

  /** The wall clock was set back so far that waiting for it to catch up would be a stall. */
  reanchor(): void {}
}

/** The alarms that share a due time, in the order they were armed. */
export class Batch {
  heapIndex = -1;
  readonly alarms = new LinkedList<Alarm>();

  constructor(
    readonly queue: DueQueue,
    readonly due: number,
  ) {}
}

/** A priority queue of alarms. Its heap holds one entry per due time, so tasks that fire together cost O(1) each. */
export class DueQueue {
  readonly #heap = new Heap<Batch>((a, b) => a.due < b.due);
  readonly #batches = new Map<number, Batch>();
  #recent: Batch | undefined;

  /** `Infinity` when empty. */
  get nextDue(): number {
    return this.#heap.first?.due ?? Infinity;
  }

  add(alarm: Alarm, due: number): void {
    let batch = this.#recent?.due === due ? this.#recent : this.#batches.get(due);
    if (!batch) {
      batch = new Batch(this, due);
      this.#batches.set(due, batch);
      this.#heap.add(batch);
    }
    this.#recent = alarm.batch = batch;
    batch.alarms.add(alarm);
  }

  delete(alarm: Alarm, batch: Batch): void {
    batch.alarms.delete(alarm);
    alarm.batch = undefined;
    if (batch.alarms.size === 0 && batch.heapIndex >= 0) this.#detach(batch);
  }

  /** Takes the earliest batch out. Its alarms can still be deleted, and no new one joins it. */
  shift(): Batch {
    const batch = this.#heap.first!;
    this.#detach(batch);
    return batch;
  }

  /** The alarms due after `instant`. */
  after(instant: number): Alarm[] {
    return [...this.#batches.values()].flatMap(({ due, alarms }) => (due > instant ? alarms.toArray() : []));
  }

  #detach(batch: Batch): void {
    this.#heap.delete(batch);
    this.#batches.delete(batch.due);
    if (this.#recent === batch) this.#recent = undefined;
  }
}
