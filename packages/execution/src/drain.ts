import { setImmediate } from 'node:timers';
import { type CallOptions, printable, warnOfIgnored } from '../../support/index.js';
import { formatDuration, parseDuration } from '../../time/index.js';
import { Activity } from './activity.js';
import type { Environment } from './environment.js';
import type { CloseOptions } from './task-executor.js';
import { WatchedPromise } from './watched-promise.js';
import { listNames, type WorkSet } from './work-set.js';

/** A scheduler or an executor, as a shutdown sees it. */
export interface Drainable {
  readonly environment: Environment;
  readonly work: WorkSet;
}

// Enough for the caller of `close()` to have begun to await it, also through `return close()` or `Promise.all`.
const TURNS_TO_AWAIT = 16;

const CLOSE: CallOptions = { method: 'close()', known: ['gracePeriod'], example: "{ gracePeriod: '10s' }" };

/** The grace period that a call of `close()` asks for. */
export function readCloseOptions(options: CloseOptions | undefined, { logger, gracePeriod }: Environment): number {
  warnOfIgnored(logger, options, CLOSE);
  return parseDuration(options?.gracePeriod ?? gracePeriod);
}

/**
 * Waits until `owner` and its `peers`, which may still hand it work, are idle at the same time. If the grace period ends
 * first, it names and abandons what is left of the owner's work.
 */
export async function drain(owner: Drainable, gracePeriod: number, peers: readonly Drainable[] = []): Promise<void> {
  const { clock, logger, name, dropsQueued } = owner.environment;
  const busy = (): Drainable | undefined => [owner, ...peers].find(({ work }) => !work.idle);
  // A task that closes its own scheduler has to be recognised before even a grace period of zero ends.
  for (let turn = 0; turn < TURNS_TO_AWAIT; turn++) await undefined;
  const dropped = dropsQueued ? owner.work.dropQueued() : [];
  if (dropped.length > 0) {
    logger.warn(`${printable(name)} dropped its queue, as await-termination is false: ${listNames(dropped)}.`);
  }
  if (gracePeriod > 0 && busy()) {
    await new Promise<void>((resolve) => {
      const timer = clock.setTimer(resolve, gracePeriod);
      const check = async (): Promise<void> => {
        for (let other = busy(); other; other = busy()) await other.work.whenIdle();
        timer.cancel();
        resolve();
      };
      void check();
    });
  }
  const left = owner.work.list();
  if (left.length === 0) return;
  const running = left.filter((work) => work.started);
  const queued = left.filter((work) => !work.started);
  logger.warn(
    `${printable(name)} closed after a grace period of ${formatDuration(gracePeriod)}.` +
      (running.length > 0 ? ` Did not end, and were told to abort: ${listNames(running)}.` : '') +
      (queued.length > 0 ? ` Never started, and were rejected: ${listNames(queued)}.` : ''),
  );
  owner.work.abandon();
  // Lets bodies that honour their signal unwind before the services they use are destroyed.
  await new Promise((resolve) => setImmediate(resolve));
}

/** The result of one call of `close()`. Work in `sets` that awaits it is not waited for, which would be a deadlock. */
export function closing(close: () => Promise<void>, sets: () => readonly WorkSet[]): Promise<void> {
  const activity = new Activity();
  activity.onAwaited = () => {
    for (const awaiter of [...activity.awaiters()]) for (const set of sets()) set.excuse(awaiter);
  };
  const closed = activity.forward(close).finally(() => activity.end());
  return WatchedPromise.of(closed, activity, { settlers: 'nowhere' });
}
