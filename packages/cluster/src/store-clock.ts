import { Clock, type Timer, type TimerOptions } from '../../time/index.js';

/** A disagreement of this size is a step of a clock, and no delay on the wire. */
const STEP = 1000;
/** How much faster than the store's this machine's clock may run. */
const DRIFT = 0.001;

/** The store's time, as near as its answers tell it, and never ahead of it. */
export class StoreClock extends Clock {
  /** The store's time less this machine's monotonic time. */
  #offset = NaN;
  #heardAt = NaN;
  #heardAtWall = NaN;

  constructor(private readonly local: Clock) {
    super();
  }

  /** Whether `now()` can be relied on. A step of the wall clock may be a sleep, in which monotonic time stood still. */
  get current(): boolean {
    return Math.abs(this.local.now() - this.#heardAtWall - (this.monotonic() - this.#heardAt)) < STEP;
  }

  now(): number {
    return Math.floor(this.monotonic() + this.#offset);
  }

  monotonic(): number {
    return this.local.monotonic();
  }

  setTimer(callback: () => void, delay: number, options?: TimerOptions): Timer {
    return this.local.setTimer(callback, delay, options);
  }

  /** Takes in the time that a call made at `askedAt` was told. Gives whether either clock has been stepped. */
  hear(time: number, askedAt: number): boolean {
    const heardAt = this.monotonic();
    const before = this.#offset - (heardAt - this.#heardAt) * DRIFT;
    // A slow answer is old, so an earlier estimate stands as long as this one allows it.
    const [least, most] = [time - heardAt, time + 1 - askedAt];
    this.#offset = before > least && before < most ? before : least;
    [this.#heardAt, this.#heardAtWall] = [heardAt, this.local.now()];
    return Math.abs(this.#offset - before) >= STEP;
  }
}
