import type { ApplicationContext, Class } from '../../context/index.js';
import { type MethodKey, methodOf } from '../../runtime/index.js';
import { labelOf } from './method-metadata.js';

export type Method = (...args: unknown[]) => unknown;

/** What can stand around a method, from the inside out. */
const LAYERS = ['resilience', 'async'] as const;
type Layer = (typeof LAYERS)[number];

const replacements = new WeakMap<Method, { layer: Layer; inner: () => Method }>();

/** What a replaced `@Async` method hands to its executor. */
export function asyncBodyOf(method: Method): Method | undefined {
  const found = replacements.get(method);
  return found?.layer === 'async' ? found.inner() : undefined;
}

/** A method of an instance, and the decorator for whose sake it is replaced. */
interface Replaced {
  readonly type: Class;
  readonly target: object;
  readonly method: MethodKey;
  readonly layer: Layer;
  readonly decorator: string;
}

/** Replaces a method on the instance itself, so that self-calls pass the replacement and `#private` fields work. */
export function replaceMethod(
  context: ApplicationContext,
  { type, target, method, layer, decorator }: Replaced,
  wrap: (inner: () => Method) => Method,
): void {
  const fault = (problem: string): void => context.reportFault(`${labelOf(type, method)}, @${decorator}: ${problem}`);
  const current = (target as Record<MethodKey, Method>)[method];
  if (typeof current !== 'function') return fault('it is not a method.');
  // Looked up for each call, so that a spy which is put on the class later is what runs.
  const inherited = (): Method => Reflect.get(Object.getPrototypeOf(target) as object, method, target) as Method;
  let inner = current === methodOf(type, method) ? inherited : (): Method => current;
  // An instance can outlive its application on the user's container, and is then post-processed by the next.
  for (let old; (old = replacements.get(inner())) && LAYERS.indexOf(old.layer) >= LAYERS.indexOf(layer);) {
    inner = old.inner;
  }
  const value = wrap(inner);
  replacements.set(value, { layer, inner });
  if (!Reflect.defineProperty(target, method, { value, writable: true, configurable: true })) {
    fault('the method cannot be replaced. Do not freeze the instance.');
  }
}
