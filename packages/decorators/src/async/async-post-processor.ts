import { inject } from 'inversify';
import {
  ApplicationContext,
  BeanPostProcessor,
  type Class,
  classOf,
  type Lifecycle,
  type ManagedBinding,
} from '../../../context/index.js';
import { consumeCall, isStream, type MethodCall } from '../../../execution/index.js';
import { TaskRuntime } from '../../../runtime/index.js';
import { labelOf } from '../method-metadata.js';
import { replaceMethod } from '../replace-method.js';
import { AsyncCalls } from './async-calls.js';
import { AsyncSetup } from './async-setup.js';
import { type AsyncMethods, asyncMethodsOf } from './async.js';

/** Replaces the `@Async` methods of each instance. */
export class AsyncPostProcessor extends BeanPostProcessor implements Lifecycle {
  readonly phase = Number.MIN_SAFE_INTEGER + 1;
  readonly #methods = new WeakMap<Class, AsyncMethods | undefined>();
  /** The classes whose executors are checked at start. */
  #unchecked: Class[] | undefined = [];
  readonly #setup: AsyncSetup;
  readonly calls: AsyncCalls;

  constructor(
    @inject(ApplicationContext) private readonly context: ApplicationContext,
    @inject(TaskRuntime) private readonly runtime: TaskRuntime,
  ) {
    super();
    this.#setup = new AsyncSetup(context, runtime);
    this.calls = new AsyncCalls(context, runtime.executors, this.#setup);
    runtime.enabled.add('Async');
    runtime.asyncOf = (type, method) => {
      const methods = this.#methodsOf(type);
      return methods?.has(method) ? { executor: methods.get(method) } : undefined;
    };
  }

  override bindingAdded(binding: ManagedBinding): void {
    this.#methodsOf(binding.type);
  }

  override processesTransient(type: Class): boolean {
    return asyncMethodsOf(type) !== undefined;
  }

  override postProcess(instance: object, binding: ManagedBinding): void {
    const type = classOf(instance);
    for (const [method, executor] of this.#methodsOf(type) ?? []) {
      this.#replace(type!, binding, { target: instance, method, executor });
    }
  }

  async prepare(): Promise<void> {
    await this.runtime.executors.buildAll();
    await this.#setup.finish();
    for (const type of this.#unchecked!) {
      for (const [method, executor] of this.#methodsOf(type)!) {
        await this.context.attempt(`${labelOf(type, method)}, @Async`, () => this.runtime.executors.select(executor));
      }
    }
    this.#unchecked = undefined;
    await this.#setup.handler();
  }

  start(): void {}

  stop(): void {}

  #methodsOf(type: Class | undefined): AsyncMethods | undefined {
    if (!type) return undefined;
    if (this.#methods.has(type)) return this.#methods.get(type);
    const methods = this.#setup.withoutEmptyNames(asyncMethodsOf(type));
    this.#methods.set(type, methods);
    if (methods) this.#unchecked?.push(type);
    return methods;
  }

  #replace(type: Class, source: ManagedBinding, { target, method, executor }: Omit<MethodCall, 'args'>): void {
    const name = labelOf(type, method);
    let binding: string | undefined;
    const replaced = { type, target, method, layer: 'async', decorator: 'Async' } as const;
    replaceMethod(this.context, replaced, (inner) => (...args) => {
      // Not earlier: the name behind a `when(…)` is known only once the instance has been asked for.
      binding ??= source.knownNames[0];
      const body = inner();
      return this.calls.call(name, { target, method, args, executor, binding, observed: false }, (signal) => {
        const result = body.apply(target, args);
        return isStream(result) ? result : consumeCall(result, args, signal);
      });
    });
  }
}
