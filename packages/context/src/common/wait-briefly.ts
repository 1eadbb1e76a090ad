const PATIENCE_MILLISECONDS = 2000;

/**
 * Waits for work that is under way when the application closes, but not for long: that work may itself be awaiting
 * `close()`. It uses real time, since nobody may be advancing a virtual clock. Tells whether the work ended.
 */
export function waitBriefly(work: PromiseLike<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, PATIENCE_MILLISECONDS, false);
    const ended = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    work.then(ended, ended);
  });
}
