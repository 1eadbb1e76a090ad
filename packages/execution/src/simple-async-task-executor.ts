import { InvalidOptionsError, readBoolean, readLimit, readOptions } from '../../support/index.js';
import { type Duration, readDuration } from '../../time/index.js';
import { type EnvironmentOptions, environmentReaders } from './environment.js';
import { PooledTaskExecutor } from './pooled-task-executor.js';

/** Options of a {@link SimpleAsyncTaskExecutor}. */
export interface SimpleAsyncTaskExecutorOptions extends EnvironmentOptions {
  /** The most work at once; the rest waits its turn. Default: no limit, which -1 also means. */
  concurrencyLimit?: number;
  /** Refuses work over the limit instead of letting it wait. Default `false`. */
  rejectTasksWhenLimitReached?: boolean;
  /** Spring's name for `gracePeriod`. */
  taskTerminationTimeout?: Duration;
}

/** Readers of the options that the simple executor and the simple scheduler share. */
export const simpleReaders = { concurrencyLimit: readLimit, taskTerminationTimeout: readDuration };
const readers = { ...environmentReaders, ...simpleReaders, rejectTasksWhenLimitReached: readBoolean };

/** The grace period, under whichever of its two names it was given. */
export function gracePeriodOf(
  subject: string,
  { gracePeriod, taskTerminationTimeout }: { gracePeriod?: number; taskTerminationTimeout?: number },
): number | undefined {
  if (gracePeriod === undefined || taskTerminationTimeout === undefined) return gracePeriod ?? taskTerminationTimeout;
  const message = 'gracePeriod and taskTerminationTimeout are two names of one option. Keep one.';
  throw new InvalidOptionsError(subject, [{ option: '', message }]);
}

/** Starts all work as soon as its submitter has gone on, or as much of it as a limit allows. */
export class SimpleAsyncTaskExecutor extends PooledTaskExecutor {
  constructor(options: SimpleAsyncTaskExecutorOptions = {}) {
    const own = readOptions(new.target.name, options, readers);
    const { concurrencyLimit = Infinity, rejectTasksWhenLimitReached, taskTerminationTimeout, ...environment } = own;
    super({
      ...environment,
      gracePeriod: gracePeriodOf(new.target.name, { gracePeriod: own.gracePeriod, taskTerminationTimeout }),
      coreSize: concurrencyLimit,
      queueCapacity: rejectTasksWhenLimitReached ? 0 : Infinity,
      whyFull: `its concurrencyLimit of ${concurrencyLimit} is reached. Raise it, or submit less.`,
    });
  }
}
