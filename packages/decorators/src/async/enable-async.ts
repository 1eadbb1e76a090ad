import { Bean, ConditionalOnMissingBean, Configuration, Lifecycle } from '../../../context/index.js';
import { PooledTaskExecutor, TaskExecutor } from '../../../execution/index.js';
import { DEFAULT_EXECUTOR, TaskRuntime } from '../../../runtime/index.js';
import { enabling } from '../enabling.js';
import { AsyncPostProcessor } from './async-post-processor.js';

@Configuration({ components: [TaskRuntime, AsyncPostProcessor] })
class AsyncConfiguration {
  @Bean(Lifecycle, { inject: [AsyncPostProcessor] })
  asyncMethods(processor: AsyncPostProcessor): Lifecycle {
    return processor;
  }

  @Bean(TaskExecutor, { name: DEFAULT_EXECUTOR, inject: [TaskRuntime] })
  @ConditionalOnMissingBean(TaskExecutor)
  executor({ settings }: TaskRuntime): TaskExecutor {
    return new PooledTaskExecutor(settings.executor);
  }
}

/** Hands every call of an `@Async` method in the container to an executor. Enabling twice changes nothing. */
export function EnableAsync(): ClassDecorator;
export function EnableAsync(...args: unknown[]): ClassDecorator {
  return enabling(AsyncConfiguration, { name: 'EnableAsync', prefix: 'task.execution', args });
}
