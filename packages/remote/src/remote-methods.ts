import { type ApplicationContext, type Class, classOf, type ManagedBinding } from '../../context/index.js';
import { asyncBodyOf, asyncMethodsOf, AsyncPostProcessor, labelOf } from '../../decorators/index.js';
import { consumeCall, decorate, type TaskDecorator, type TaskExecutor } from '../../execution/index.js';
import { type MethodKey, type Methods, TASK_DECORATORS, TaskRuntime } from '../../runtime/index.js';
import { describeError, printable, quote, SchedulingError } from '../../support/index.js';
import type { RemoteCall } from './remote-call.js';

/** An executor of the container, or the name that `@Async` gives one; `undefined` stands for `@Async()`. */
type Executor = TaskExecutor | string | undefined;

/** Runs, in one container, the bodies of `@Async` calls that were made in another. It knows no transport. */
export class RemoteMethods {
  readonly #runtime: TaskRuntime;
  #decorators: Promise<TaskDecorator[]> | undefined;

  constructor(private readonly context: ApplicationContext) {
    this.#runtime = context.get(TaskRuntime);
  }

  /** Runs the body of `call` inside the container's decorators. Refuses a method that is not declared for `executor`. */
  async invoke(call: RemoteCall, args: readonly unknown[], executor: Executor): Promise<unknown> {
    return (await this.resolve(call, executor))(args);
  }

  /** The first half of {@link invoke}, for a transport that has to tell a missing method from one that fails. */
  async resolve(call: RemoteCall, executor: Executor): Promise<(args: readonly unknown[]) => unknown> {
    const { name } = call;
    const [instance, method] = await this.#find(call, executor);
    const current = instance[method]!;
    // A wrapper around the replaced method would send the call off again.
    const unwrapped = this.#runtime.enabled.has('Async')
      ? (Object.getPrototypeOf(instance) as Methods)[method]!
      : current;
    const body = asyncBodyOf(current) ?? unwrapped;
    const decorators = await (this.#decorators ??= this.#runtime.beans(TASK_DECORATORS).all());
    const task = { name, kind: 'remote', carrier: { ...call.carrier } } as const;
    return (args) => decorate(decorators, () => consumeCall(body.apply(instance, [...args]), args), task)();
  }

  /** Reports, in this container, the failure of a call that nobody awaits. */
  reportUncaught(error: unknown, method: string, args: readonly unknown[]): void {
    if (this.#runtime.enabled.has('Async'))
      this.context.get(AsyncPostProcessor).calls.reportUncaught(error, method, args);
    else this.context.logger.error(`@Async ${printable(method)} failed: ${describeError(error)}`);
  }

  async #find(call: RemoteCall, executor: Executor): Promise<[Methods, MethodKey]> {
    // By instance, or by the class for transient bindings, so that aliases count once.
    const found = new Map<object, [Methods, MethodKey]>();
    for (const binding of this.#candidates(call)) {
      const instance = Object(await binding.resolve()) as Methods;
      const type = classOf(instance);
      const declared = declarationOf(type, call.name);
      if (declared && (await this.#serves(executor, declared[1])))
        found.set(binding.singleton ? instance : type!, [instance, declared[0]]);
    }
    const [first, ...others] = found.values();
    if (first && others.length === 0) return first;
    if (first) {
      throw new SchedulingError(
        'ERR_AMBIGUOUS_BEAN',
        `Several services have the method ${quote(call.name)}. Give their classes, or their beans, different names.`,
      );
    }
    throw new SchedulingError(
      'ERR_REMOTE_METHOD_NOT_FOUND',
      `The container that runs the call has no method ${quote(call.name)} that is declared @Async for this executor. Add its class to the components there.`,
    );
  }

  /** Chosen without building anything. The class of a factory is known only by the name of its binding. */
  #candidates({ name, binding: bindingName }: RemoteCall): ManagedBinding[] {
    const all = this.context.bindings();
    const typed = all.filter(({ type }) => declarationOf(type, name));
    const named = all.filter(
      (binding) =>
        bindingName !== undefined &&
        binding.hasName(bindingName) &&
        (!binding.typeIsCertain || typed.includes(binding)),
    );
    return named.length > 0 ? named : typed;
  }

  async #serves(executor: Executor, declared: string | undefined): Promise<boolean> {
    return executor === (typeof executor === 'object' ? await this.#runtime.executors.select(declared) : declared);
  }
}

function declarationOf(type: Class | undefined, name: string): [MethodKey, string | undefined] | undefined {
  return [...(asyncMethodsOf(type) ?? [])].find(([method]) => labelOf(type!, method) === name);
}
