import type { Config, ConfigEntry } from '../../config/index.js';
import { unlessThrows } from '../../support/index.js';
import type { WorkerSetup } from './worker-protocol.js';

/** The settings of an application as data, so that a thread sees what it saw, whatever has happened to the files since. */
export function settingsOf(config: Config | undefined): Pick<WorkerSetup, 'layers' | 'profiles'> {
  const layers = config?.layers().map((layer) => layer.map((entry) => resolved(config, entry)));
  return { layers: layers ?? [], profiles: config?.profiles ?? [] };
}

/** Resolved here where that is safe, so that the thread draws no random value of its own. */
function resolved(config: Config, entry: ConfigEntry): ConfigEntry {
  // One that fails does so in the thread too, if it is ever read.
  const rawValue = unlessThrows(() => config.textOf(entry));
  return rawValue === undefined || /\$[<{]/.test(rawValue) ? entry : { ...entry, rawValue };
}
