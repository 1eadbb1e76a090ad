import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../../config/index.js';
import type { ApplicationContext } from '../../context/index.js';
import { InvalidOptionsError, printable } from '../../support/index.js';
import { readSettings, type Settings } from './read-settings.js';
import { TASKS } from './setting-table.js';

/** What a running application knows of its own start. */
interface Started {
  /** Whether it schedules what is declared. */
  schedules(): boolean;
  /** What else was decided at start, and would be decided otherwise under `config`. */
  outdatedBy(config: Config): string[];
}

/** Makes a faulty setting veto a reload, and logs the changes that need a restart. Gives the way to stop. */
export function guardSettings(
  { config, logger }: ApplicationContext,
  running: Settings,
  { schedules, outdatedBy }: Started,
): () => void {
  let latest = running;
  return config.joinReload((candidate) => {
    const next = readSettings(candidate);
    const { faults, warnings } = next.report;
    const refusals = faults.map(({ message }) => ({ option: '', message }));
    if (refusals.length > 0) throw new InvalidOptionsError('Settings', refusals);
    const known = outdatedBy(config);
    return () => {
      for (const warning of warnings) if (!latest.report.warnings.includes(warning)) logger.warn(warning);
      // Each is said once, and not when it goes back to the value in use.
      const edited = changesOf(latest, next);
      const pending = [...changesOf(running, next)].flatMap(([id, key]) => (edited.has(id) ? key : []));
      if (next.declaresTasks && !latest.declaresTasks && !schedules()) pending.push(TASKS);
      pending.push(...outdatedBy(candidate).filter((subject) => !known.includes(subject)));
      if (pending.length > 0) logger.warn(`Restart to apply the change of ${printable(pending.join(', '))}.`);
      latest = next;
    };
  });
}

function changesOf({ report: before }: Settings, { report: after }: Settings): Map<string, string> {
  const changed = [...before.found, ...after.found].filter(
    ([id, { applies }]) =>
      applies === 'restart' && !isDeepStrictEqual(before.found.get(id)?.value, after.found.get(id)?.value),
  );
  return new Map(changed.map(([id, { key }]) => [id, key]));
}
