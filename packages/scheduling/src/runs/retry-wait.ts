import { messageOf, printable } from '../../../support/index.js';
import { formatDuration } from '../../../time/index.js';
import type { Alarm } from '../engine/due-queue.js';
import { retryDelay } from '../options/retry-policy.js';
import { dateOf } from '../triggers/schedule.js';
import type { Run } from './run.js';

/** The runs of daemon schedulers that wait to be retried. If the process ends first, their failure is the last one. */
const endangered = new Set<Run>();

function giveUpEndangered(): void {
  for (const run of [...endangered]) run.stopRetrying();
}

/** The wait between a failed attempt of a run and the next. */
export class RetryWait {
  readonly #delay: number;
  readonly #alarm: Alarm;

  constructor(
    private readonly run: Run,
    retry: () => void,
  ) {
    const { host, policies } = run.task;
    this.#delay = retryDelay(policies.retry!, run.attempts);
    this.#alarm = host.engine.after(this.#delay, () => (this.#release(), retry()));
    if (host.engine.daemon && endangered.add(run).size === 1) process.on('beforeExit', giveUpEndangered);
    host.overruns.watch();
  }

  /** Tells the log and the listeners, which may end the run. */
  announce(): void {
    const { task, attempts: attempt, error, slot } = this.run;
    const { events, logger } = task.host;
    const delay = this.#delay;
    logger.debug(printable(`${task.name} failed (${messageOf(error)}) and is retried in ${formatDuration(delay)}.`));
    if (events.observed) events.emit({ type: 'retry', task, scheduledAt: dateOf(slot), attempt, error, delay });
  }

  cancel(): void {
    this.run.task.host.engine.disarm(this.#alarm);
    this.#release();
  }

  #release(): void {
    if (endangered.delete(this.run) && endangered.size === 0) process.off('beforeExit', giveUpEndangered);
  }
}
