import { type Logger, messageOf, printable } from '../../support/index.js';
import type { Reloader } from './reloader.js';
import type { Snapshot } from './snapshot.js';
import { type Stamps, watchFiles } from './watch-files.js';

/** How a configuration is read again. */
export interface Origin {
  readonly read: () => Promise<Snapshot>;
  /** With the `watch` option: all that the latest read looked for, as it was just before. Imports come and go. */
  readonly stamps?: () => Stamps;
}

const KEYS_SHOWN = 10;

/** Reloads whenever the files have changed, and logs the outcome. Returns a way to stop. */
export function watchConfig(
  stamps: () => Stamps,
  read: Origin['read'],
  reloader: Reloader,
  logger: () => Logger,
): () => void {
  let retried: string | undefined;
  return watchFiles(stamps, async (stillSo) => {
    let settled = false;
    let before = reloader.current;
    try {
      const keys = await reloader.reload(async () => {
        before = reloader.current;
        const reading = read();
        await reading.catch(() => undefined);
        // A write that began meanwhile may have been caught halfway: that is neither applied nor reported.
        settled = await stillSo();
        return settled ? reading : undefined;
      });
      const more = keys.length > KEYS_SHOWN ? ` and ${keys.length - KEYS_SHOWN} more` : '';
      const shown = printable(
        keys
          .slice(0, KEYS_SHOWN)
          .map((key) => labelOf(key, [before, reloader.current]))
          .join(', '),
      );
      if (keys.length > 0) logger().info(`Reloaded the configuration. Changed: ${shown}${more}.`);
      retried = undefined;
      return settled;
    } catch (error) {
      const message = `The configuration was edited, but the previous values stay in use. ${messageOf(error)}`;
      if (message !== retried) logger().error(message);
      // A failure to read, such as EMFILE, can pass without another edit.
      retried = isReadFailure(error) ? message : undefined;
      return retried === undefined;
    }
  });
}

/** A line of a wrapped secret reads as a key without a value, so such a key is told by its place. */
function labelOf(key: string, snapshots: readonly Snapshot[]): string {
  const entries = snapshots.flatMap((snapshot) => snapshot.find(key) ?? []);
  return entries.some(({ rawValue }) => /[^=]/.test(rawValue)) ? key : `an empty key at ${entries.at(-1)?.origin}`;
}

function isReadFailure(error: unknown): boolean {
  return ((error as Error).cause as NodeJS.ErrnoException | undefined)?.syscall !== undefined;
}
