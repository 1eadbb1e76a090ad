import type { Clock, Timer } from '../../../time/index.js';
import { inCleanContext } from './clean-context.js';
import { Alarm, type Batch, DueQueue } from './due-queue.js';

/** Up to this step back, schedules wait for the wall clock to catch up, so that no slot repeats. */
export const LARGEST_SMALL_STEP = 3 * 3_600_000;

/** An alarm that calls a function. */
class CallbackAlarm extends Alarm {
  constructor(readonly fire: () => void) {
    super();
  }
}

/** Serves any number of alarms, on the wall clock or the monotonic one, with a single timer. */
export class TimerEngine {
  readonly #wall = new DueQueue();
  readonly #monotonic = new DueQueue();
  /** Its alarms do not keep the process alive. */
  readonly daemon: boolean;
  readonly #clock: Clock;
  readonly #onFault: (error: unknown) => void;
  #timer: Timer | undefined;
  #firing = false;
  #lastWall: number;
  #lastMonotonic: number;
  /** The furthest the wall clock has been. */
  #reached = -Infinity;

  constructor({ clock, daemon, onFault }: { clock: Clock; daemon: boolean; onFault: (error: unknown) => void }) {
    this.#clock = clock;
    this.daemon = daemon;
    this.#onFault = onFault;
    this.#lastWall = clock.now();
    this.#lastMonotonic = clock.monotonic();
  }

  /** Sets `alarm`, which must not be armed, for `due` on the monotonic clock. It never fires early, nor in this call. */
  arm(alarm: Alarm, due: number): void {
    this.#add(this.#monotonic, alarm, due);
  }

  /** As `arm`, on the wall clock. */
  armOnWall(alarm: Alarm, due: number): void {
    this.#add(this.#wall, alarm, due);
  }

  /** Calls back after `delay`, unless the returned alarm is disarmed first. */
  after(delay: number, callback: () => void): Alarm {
    const alarm = new CallbackAlarm(callback);
    this.arm(alarm, this.#clock.monotonic() + delay);
    return alarm;
  }

  /** Does nothing if `alarm` is not armed. */
  disarm(alarm: Alarm): void {
    const { batch } = alarm;
    if (!batch) return;
    batch.queue.delete(alarm, batch);
    // A timer that is too early is harmless, but one with nothing to serve would keep the process alive.
    if (!this.#firing && batch.queue.nextDue === Infinity) this.#setTimer();
  }

  #add(queue: DueQueue, alarm: Alarm, due: number): void {
    // Whole milliseconds, so that alarms which are close together share a batch.
    const rounded = Math.ceil(due);
    const sooner = !this.#firing && rounded < queue.nextDue;
    queue.add(alarm, rounded);
    if (sooner) this.#setTimer();
  }

  #setTimer(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
    const wallDue = this.#wall.nextDue;
    const wall = this.#clock.now();
    const monotonic = this.#clock.monotonic();
    let delay = Math.min(wallDue - wall, this.#monotonic.nextDue - monotonic);
    if (delay === Infinity) return;
    // The timer just cancelled may have been about to notice the step.
    if (this.#furthest(monotonic) - wall > LARGEST_SMALL_STEP) delay = 0;
    const options = { daemon: this.daemon, followsWall: wallDue !== Infinity };
    this.#timer = inCleanContext((tick) => this.#clock.setTimer(tick, delay, options), this.#tick);
  }

  readonly #tick = (): void => {
    const wall = this.#clock.now();
    const monotonic = this.#clock.monotonic();
    this.#firing = true;
    if (this.#wasSetFarBack(wall, monotonic)) for (const alarm of this.#wall.after(wall)) alarm.reanchor();
    for (const batch of this.#takeDue(wall, monotonic)) this.#fire(batch);
    this.#firing = false;
    this.#setTimer();
  };

  #furthest(monotonic: number): number {
    return Math.max(this.#reached, this.#lastWall + (monotonic - this.#lastMonotonic));
  }

  #wasSetFarBack(wall: number, monotonic: number): boolean {
    this.#reached = this.#furthest(monotonic);
    this.#lastWall = wall;
    this.#lastMonotonic = monotonic;
    if (this.#reached - wall <= LARGEST_SMALL_STEP) return false;
    this.#reached = wall;
    return true;
  }

  // Taken before any fires, so an alarm that re-arms itself in the past waits for the next tick and starves nothing.
  #takeDue(wall: number, monotonic: number): Batch[] {
    const due: Batch[] = [];
    for (;;) {
      const wallLate = wall - this.#wall.nextDue;
      const monotonicLate = monotonic - this.#monotonic.nextDue;
      if (wallLate < 0 && monotonicLate < 0) return due;
      due.push((wallLate >= monotonicLate ? this.#wall : this.#monotonic).shift());
    }
  }

  #fire(batch: Batch): void {
    const onWall = batch.queue === this.#wall;
    for (let alarm = batch.alarms.first; alarm; alarm = batch.alarms.first) {
      batch.queue.delete(alarm, batch);
      try {
        // Read afresh, because the alarm before may have blocked the loop through further slots of this one.
        alarm.fire(Math.max(batch.due, onWall ? this.#clock.now() : this.#clock.monotonic()));
      } catch (error) {
        this.#onFault(error);
      }
    }
  }
}
