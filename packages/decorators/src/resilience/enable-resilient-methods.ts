import { Bean, Configuration, Lifecycle } from '../../../context/index.js';
import { TaskRuntime } from '../../../runtime/index.js';
import { enabling } from '../enabling.js';
import { ResiliencePostProcessor } from './resilience-post-processor.js';

@Configuration({ components: [TaskRuntime, ResiliencePostProcessor] })
class ResilienceConfiguration {
  @Bean(Lifecycle, { inject: [ResiliencePostProcessor] })
  resilientMethods(processor: ResiliencePostProcessor): Lifecycle {
    return processor;
  }
}

/** Turns on `@Retryable` and `@ConcurrencyLimit` in the container. Enabling twice changes nothing. */
export function EnableResilientMethods(): ClassDecorator;
export function EnableResilientMethods(...args: unknown[]): ClassDecorator {
  return enabling(ResilienceConfiguration, { name: 'EnableResilientMethods', args });
}
