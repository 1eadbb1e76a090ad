import { inject } from 'inversify';
import {
  ApplicationContext,
  BeanPostProcessor,
  type Class,
  classOf,
  type ManagedBinding,
} from '../../context/index.js';
import { SCHEDULING_CONFIGURERS } from '../../declarations/index.js';
import { ASYNC_CONFIGURERS, asyncMethodsOf, scheduledMethods } from '../../decorators/index.js';
import { TaskRuntime } from '../../runtime/index.js';

/** Warns of decorators and configurers that do nothing: their feature is not enabled, or they were bound too late. */
export class IgnoredFeatureWarnings extends BeanPostProcessor {
  readonly #features;
  readonly #warned = new Set<string>();

  constructor(
    @inject(ApplicationContext) private readonly context: ApplicationContext,
    @inject(TaskRuntime) private readonly runtime: TaskRuntime,
  ) {
    super();
    const scheduledMethodsOf = (type: Class | undefined): unknown => scheduledMethods.of(type);
    this.#features = [
      ['Scheduled', '@EnableScheduling()', scheduledMethodsOf, runtime.beans(SCHEDULING_CONFIGURERS)],
      ['Async', '@EnableAsync()', asyncMethodsOf, runtime.beans(ASYNC_CONFIGURERS)],
    ] as const;
  }

  override bindingAdded(binding: ManagedBinding): void {
    if (this.runtime.pools.running && this.#features.some(([, , , configurers]) => configurers.provides(binding))) {
      this.context.logger.warn(`${binding.type?.name} is a configurer, which does nothing when bound after the start.`);
    } else this.#check(binding, binding.type);
  }

  override processesTransient(type: Class): boolean {
    return this.#features.some(([, , usedBy]) => usedBy(type));
  }

  override postProcess(instance: object, binding: ManagedBinding): void {
    if (!binding.typeIsCertain) this.#check(binding, classOf(instance));
  }

  #check(binding: ManagedBinding, type: Class | undefined): void {
    for (const [decorator, enable, usedBy, configurers] of this.#features) {
      if (this.runtime.enabled.has(decorator) || this.#warned.has(decorator)) continue;
      const what = usedBy(type) ? `uses @${decorator}` : configurers.provides(binding) && 'is a configurer';
      if (!what) continue;
      this.#warned.add(decorator);
      this.context.logger.warn(`${type?.name} ${what}, which does nothing without ${enable} on a configuration class.`);
    }
  }
}
