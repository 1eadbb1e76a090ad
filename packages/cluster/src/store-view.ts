import type { Task } from '../../scheduling/index.js';
import { printable, SchedulingError, unlessThrows } from '../../support/index.js';
import { Clock, type Timer, type TimerOptions } from '../../time/index.js';
import type { SharedState } from './shared-state.js';
import type { StoreLink } from './store-link.js';
import type { StoredTask, StoreReading, TaskStore } from './task-store.js';

const WALL_STEP = 1000;

/** The latest that this node has heard of one task. As a clock it tells the store's time, never ahead of it. */
export class StoreView extends Clock {
  stored: StoredTask | null = null;
  state: SharedState | undefined;
  #storeTime = NaN;
  #heardAt = NaN;
  #heardAtWall = NaN;

  constructor(
    readonly task: Task,
    readonly link: StoreLink,
  ) {
    super();
  }

  /** Whether `now()` can be relied on. A step of the wall clock may be a sleep, in which monotonic time stood still. */
  get current(): boolean {
    const { clock } = this.task.host;
    return Math.abs(clock.now() - this.#heardAtWall - (clock.monotonic() - this.#heardAt)) < WALL_STEP;
  }

  now(): number {
    return Math.floor(this.#storeTime + (this.monotonic() - this.#heardAt));
  }

  monotonic(): number {
    return this.task.host.clock.monotonic();
  }

  setTimer(callback: () => void, delay: number, options?: TimerOptions): Timer {
    return this.task.host.clock.setTimer(callback, delay, options);
  }

  /** Calls the store and takes in its answer. A shutdown waits for the call, or a finished run would be run again. */
  async ask<Reading extends StoreReading>(
    operation: (store: TaskStore) => Promise<Reading>,
    late?: (reading: Reading) => void,
  ): Promise<Reading> {
    const { work, clock } = this.task.host;
    const call = work.add({ name: `${this.task.name} (a call to the task store)`, started: true, abandon() {} });
    try {
      const reading = await this.link.call(operation, late);
      this.state = this.#parse(reading.task);
      this.stored = reading.task;
      [this.#storeTime, this.#heardAt, this.#heardAtWall] = [reading.now, clock.monotonic(), clock.now()];
      return reading;
    } catch (error) {
      this.#heardAtWall = NaN;
      throw error;
    } finally {
      // Later, so that whatever the answer leads to is under way before a shutdown looks again.
      queueMicrotask(() => queueMicrotask(() => work.delete(call)));
    }
  }

  #parse(stored: StoredTask | null): SharedState | undefined {
    if (!stored) return undefined;
    const state = unlessThrows(() => JSON.parse(stored.state) as SharedState | null);
    if (typeof state?.schedule?.kind === 'string') return state;
    const error = new SchedulingError(
      'ERR_STORE_FORMAT',
      `The stored state of ${printable(this.task.name)} is damaged. Delete its entry.`,
    );
    this.link.fail(error);
    throw error;
  }
}
