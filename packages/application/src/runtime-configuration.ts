import { inject } from 'inversify';
import { Bean, Configuration, Lifecycle } from '../../context/index.js';
import { StoreOpening, TaskRuntime } from '../../runtime/index.js';
import { TaskRegistry } from '../../scheduling/index.js';
import { IgnoredFeatureWarnings } from './ignored-feature-warnings.js';
import { SettingsConfiguration } from './settings-configuration.js';

/** Drains the executors last, so that other lifecycles can still make `@Async` calls as they stop. */
class ExecutorShutdown extends Lifecycle {
  override readonly phase = Number.MIN_SAFE_INTEGER;

  constructor(@inject(TaskRuntime) private readonly runtime: TaskRuntime) {
    super();
  }

  start(): void {}

  stop(): Promise<void> {
    return this.runtime.pools.stopExecutors();
  }

  override startFailed(): Promise<void> {
    return this.stop();
  }
}

/** Part of every application, so that its schedulers and executors close with it whatever is enabled. */
@Configuration({
  components: [TaskRuntime, IgnoredFeatureWarnings, StoreOpening, ExecutorShutdown, SettingsConfiguration],
})
export class RuntimeConfiguration {
  @Bean(Lifecycle, { inject: [TaskRuntime] })
  taskRuntime(runtime: TaskRuntime): Lifecycle {
    return runtime;
  }

  @Bean(TaskRegistry, { inject: [TaskRuntime] })
  tasks(runtime: TaskRuntime): TaskRegistry {
    return runtime.tasks;
  }
}
