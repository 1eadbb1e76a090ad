import { describeError, printable } from '../../../support/index.js';
import { formatDuration } from '../../../time/index.js';
import { TaskTimeoutError } from '../contracts/run-types.js';
import type { Policies } from '../options/policies.js';
import type { Attempt } from './attempt.js';

/** Bodies that honour their signal have ended by then. */
const UNWINDING = 1000;

/** What a run does when an attempt reaches its limits. */
export interface LimitListener {
  /** The attempt's time is up, and `reason` is about to abort its signal. Called once. */
  timedOut(reason: Error): void;
  /** The attempt gives up its place. */
  abandoned(): void;
}

/** Holds an attempt to its `timeout` and `abandonAfter`, and logs what becomes of a body that outlasts them. */
export class TimeLimits {
  readonly #startedTick: number;
  readonly #timeout: number;
  readonly #abandonAfter: number | undefined;

  constructor(
    private readonly attempt: Attempt,
    { timeout, abandonAfter }: Pick<Policies, 'timeout' | 'abandonAfter'>,
    private readonly listener: LimitListener,
  ) {
    this.#startedTick = attempt.task.host.clock.monotonic();
    this.#timeout = timeout ?? abandonAfter!;
    this.#abandonAfter = abandonAfter;
    this.#arm(0);
  }

  /** The attempt carries on work that has taken `spent` milliseconds elsewhere. */
  backdate(spent: number): void {
    if (this.attempt.overdue) return;
    this.attempt.disarm();
    this.#arm(spent);
  }

  /** The attempt's time is up. */
  timeOut(): void {
    const { attempt } = this;
    if (attempt.overdue) return;
    attempt.overdue = true;
    this.listener.timedOut((attempt.interruption ??= new TaskTimeoutError(attempt.task.name, this.#timeout)));
    attempt.interrupt();
    attempt.after(UNWINDING, () => this.#warnOfStuck(this.#abandonAfter));
  }

  /** The body has settled. */
  settled(failure: { readonly thrown: unknown } | undefined): void {
    const { attempt } = this;
    const took = attempt.task.host.clock.monotonic() - this.#startedTick;
    if (attempt.overdue && failure && !attempt.gaveUpWith(failure.thrown)) {
      this.#warn(`failed after its time was up: ${describeError(failure.thrown)}`);
    } else if (!attempt.overdue && took > this.#timeout + UNWINDING) {
      const times = `took ${formatDuration(Math.round(took))}, past its timeout of ${formatDuration(this.#timeout)}`;
      this.#warn(`${times}. A timeout cannot fire while the event loop is blocked.`);
    }
  }

  #arm(spent: number): void {
    const abandonAfter = this.#abandonAfter;
    this.attempt.after(Math.max(0, this.#timeout - spent), () => this.timeOut());
    if (abandonAfter === undefined) return;
    this.attempt.after(Math.max(0, abandonAfter - spent), () => {
      this.timeOut();
      this.#warn(`was abandoned after ${formatDuration(abandonAfter)}. Its next run may start beside the old body.`);
      this.listener.abandoned();
    });
  }

  #warnOfStuck(abandonAfter: number | undefined): void {
    const until = abandonAfter === undefined ? '' : `, or until ${formatDuration(abandonAfter)} after its start`;
    const advice = `Pass its signal on${abandonAfter === undefined ? ', or set abandonAfter' : ''}.`;
    this.#warn(`is stuck: its time is up, and the body keeps its place until it ends${until}. ${advice}`);
  }

  #warn(text: string): void {
    const { name, host } = this.attempt.task;
    host.logger.warn(`${printable(name)} ${text}`);
  }
}
