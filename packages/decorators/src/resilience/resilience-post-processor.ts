import { inject } from 'inversify';
import {
  ApplicationContext,
  BeanPostProcessor,
  type Class,
  classOf,
  type Lifecycle,
  type ManagedBinding,
} from '../../../context/index.js';
import {
  Activity,
  consumeCall,
  type Dispatcher,
  dispatcherOf,
  isStream,
  liveArgumentOf,
  PooledTaskExecutor,
  signalsOf,
  TaskRejectedError,
  WatchedPromise,
} from '../../../execution/index.js';
import { type MethodKey, TaskRuntime } from '../../../runtime/index.js';
import { labelOf } from '../method-metadata.js';
import { type Method, replaceMethod } from '../replace-method.js';
import { type Limit, type MethodPolicies, readMethodPolicies } from './method-policies.js';
import { usesResilience } from './resilient-methods.js';
import { retryCall } from './retry-call.js';

/** Puts retries around a method, and inside those its concurrency limit, so that a wait for a retry holds no place. */
export class ResiliencePostProcessor extends BeanPostProcessor implements Lifecycle {
  /** Before that of `@Async`, which so stands outside. */
  override readonly order = -1;
  /** It stops after the work that a shutdown waits for has ended, as that may need its turn under a limit. */
  readonly phase = Number.MIN_SAFE_INTEGER + 1;
  readonly #policies = new WeakMap<Class, Map<MethodKey, MethodPolicies>>();
  /** By singleton; transient instances share those of their class. */
  readonly #pools = new WeakMap<object, Map<MethodKey, Dispatcher>>();
  readonly #closing = new AbortController();
  readonly #stopped = new AbortController();

  constructor(
    @inject(ApplicationContext) private readonly context: ApplicationContext,
    @inject(TaskRuntime) runtime: TaskRuntime,
  ) {
    super();
    runtime.enabled.add('Resilience');
    context.onClose(() => this.#closing.abort());
  }

  override bindingAdded({ type }: ManagedBinding): void {
    if (usesResilience(type)) this.#policiesOf(type!);
  }

  override processesTransient(type: Class): boolean {
    return usesResilience(type);
  }

  override postProcess(target: object, binding: ManagedBinding): void {
    const type = classOf(target);
    if (!type || !usesResilience(type)) return;
    for (const [method, { retry, limit }] of this.#policiesOf(type)) {
      const name = labelOf(type, method);
      const pool = limit && this.#poolOf(binding.singleton ? target : type, { method, name, ...limit });
      const decorator = retry ? 'Retryable' : 'ConcurrencyLimit';
      replaceMethod(this.context, { type, target, method, layer: 'resilience', decorator }, (inner) =>
        this.#around((...args) => inner().apply(target, args), { name, retry, pool }),
      );
    }
  }

  start(): void {}

  stop(): void {
    const message = 'The application was closed before this call had its turn under @ConcurrencyLimit.';
    this.#stopped.abort(new TaskRejectedError('closed', message));
  }

  startFailed(): void {
    this.stop();
  }

  #around(
    body: Method,
    { name, retry, pool }: { name: string; retry: MethodPolicies['retry']; pool: Dispatcher | undefined },
  ): Method {
    return (...args) => {
      const signals = signalsOf(args.map(liveArgumentOf));
      const invoke = (): unknown => {
        const result = body(...args);
        return isStream(result) ? result : consumeCall(result, args);
      };
      const attempt = pool
        ? (): unknown => pool.submitUnlessAborted(invoke, { name, nests: true }, [...signals, this.#stopped.signal])
        : invoke;
      const call = async (): Promise<unknown> =>
        retry
          ? retryCall(attempt, {
              name,
              policy: retry,
              environment: this.context,
              signals,
              shutdown: this.#closing.signal,
            })
          : attempt();
      // It stands between caller and pool, so that only the caller's own `await` lends a place.
      const activity = new Activity();
      return WatchedPromise.of(
        activity.forward(call).finally(() => activity.end()),
        activity,
      );
    };
  }

  #policiesOf(type: Class): Map<MethodKey, MethodPolicies> {
    if (!this.#policies.has(type)) this.#policies.set(type, readMethodPolicies(this.context, type));
    return this.#policies.get(type)!;
  }

  #poolOf(
    owner: object,
    { method, name, limit, queueCapacity }: Limit & { method: MethodKey; name: string },
  ): Dispatcher {
    const pools = this.#pools.get(owner) ?? new Map<MethodKey, Dispatcher>();
    this.#pools.set(owner, pools);
    if (!pools.has(method)) {
      const { clock, logger } = this.context;
      const whyFull = `its limit of ${limit} is reached, and no more calls may wait. Raise the limit or queueCapacity, or call it less.`;
      const options = {
        name: `The @ConcurrencyLimit of ${name}`,
        clock,
        logger,
        coreSize: limit,
        queueCapacity,
        whyFull,
      };
      pools.set(method, dispatcherOf(new PooledTaskExecutor(options))!);
    }
    return pools.get(method)!;
  }
}
