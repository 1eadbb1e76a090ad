import { inject } from 'inversify';
import {
  ApplicationContext,
  BeanPostProcessor,
  type Class,
  type Lifecycle,
  type ManagedBinding,
} from '../../../context/index.js';
import type { SubmitOptions, TaskExecutor } from '../../../execution/index.js';
import { classOf, type MethodKey, TaskRuntime } from '../../../runtime/index.js';
import { describeError, guard, messageOf, printable } from '../../../support/index.js';
import { labelOf } from '../method-metadata.js';
import { AsyncSetup } from './async-setup.js';
import { type AsyncMethods, asyncMethodsOf } from './async.js';
import { CallPromise } from './call-promise.js';

type Method = (...args: unknown[]) => unknown;

/** An instance can outlive its application on the user's container, and is then post-processed by the next. */
const originals = new WeakMap<Method, Method>();

/** The body behind a replaced `@Async` method. */
export function originalOf(method: Method): Method | undefined {
  return originals.get(method);
}

/** Replaces `@Async` methods on each instance, so that self-calls are asynchronous and `#private` fields work. */
export class AsyncPostProcessor extends BeanPostProcessor implements Lifecycle {
  readonly phase = Number.MIN_SAFE_INTEGER + 1;
  readonly #context: ApplicationContext;
  readonly #runtime: TaskRuntime;
  readonly #methods = new WeakMap<Class, AsyncMethods | undefined>();
  /** The classes whose executors are checked at start. */
  #unchecked: Class[] | undefined = [];
  readonly #setup: AsyncSetup;

  constructor(@inject(ApplicationContext) context: ApplicationContext, @inject(TaskRuntime) runtime: TaskRuntime) {
    super();
    this.#context = context;
    this.#runtime = runtime;
    this.#setup = new AsyncSetup(context, runtime);
    runtime.enabled.add('Async');
    runtime.isAsync = (type, method) => this.#methodsOf(type)?.has(method) ?? false;
  }

  override bindingAdded(binding: ManagedBinding): void {
    this.#methodsOf(binding.type);
  }

  override postProcess(instance: object, binding: ManagedBinding): void {
    const type = classOf(instance);
    for (const [method, executor] of this.#methodsOf(type) ?? []) {
      this.#replace(instance, type!, method, executor, binding.names[0]);
    }
  }

  async prepare(): Promise<void> {
    await this.#runtime.executors.buildAll();
    await this.#setup.finish();
    for (const type of this.#unchecked!) {
      for (const [method, executor] of this.#methodsOf(type)!) {
        try {
          await this.#runtime.executors.select(executor);
        } catch (error) {
          this.#context.reportFault(`${labelOf(type, method)}, @Async: ${messageOf(error)}`, error);
        }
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
    const methods = asyncMethodsOf(type);
    this.#methods.set(type, methods);
    if (methods) this.#unchecked?.push(type);
    return methods;
  }

  #replace(target: object, type: Class, method: MethodKey, executorName: string | undefined, binding?: string): void {
    const name = labelOf(type, method);
    const current = (target as Record<MethodKey, Method>)[method];
    if (typeof current !== 'function') return this.#context.reportFault(`${name}, @Async: it is not a method.`);
    const original = originals.get(current) ?? current;
    const replacement = (...args: unknown[]): Promise<unknown> => {
      const call = { target, method, args, executor: executorName, binding, awaited: false };
      const result = this.#submit(executorName, () => original.apply(target, args), { name, call });
      return CallPromise.follow(result, (error) => this.reportUncaught(error, name, args), call);
    };
    originals.set(replacement, original);
    if (!Reflect.defineProperty(target, method, { value: replacement, writable: true, configurable: true })) {
      this.#context.reportFault(`${name}, @Async: the method cannot be replaced. Do not freeze the instance.`);
    }
  }

  #submit(executorName: string | undefined, body: () => unknown, options: SubmitOptions): Promise<unknown> {
    const { executors } = this.#runtime;
    const { done } = this.#setup;
    try {
      const known = done && executors.ready(executorName);
      if (known) return known.submit(body, options);
    } catch (error) {
      return Promise.reject(error);
    }
    // In a later turn: the caller may be a @postConstruct in the middle of the resolution that builds the executor.
    return (done ? Promise.resolve() : this.#setup.early())
      .then(() => executors.select(executorName))
      .then((executor: TaskExecutor) => executor.submit(body, options));
  }

  /** Reports a failure that nobody awaits. The arguments are not logged: they may hold secrets. */
  reportUncaught(error: unknown, method: string, args: readonly unknown[]): void {
    const { logger } = this.#context;
    const log = (): void => logger.error(`@Async ${printable(method)} failed: ${describeError(error)}`);
    guard(logger, 'The handler of uncaught @Async errors', async () => {
      try {
        const handler = await this.#setup.handler();
        await (handler ? handler.handleUncaughtException(error, method, args) : log());
      } catch (failure) {
        log();
        if (failure !== error) throw failure;
      }
    });
  }
}
