import { printable } from '../../../support/index.js';
import { formatDuration, type Timer } from '../../../time/index.js';
import { Run } from '../runs/run.js';
import { dateOf } from '../triggers/schedule.js';
import type { TaskHost } from './task-host.js';
import type { Task } from './task.js';

const CHECK_INTERVAL = 5000;
const PERIODS_ALLOWED = 3;
const LEAST_ALLOWED = 30_000;

/** From when on a run is far past its task's period. */
export function longestTolerated(period: number): number {
  return Math.max(period * PERIODS_ALLOWED, LEAST_ALLOWED);
}

/** Warns once of each run that lasts far past its task's period. One timer serves all, and only while runs are pending. */
export class OverrunWatch {
  #timer: Timer | undefined;

  constructor(private readonly host: TaskHost) {}

  watch(): void {
    this.#timer ??= this.host.clock.setTimer(() => this.#check(), CHECK_INTERVAL, { daemon: true });
  }

  stop(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
  }

  #check(): void {
    this.#timer = undefined;
    const { clock, events, logger } = this.host;
    for (const run of this.host.work.list()) {
      if (!(run instanceof Run) || !run.started || run.warnedOfOverrun || run.ended) continue;
      const task = run.task as Task;
      const period = task.pacer.periodAround(run.slot);
      if (period === Infinity) continue;
      const duration = clock.monotonic() - run.startedTick;
      if (duration < longestTolerated(period)) {
        this.watch();
        continue;
      }
      run.warnedOfOverrun = true;
      logger.warn(
        `${printable(task.name)} has been running for ${formatDuration(Math.round(duration))}, far past its period of ` +
          `${formatDuration(Math.round(period))}.` +
          (task.policies.timeout ? '' : ' If it hangs, give it a timeout and pass its signal on.'),
      );
      if (events.observed) events.emit({ type: 'overrun', task, scheduledAt: dateOf(run.slot), duration });
    }
  }
}
