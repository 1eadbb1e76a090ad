import { printable } from '../../support/index.js';
import { formatDuration, type Timer } from '../../time/index.js';
import type { Dispatcher } from './dispatcher.js';
import { listNames } from './work-set.js';

/** Warns once when work has waited in a full pool, and nothing has ended, for a whole interval. */
export class StallWatch {
  stalled = false;
  #timer: Timer | undefined;
  #progressed = false;

  constructor(
    private readonly pool: Dispatcher,
    private readonly interval: number,
  ) {
    pool.onClosed(() => this.#timer?.cancel());
  }

  /** Something had to wait. */
  waiting(): void {
    if (this.#timer || this.stalled) return;
    this.#progressed = false;
    this.#timer = this.pool.environment.clock.setTimer(() => this.#check(), this.interval, { daemon: true });
  }

  /** Something ended. */
  progress(): void {
    this.#progressed = true;
    if (!this.stalled) return;
    this.stalled = false;
    this.waiting();
  }

  #check(): void {
    this.#timer = undefined;
    const all = this.pool.work.list();
    const running = all.filter((work) => work.started);
    if (running.length === all.length) return;
    if (this.#progressed) return this.waiting();
    this.stalled = true;
    const { logger, name } = this.pool.environment;
    logger.warn(
      `${printable(name)} is full and has finished nothing for ${formatDuration(this.interval)}, with ` +
        `${all.length - running.length} waiting. It is held up by ${listNames(running)}. ` +
        'Give that work a timeout, have it use await on calls to this pool, or make the pool larger.',
    );
  }
}
