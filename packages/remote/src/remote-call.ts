import { type LiveArgument, liveArgumentOf, type MethodCall } from '../../execution/index.js';

/** One argument of a {@link RemoteCall}. All but a `'value'` had an `AbortSignal`, which the far side has to supply. */
export type RemoteArgument =
  | { readonly kind: 'value'; readonly value: unknown }
  | { readonly kind: 'signal'; readonly value?: undefined }
  | { readonly kind: 'options'; readonly value: object }
  | { readonly kind: 'context'; readonly value: object; readonly scheduledAt: number };

/** An `@Async` call as data, for another thread or process to run. */
export interface RemoteCall {
  /** `Class.method`. */
  readonly name: string;
  /** Tells instances of one class apart. */
  readonly binding?: string | undefined;
  readonly args: readonly RemoteArgument[];
  /** What the `TaskDecorator`s of the calling side wrote. */
  readonly carrier: Readonly<Record<string, string>>;
}

/** Describes a call. Do it inside the decorators, which may write to its carrier as they run. */
export function describeCall(name: string, call: MethodCall): RemoteCall {
  const { binding, args, carrier } = call;
  return { name, binding, args: args.map(describeArgument), carrier: { ...carrier } };
}

/** The arguments for the body. `relay` gives the live part of the argument at an index. */
export function rebuildArguments(call: RemoteCall, relay: (index: number) => Required<LiveArgument>): unknown[] {
  return call.args.map((argument, index) => {
    if (argument.kind === 'value') return argument.value;
    const { signal, cancel } = relay(index);
    if (argument.kind === 'signal') return signal;
    if (argument.kind === 'options') return { ...argument.value, signal };
    return { ...argument.value, scheduledAt: new Date(argument.scheduledAt), signal, cancel };
  });
}

function describeArgument(argument: unknown): RemoteArgument {
  const live = liveArgumentOf(argument);
  if (!live) return { kind: 'value', value: argument };
  if (live.signal === argument) return { kind: 'signal' };
  const value: Record<string, unknown> = { ...(argument as object) };
  delete value.signal;
  if (!live.cancel) return { kind: 'options', value };
  const data = Object.entries(value).filter(([key, item]) => typeof item !== 'function' && key !== 'scheduledAt');
  const { scheduledAt } = argument as { scheduledAt: Date };
  return { kind: 'context', value: Object.fromEntries(data), scheduledAt: scheduledAt.getTime() };
}
