import type { CloseOptions } from '../../../execution/index.js';
import { plainOptions } from '../../../support/index.js';
import type { Duration, TimeUnit } from '../../../time/index.js';
import { taskOptionReaders } from '../options/policies.js';
import type { TaskOptions } from '../options/task-options.js';
import { PeriodicTrigger } from '../triggers/built-in-triggers.js';
import type { Trigger } from '../triggers/trigger.js';
import type { TaskFunction } from './run-types.js';
import type { ScheduledTask } from './scheduled-task.js';

const PERIODIC_OPTIONS = [...Object.keys(taskOptionReaders), 'initialDelay'];

/** Options of a task with a fixed rate or delay. */
export interface PeriodicTaskOptions extends TaskOptions {
  /** The wait before the first run. Default 0. */
  initialDelay?: Duration;
}

/** Runs functions at set times. Also the service identifier. */
export abstract class TaskScheduler {
  /** Runs `fn` whenever the trigger says, or once at a date. A past date runs at once. */
  abstract schedule(fn: TaskFunction, trigger: Trigger | Date, options?: TaskOptions): ScheduledTask;

  /** Runs `fn` every `period`, from start to start, without drift. */
  scheduleAtFixedRate(fn: TaskFunction, period: Duration, options: PeriodicTaskOptions = {}): ScheduledTask {
    const { initialDelay, ...rest } = plainOptions(options, PERIODIC_OPTIONS);
    return this.schedule(
      fn,
      new PeriodicTrigger(period, { fixedRate: true, initialDelay, timeUnit: rest.timeUnit as TimeUnit }),
      rest,
    );
  }

  /** Runs `fn` again `delay` after each run has ended. */
  scheduleWithFixedDelay(fn: TaskFunction, delay: Duration, options: PeriodicTaskOptions = {}): ScheduledTask {
    const { initialDelay, ...rest } = plainOptions(options, PERIODIC_OPTIONS);
    return this.schedule(fn, new PeriodicTrigger(delay, { initialDelay, timeUnit: rest.timeUnit as TimeUnit }), rest);
  }

  /** Cancels every task, waits for runs during the grace period, then aborts their signals. */
  abstract close(options?: CloseOptions): Promise<void>;
}
