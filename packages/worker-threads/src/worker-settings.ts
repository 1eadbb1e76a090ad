import { type Config, isSpent } from '../../config/index.js';
import { unlessThrows } from '../../support/index.js';
import type { WorkerSetup } from './worker-protocol.js';

/** The settings of an application as data, so that a thread sees what it saw, whatever has happened to the files since. */
export function settingsOf(config: Config | undefined): Pick<WorkerSetup, 'properties' | 'profiles'> {
  // With the keys that steered the load, the thread would import the files again.
  const entries = config
    ?.entries()
    .filter(({ key }) => !isSpent(key))
    .map(({ key, rawValue }) => [key, valueOf(config, key) ?? rawValue] as const);
  return { properties: Object.fromEntries(entries ?? []), profiles: config?.profiles ?? [] };
}

/** Resolved here where that is safe, because a placeholder may refer to an entry that is overridden and stays behind. */
function valueOf(config: Config, key: string): string | undefined {
  // One that fails does so in the thread too, if it is ever read.
  const value = unlessThrows(() => config.get(key));
  return /\$[<{]/.test(value ?? '') ? undefined : value;
}
