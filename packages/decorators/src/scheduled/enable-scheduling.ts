import { Bean, ConditionalOnMissingBean, Configuration, Lifecycle } from '../../../context/index.js';
import { DEFAULT_SCHEDULER, TaskRuntime } from '../../../runtime/index.js';
import { PooledTaskScheduler } from '../../../schedulers/index.js';
import { TaskScheduler } from '../../../scheduling/index.js';
import { enabling } from '../enabling.js';
import { ScheduledPostProcessor } from './scheduled-post-processor.js';

@Configuration({ components: [TaskRuntime, ScheduledPostProcessor] })
class SchedulingConfiguration {
  @Bean(Lifecycle, { inject: [ScheduledPostProcessor] })
  scheduledTasks(processor: ScheduledPostProcessor): Lifecycle {
    return processor;
  }

  @Bean(TaskScheduler, { name: DEFAULT_SCHEDULER, inject: [TaskRuntime] })
  @ConditionalOnMissingBean(TaskScheduler)
  scheduler({ settings }: TaskRuntime): TaskScheduler {
    return new PooledTaskScheduler(settings.scheduler);
  }
}

/** Schedules every `@Scheduled` method in the container. Enabling twice changes nothing. */
export function EnableScheduling(): ClassDecorator;
export function EnableScheduling(...args: unknown[]): ClassDecorator {
  return enabling(SchedulingConfiguration, { name: 'EnableScheduling', prefix: 'task.scheduling', args });
}
