import type { ApplicationContext } from '../../../context/index.js';
import type { TaskExecutor } from '../../../execution/index.js';
import { bindingsNamed, methodNamesOf, type TaskRuntime, theOneNamed } from '../../../runtime/index.js';
import {
  didYouMean,
  isBlank,
  messageOf,
  quote,
  readCallback,
  type Reader,
  readObjectWith,
  SchedulingError,
  unlessThrows,
} from '../../../support/index.js';
import { formatDuration } from '../../../time/index.js';
import { ASYNC_CONFIGURERS, type AsyncConfigurer } from './async-configurer.js';
import { type AsyncMethods, AsyncUncaughtExceptionHandler } from './async.js';

const LONGEST_WAIT = 5000;
const readExecutor = readObjectWith<TaskExecutor>('submit');
const readHandler = readCallback<AsyncUncaughtExceptionHandler>('handleUncaughtException');

/** Puts the configurer's choices and the task decorators in place before the first `@Async` call, however early. */
export class AsyncSetup {
  /** Whether calls can go straight to their executor. */
  done = false;
  #early: Promise<void> | undefined;
  #configuring: Promise<void> | undefined;
  #configuredHandler: AsyncUncaughtExceptionHandler | undefined;
  #boundHandler: Promise<AsyncUncaughtExceptionHandler | undefined> | undefined;

  constructor(
    private readonly context: ApplicationContext,
    private readonly runtime: TaskRuntime,
  ) {
    runtime.beans(ASYNC_CONFIGURERS);
  }

  /** `methods`, with the default executor for a name that is empty. A placeholder at fault shows when it is selected. */
  withoutEmptyNames(methods: AsyncMethods | undefined): AsyncMethods | undefined {
    const isEmpty = (name = ''): boolean => isBlank(unlessThrows(() => this.runtime.executors.resolveName(name)));
    return methods && new Map([...methods].map(([method, name]) => [method, isEmpty(name) ? undefined : name]));
  }

  /** What a call waits for while singletons are still being built. */
  early(): Promise<void> {
    return (this.#early ??= new Promise((resolve, reject) => {
      const { clock, logger } = this.context;
      // What is waited for may itself depend on the service that awaits the call.
      const timer = clock.setTimer(() => {
        logger.warn(
          `An @Async call made during the start has waited ${formatDuration(LONGEST_WAIT)} for the AsyncConfigurer ` +
            'or a TaskDecorator, and goes on without. Do not await it in a service that one of those depends on.',
        );
        resolve();
      }, LONGEST_WAIT);
      void Promise.all([this.#configure({ duringStart: true }), this.runtime.attachDecorators({ duringStart: true })])
        .finally(() => timer.cancel())
        .then(() => resolve(), reject);
    }));
  }

  /** Every singleton is ready. */
  async finish(): Promise<void> {
    // Each by itself, so that one start names every fault. The runtime reports those of decorators.
    await this.#configure().catch((error: unknown) => this.context.reportFault(messageOf(error), error));
    await this.runtime.attachDecorators().catch(() => {});
    await this.#early?.catch(() => {});
    this.done = true;
  }

  async handler(): Promise<AsyncUncaughtExceptionHandler | undefined> {
    return this.#configuredHandler ?? (this.#boundHandler ??= this.#findHandler());
  }

  async #findHandler(): Promise<AsyncUncaughtExceptionHandler | undefined> {
    const choice = this.runtime.settings.chosen.exceptionHandler;
    if (!choice)
      return this.runtime.beans({ base: AsyncUncaughtExceptionHandler, method: 'handleUncaughtException' }).single();
    const { name, label } = choice;
    const bindings = this.context.bindings();
    const missing = (): string => {
      const names = bindings.flatMap((binding) => binding.knownNames);
      return `There is no bean named ${quote(name)}.${didYouMean(name, names)}`;
    };
    return this.context.attempt(label, async () => {
      // One bean under two ids is still one handler.
      const found = new Set(await Promise.all(bindingsNamed(bindings, name).map((binding) => binding.resolve())));
      return readHandler(theOneNamed([...found], name, missing));
    });
  }

  async #configure(options?: { duringStart: boolean }): Promise<void> {
    const configurer = await this.runtime.beans(ASYNC_CONFIGURERS).single(options);
    if (configurer) await (this.#configuring ??= this.#apply(configurer));
  }

  async #apply(configurer: AsyncConfigurer): Promise<void> {
    const answers = configurer.getAsyncExecutor ?? configurer.getAsyncUncaughtExceptionHandler;
    if (!answers && methodNamesOf(configurer).length > 0) {
      this.context.logger.warn(
        `${configurer.constructor.name} is an AsyncConfigurer none of whose methods is called. ` +
          'Name one getAsyncExecutor() or getAsyncUncaughtExceptionHandler().',
      );
    }
    const executor = await ask(configurer, 'getAsyncExecutor', readExecutor);
    if (executor) this.runtime.pools.add((this.runtime.executors.configured = executor), 'asyncExecutor');
    this.#configuredHandler = await ask(configurer, 'getAsyncUncaughtExceptionHandler', readHandler);
  }
}

async function ask<Value>(
  configurer: AsyncConfigurer,
  method: keyof AsyncConfigurer,
  read: Reader<Value>,
): Promise<Value | undefined> {
  try {
    const answer: unknown = await configurer[method]?.();
    return answer === undefined || answer === null ? undefined : read(answer);
  } catch (cause) {
    const message = `${configurer.constructor.name}.${method}: ${messageOf(cause)}`;
    throw new SchedulingError('ERR_INVALID_BEAN', message, { cause });
  }
}
