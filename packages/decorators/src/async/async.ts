import { types } from 'node:util';
import { assertLegacyDecorator, type Class, lifecycleMethodsOf, lineage } from '../../../context/index.js';
import type { MethodKey } from '../../../runtime/index.js';
import { printable, SchedulingError } from '../../../support/index.js';
import { labelOf, MethodMetadata } from '../method-metadata.js';

/** Decorates a class, or a method that returns a promise or nothing. */
export interface AsyncDecorator {
  /** On a class. */
  (target: Class): void;
  /** On a method. */
  <Method extends (...args: never[]) => PromiseLike<unknown> | void>(
    target: object,
    method: string | symbol,
    descriptor?: TypedPropertyDescriptor<Method>,
  ): void;
}

/** Told of each failed `@Async` call that nobody awaits. Bind one under this class to replace the default, which logs. */
export abstract class AsyncUncaughtExceptionHandler {
  /** `method` is `Class.method`. */
  abstract handleUncaughtException(error: unknown, method: string, args: readonly unknown[]): unknown;
}

/** The executor's name for each asynchronous method; `undefined` stands for the default executor. */
export type AsyncMethods = ReadonlyMap<MethodKey, string | undefined>;

const onMethods = new MethodMetadata<string | undefined>('Async');
const onClasses = new WeakMap<object, (string | undefined)[]>();

/** Hands each call to an executor: the one of that name, or the default. On a class it covers every method but generators. */
export function Async(executor?: string): AsyncDecorator;
export function Async(executor?: unknown, ...extra: unknown[]): AsyncDecorator {
  if (extra.length > 0 || (executor !== undefined && typeof executor !== 'string')) {
    throw new SchedulingError('ERR_INVALID_DECORATOR', "Write @Async(), or @Async('name') with an executor's name.");
  }
  return (...args: unknown[]) => {
    assertLegacyDecorator('Async', args);
    if (typeof args[0] === 'function' && args[1] === undefined)
      onClasses.set(args[0], [executor, ...(onClasses.get(args[0]) ?? [])]);
    else onMethods.record(args, executor);
  };
}

/** The asynchronous methods of a class, if it has any. */
export function asyncMethodsOf(type: Class | undefined): AsyncMethods | undefined {
  if (!type) return undefined;
  const methods = ordinaryMethodsOf(type);
  for (const [method, [executor]] of onMethods.of(type) ?? []) methods.set(method, executor);
  return methods.size > 0 ? methods : undefined;
}

/** A sentence for the class, and for each method, on which several `@Async` name different executors. */
export function describeRepeatedAsync(type: Class): string[] {
  const uses = [
    ...lineage(type).map((link) => [(link as Class).name, onClasses.get(link)] as const),
    ...[...(onMethods.of(type) ?? [])].map(([method, executors]) => [labelOf(type, method), executors] as const),
  ];
  return uses
    .filter(([, executors]) => new Set(executors).size > 1)
    .map(([label]) => `${printable(label)} has several @Async, and only the first counts. Remove the others.`);
}

/** A sentence that names the async functions in the fields of an instance, which `@Async` on its class passes over. */
export function describeAsyncFields(type: Class, instance: object): string[] {
  const links = lineage(type);
  const decorated = links.findIndex((link) => onClasses.has(link));
  if (decorated < 0) return [];
  const sourceOf = (code: unknown): string => Function.prototype.toString.call(code);
  const source = links.slice(decorated).map(sourceOf).join();
  const covered = asyncMethodsOf(type);
  // A function that is not written in the class was given to it, and is none of its methods.
  const fields = Object.entries(Object.getOwnPropertyDescriptors(instance))
    .filter(
      ([name, { value }]) => types.isAsyncFunction(value) && !covered?.has(name) && source.includes(sourceOf(value)),
    )
    .map(([name]) => name);
  if (fields.length === 0) return [];
  return [
    printable(
      `@Async on ${type.name} does not cover ${fields.join(', ')}, as fields are not methods. Write each as a method, or give it an @Async of its own.`,
    ),
  ];
}

/** Whether `@Async` stands on a class, a base of it or a method, though it may cover nothing. */
export function usesAsync(type: Class | undefined): boolean {
  return type !== undefined && (onMethods.of(type) !== undefined || lineage(type).some((link) => onClasses.has(link)));
}

/** Its caller iterates over what it returns, and cannot do that with a promise. */
function isGenerator(method: object): boolean {
  // Compiled for ES2017 or less, an async generator is a function that hands its body to a helper.
  const compiled = /^[^{]*\{\s*return [\w.$(), ]*__asyncGenerator\)?\(/;
  return types.isGeneratorFunction(method) || compiled.test(Function.prototype.toString.call(method));
}

/**
 * The methods of a decorated class and its subclasses, each with the executor of the nearest decorated class. Those it
 * inherits (an `EventEmitter`'s, say) and those that the container or the language calls have to stay synchronous.
 */
function ordinaryMethodsOf(type: Class): Map<MethodKey, string | undefined> {
  const methods = new Map<MethodKey, string | undefined>();
  let decorated: object | undefined;
  for (const link of lineage(type)) {
    if (onClasses.has(link)) decorated = link;
    if (!decorated) continue;
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors((link as Class).prototype))) {
      if (typeof value === 'function' && !isGenerator(value)) methods.set(name, onClasses.get(decorated)![0]);
      else methods.delete(name);
    }
  }
  if (!decorated) return methods;
  const hooks = lineage(type).flatMap((link) => lifecycleMethodsOf(link as Class));
  for (const name of ['constructor', 'toString', 'toJSON', 'valueOf', ...hooks]) methods.delete(name);
  return methods;
}
