import { inject } from 'inversify';
import {
  ApplicationContext,
  BeanPostProcessor,
  type Class,
  classOf,
  Lifecycle,
  type ManagedBinding,
} from '../../context/index.js';
import { SCHEDULING_CONFIGURERS } from '../../declarations/index.js';
import {
  ASYNC_CONFIGURERS,
  AsyncUncaughtExceptionHandler,
  describeAsyncFields,
  describeRepeatedAsync,
  scheduledMethods,
  usesAsync,
  usesResilience,
} from '../../decorators/index.js';
import { onExecutorThread, TaskDecorator } from '../../execution/index.js';
import { TaskRuntime } from '../../runtime/index.js';
import { ErrorHandler } from '../../scheduling/index.js';

/** Besides configurers. */
const COLLECTED_AT_START: Class[] = [
  ErrorHandler,
  AsyncUncaughtExceptionHandler,
  TaskDecorator,
  Lifecycle,
  BeanPostProcessor,
];

/** Decorators that do nothing until they are enabled. */
interface Feature {
  readonly name: 'Scheduled' | 'Async' | 'Resilience';
  /** Default: its name, as a decorator. */
  readonly written?: string;
  readonly enable: string;
  readonly configurers?: { provides(binding: ManagedBinding): boolean };
  usedBy(type: Class | undefined): boolean;
}

/** Warns of what does nothing on a bound class: its feature is not enabled, it is misplaced, or it was bound too late. */
export class IgnoredFeatureWarnings extends BeanPostProcessor {
  readonly #features: readonly Feature[];
  readonly #warned = new Set<string>();
  readonly #seenClasses = new WeakSet<Class>();
  readonly #seenInstanceOf = new WeakSet<Class>();

  constructor(
    @inject(ApplicationContext) private readonly context: ApplicationContext,
    @inject(TaskRuntime) private readonly runtime: TaskRuntime,
  ) {
    super();
    const usesScheduled = (type: Class | undefined): boolean => scheduledMethods.of(type) !== undefined;
    this.#features = [
      {
        name: 'Scheduled',
        enable: '@EnableScheduling()',
        usedBy: usesScheduled,
        configurers: runtime.beans(SCHEDULING_CONFIGURERS),
      },
      { name: 'Async', enable: '@EnableAsync()', usedBy: usesAsync, configurers: runtime.beans(ASYNC_CONFIGURERS) },
      {
        name: 'Resilience',
        written: '@Retryable or @ConcurrencyLimit',
        enable: '@EnableResilientMethods()',
        usedBy: usesResilience,
      },
    ];
  }

  override bindingAdded(binding: ManagedBinding): void {
    const late = this.runtime.pools.running && this.#describeLate(binding);
    if (late) this.context.logger.warn(late);
    else this.#checkEnabled(binding, binding.type);
    if (binding.type) this.#checkClass(binding, binding.type);
  }

  override processesTransient(type: Class): boolean {
    return this.#features.some(({ usedBy }) => usedBy(type));
  }

  override postProcess(instance: object, binding: ManagedBinding): void {
    const type = classOf(instance);
    if (!binding.typeIsCertain) this.#checkEnabled(binding, type);
    if (!type || this.#seenInstanceOf.has(type)) return;
    this.#seenInstanceOf.add(type);
    this.#checkClass(binding, type);
    this.#warn(describeAsyncFields(type, instance));
  }

  #describeLate(binding: ManagedBinding): string | undefined {
    const { id, type } = binding;
    const tooLate = 'does nothing when bound after the start.';
    if (this.#features.some(({ configurers }) => configurers?.provides(binding))) {
      return `${type?.name} is a configurer, which ${tooLate}`;
    }
    const base = COLLECTED_AT_START.find((one) => id === one || type?.prototype instanceof one);
    const name = type && type !== Object && type !== base ? ` ${type.name}` : '';
    return base && `The ${base.name}${name} ${tooLate} Bind it before bootstrap(), or list it in components.`;
  }

  #checkEnabled(binding: ManagedBinding, type: Class | undefined): void {
    for (const { name, written = `@${name}`, enable, usedBy, configurers } of this.#features) {
      if (this.runtime.enabled.has(name) || this.#warned.has(name)) continue;
      const what = usedBy(type) ? `uses ${written}` : configurers?.provides(binding) && 'is a configurer';
      if (!what) continue;
      this.#warned.add(name);
      this.context.logger.warn(`${type?.name} ${what}, which does nothing without ${enable} on a configuration class.`);
    }
  }

  #checkClass(binding: ManagedBinding, type: Class): void {
    if (this.#seenClasses.has(type)) return;
    this.#seenClasses.add(type);
    this.#warn([...this.context.describeIgnored(type, binding), ...describeRepeatedAsync(type)]);
  }

  #warn(sentences: readonly string[]): void {
    // Each thread would repeat what the application has said.
    if (!onExecutorThread()) for (const sentence of sentences) this.context.logger.warn(sentence);
  }
}
