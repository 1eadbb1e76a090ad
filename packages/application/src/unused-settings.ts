import type { ApplicationContext } from '../../context/index.js';
import type { TaskRuntime } from '../../runtime/index.js';
import { TASKS } from '../../settings/index.js';
import { quote } from '../../support/index.js';

type Selector = TaskRuntime['schedulers' | 'executors'];

/** The keys that describe the pool which is built from the settings. */
const DEFAULT_POOL_KEY = /^task\.\w+\.(pool\.|simple\.|daemon$|thread-name-prefix$)/;

/** Warns of valid settings that nothing reads: their feature is off, or another pool has replaced the one they describe. */
export function warnOfUnusedSettings(context: ApplicationContext, runtime: TaskRuntime): void {
  const { settings, schedulers, executors, enabled } = runtime;
  const keys = [...settings.report.found.values()].flatMap(({ key, value, applies }) =>
    value === undefined || applies === 'never' ? [] : key,
  );
  const poolKeys = (prefix: string): string[] =>
    keys.filter((key) => key.startsWith(prefix) && DEFAULT_POOL_KEY.test(key));
  const among = (...wanted: string[]): string[] => keys.filter((key) => wanted.includes(key));
  const warnOfFeature = ({ kind }: Selector, unused: string[]): void => {
    if (unused.length > 0)
      context.logger.warn(`No effect without ${kind.enabledBy} on a configuration class: ${unused.join(', ')}.`);
  };
  const warnOfPool = (selector: Selector, unused: string[], remedy = ''): void => {
    const successor = unused.length > 0 && successorOf(context, selector);
    if (!successor) return;
    context.logger.warn(
      `No effect: ${unused.join(', ')}. These describe the default ${selector.kind.base.name}, and ${successor}. ` +
        `Set them there instead${remedy}.`,
    );
  };

  if (enabled.has('Scheduled')) warnOfPool(schedulers, poolKeys('task.scheduling.'));
  else {
    // `tasks.add` goes to the chosen scheduler even so.
    const choice = schedulers.byDefault ? [] : among('task.scheduling.scheduler');
    const tasks = context.config.entries(TASKS).some(({ rawValue }) => rawValue !== '') ? [`${TASKS}.*`] : [];
    warnOfFeature(schedulers, [...choice, ...poolKeys('task.scheduling.'), ...tasks]);
  }
  if (enabled.has('Async'))
    warnOfPool(executors, poolKeys('task.execution.'), executors.fallback ? '' : ', or set task.execution.mode=force');
  else {
    const choices = among('task.execution.executor', 'task.execution.exception-handler');
    warnOfFeature(executors, [...choices, ...(executors.fallback ? [] : poolKeys('task.execution.'))]);
  }
}

/** Says what has replaced the pool that is built from the settings, unless something still uses that. */
function successorOf(context: ApplicationContext, selector: Selector): string | undefined {
  const { fallback, byDefault, configured } = selector;
  const isUsed =
    fallback && (fallback === byDefault || selector.uses(fallback) || !context.unreferenced().has(fallback));
  if (isUsed) return undefined;
  if (configured) return 'a configurer has set another';
  return byDefault
    ? `${quote(byDefault.knownNames[0] ?? 'a binding')} has taken its place`
    : "the application's own have taken its place";
}
