import { ApplicationContext, Bean, Configuration, Lifecycle } from '../../context/index.js';
import { TaskRuntime } from '../../runtime/index.js';
import { TaskRegistry } from '../../scheduling/index.js';
import { IgnoredFeatureWarnings } from './ignored-feature-warnings.js';
import { openStore } from './open-store.js';
import { SettingsConfiguration } from './settings-configuration.js';
import { StartReview } from './start-review.js';

/** Part of every application, so that its schedulers and executors close with it whatever is enabled. */
@Configuration({ components: [TaskRuntime, IgnoredFeatureWarnings, StartReview, SettingsConfiguration] })
export class RuntimeConfiguration {
  @Bean(Lifecycle, { inject: [TaskRuntime] })
  taskRuntime(runtime: TaskRuntime): Lifecycle {
    return runtime;
  }

  @Bean(Lifecycle, { inject: [ApplicationContext, TaskRuntime] })
  storeOpening(context: ApplicationContext, runtime: TaskRuntime): Lifecycle {
    return { prepare: () => openStore(context, runtime), start() {}, stop() {} };
  }

  /** Drains the executors last, so that other lifecycles can still make `@Async` calls as they stop. */
  @Bean(Lifecycle, { inject: [TaskRuntime] })
  executorShutdown({ pools }: TaskRuntime): Lifecycle {
    const stop = (): Promise<void> => pools.stopExecutors();
    return { phase: Number.MIN_SAFE_INTEGER, start() {}, stop, startFailed: stop };
  }

  @Bean(TaskRegistry, { inject: [TaskRuntime] })
  tasks(runtime: TaskRuntime): TaskRegistry {
    return runtime.tasks;
  }
}
