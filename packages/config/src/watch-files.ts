import { stat } from 'node:fs/promises';

/** For each path, a text that changes whenever the file or folder does; empty if it is missing or has no content. */
export type Stamps = ReadonlyMap<string, string>;

const POLL_MS = 250;
/** Polls for which the files must stay the same. */
const QUIET_POLLS = 2;
/** The same once a file is missing or empty, as it is in the middle of many a save or deployment. */
const QUIET_POLLS_IF_GONE = 12;

/** Follows symbolic links, so a swap of a directory above the file shows too. */
export async function stampOf(location: string): Promise<string> {
  const found = await stat(location, { bigint: true }).catch(() => undefined);
  if (!found?.isDirectory() && !(found?.isFile() && found.size > 0n)) return '';
  return [found.dev, found.ino, found.size, found.mtimeNs, found.ctimeNs].join();
}

/**
 * Calls `changed` each time the files have changed and come to rest, and again at each poll until it gives `true`.
 * It gets a check that they are still as they were then. Returns a way to stop.
 *
 * This polls because `fs.watch` loses a file that is replaced, and hears nothing on many network and container mounts.
 * The timer is real, since files change in real time whatever the application's clock does.
 */
export function watchFiles(
  loaded: () => Stamps,
  changed: (stillSo: () => Promise<boolean>) => Promise<boolean>,
): () => void {
  const look = async (): Promise<Stamps> =>
    new Map(await Promise.all([...loaded().keys()].map(async (path) => [path, await stampOf(path)] as const)));
  /** A path that `earlier` lacks has been imported since, and is held against what was read of it. */
  const same = (now: Stamps, earlier: Stamps): boolean =>
    [...now].every(([path, stamp]) => stamp === (earlier.get(path) ?? loaded().get(path)));
  let handled = loaded();
  let previous = handled;
  let quiet = 0;
  let stopped = false;
  const timer = setTimeout(() => void poll(), POLL_MS).unref();

  async function poll(): Promise<void> {
    const now = await look();
    quiet = same(now, previous) ? quiet + 1 : 0;
    previous = now;
    const gone = [...now].some(([path, stamp]) => stamp === '' && (handled.get(path) ?? loaded().get(path)));
    if (!stopped && !same(now, handled) && quiet >= (gone ? QUIET_POLLS_IF_GONE : QUIET_POLLS)) {
      if (await changed(async () => same(await look(), now) && !stopped)) handled = now;
    }
    if (!stopped) timer.refresh();
  }

  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}
