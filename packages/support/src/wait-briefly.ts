import { clearTimeout, setTimeout } from 'node:timers';

/** Waits for `work`, but not for longer than `patience`, and tells whether it ended. Nobody has to advance a clock. */
export function waitBriefly(work: PromiseLike<unknown>, patience = 2000): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, patience, false);
    const ended = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    work.then(ended, ended);
  });
}
