import { Bean, type Class, Import, type ImportContext, type Module } from '../../context/index.js';
import { EnableAsync, EnableScheduling } from '../../decorators/index.js';
import { PooledTaskExecutor, TaskExecutor } from '../../execution/index.js';
import { DEFAULT_EXECUTOR } from '../../runtime/index.js';
import { PooledTaskScheduler } from '../../schedulers/index.js';
import { TaskScheduler } from '../../scheduling/index.js';
import { readSettings, type Settings } from '../../settings/index.js';

@EnableScheduling()
class SchedulingFromSettings {}

@EnableAsync()
class AsyncFromSettings {}

/** Imports what the settings ask for. The runtime reports their faults. */
@Import({ select })
export class SettingsConfiguration {}

function select({ config }: ImportContext): Module[] {
  const settings = readSettings(config);
  const driven = settings.values['task.annotation-driven'];
  return [
    ...poolsOf(settings),
    ...(driven || settings.declaresTasks ? [SchedulingFromSettings] : []),
    ...(driven ? [AsyncFromSettings] : []),
  ];
}

// As `@Bean` methods, so that they are named, injected, chosen and closed like those written in code.
function poolsOf({ schedulers, executors, executor, values }: Settings): Class[] {
  class PoolsFromSettings {}
  const declare = (id: typeof TaskScheduler | typeof TaskExecutor, name: string, value: () => object): void => {
    const method = `${id.name}(${name})`;
    Object.defineProperty(PoolsFromSettings.prototype, method, { value });
    Bean(id, { name })(PoolsFromSettings.prototype, method, { value });
  };
  const forced = values['task.execution.mode'] === 'force';
  const allExecutors = new Map([...(forced ? [[DEFAULT_EXECUTOR, executor] as const] : []), ...executors]);
  for (const [name, options] of schedulers) declare(TaskScheduler, name, () => new PooledTaskScheduler(options));
  for (const [name, options] of allExecutors) declare(TaskExecutor, name, () => new PooledTaskExecutor(options));
  return schedulers.size + allExecutors.size > 0 ? [PoolsFromSettings] : [];
}
