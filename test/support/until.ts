import { setTimeout as sleep } from 'node:timers/promises';

/** Asks until `find` gives something. The deadline is only for what will never happen. */
export async function until<Found>(
  what: string,
  find: () => Found | undefined | false | Promise<Found | undefined | false>,
  patience = 60_000,
): Promise<Found> {
  for (const deadline = Date.now() + patience; ; await sleep(40)) {
    const found = await find();
    if (found) return found;
    if (Date.now() > deadline) throw new Error(`Waited in vain for ${what}.`);
  }
}
