import { isDisabled, resolveDefinition } from '../../scheduling/index.js';
import { idOf } from '../../settings/index.js';
import { didYouMean, type Logger, quote } from '../../support/index.js';
import type { Declarations } from './declarations.js';

/** A guess compares all names, so one for each of thousands of overrides would take quadratic time. */
const MOST_GUESSES = 20;

/** Warns of the overrides in the config that reach no task, or fewer than they seem to. */
export function warnOfOverrides(declarations: Declarations, logger: Logger): void {
  const { config, sections } = declarations.reader;
  const overrides = new Map([...sections].filter(([, section]) => !section.declares));
  if (overrides.size === 0) return;
  const names = declarations.names();
  const known = new Set(names.map(idOf));
  // No fault, because the task may belong to a service that is bound later, or only under another profile.
  for (const [index, [, { name, origin }]] of [...overrides].filter(([id]) => !known.has(id)).entries()) {
    const hint = (index < MOST_GUESSES && didYouMean(name, names)) || ' To declare one, add ref and method.';
    logger.warn(`The config (${origin}) overrides ${quote(name)}, but no declared task has that name.${hint}`);
  }
  for (const { declaration, task } of declarations.list()) {
    const { label } = declaration;
    if (!task.name.startsWith(`${label}#`) || task.state === 'disabled' || sections.has(idOf(task.name))) continue;
    const first = overrides.get(idOf(label));
    if (!first || !isDisabled(resolveDefinition(first.applyTo({}), (text) => config.resolve(text), []))) continue;
    logger.warn(
      `The config (${first.origin}) disables ${quote(label)}, but ${quote(task.name)} goes on. ` +
        'Set enabled for that name too, to false or true.',
    );
  }
}
