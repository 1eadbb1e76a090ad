import { isDeepStrictEqual } from 'node:util';
import type { ApplicationContext } from '../../context/index.js';
import { InvalidOptionsError, printable } from '../../support/index.js';
import { type LiveSettings, readSettings, type Settings } from './read-settings.js';
import { TASKS } from './setting-table.js';

/** Makes a faulty setting veto a reload, and logs the changes that need a restart. Gives the way to stop. */
export function guardSettings(
  context: ApplicationContext,
  running: Settings,
  { schedules, apply }: { schedules(): boolean; apply(settings: LiveSettings): void },
): () => void {
  const { config, logger, decisions } = context;
  let latest = running;
  return config.joinReload((candidate) => {
    const next = readSettings(candidate);
    const { faults, warnings, notes } = next.report;
    const refusals = faults.map(({ message }) => ({ option: '', message }));
    if (refusals.length > 0) throw new InvalidOptionsError('Settings', refusals);
    const known = decisions.outdatedBy(config);
    return () => {
      for (const warning of warnings) if (!latest.report.warnings.includes(warning)) logger.warn(warning);
      for (const note of notes) if (!latest.report.notes.includes(note)) logger.info(note);
      // Each is said once, and not when it goes back to the value in use.
      const edited = changesOf(latest, next);
      const pending = [...changesOf(running, next)].flatMap(([id, key]) => (edited.has(id) ? key : []));
      if (next.declaresTasks && !latest.declaresTasks && !schedules()) pending.push(TASKS);
      pending.push(...decisions.outdatedBy(candidate).filter((subject) => !known.includes(subject)));
      if (pending.length > 0) logger.warn(`Restart to apply the change of ${printable(pending.join(', '))}.`);
      latest = next;
      // Otherwise they are applied together with the declared tasks.
      if (!schedules()) apply({ enabled: next.enabled, zone: next.zone });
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
