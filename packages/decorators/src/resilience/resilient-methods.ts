import type { Class } from '../../../context/index.js';
import type { Placeholder, RetryOptions } from '../../../scheduling/index.js';
import { SchedulingError } from '../../../support/index.js';
import { MethodMetadata } from '../method-metadata.js';

/** Decorates a method that returns a promise or nothing. */
export type ResilientDecorator = <Method extends (...args: never[]) => PromiseLike<unknown> | void>(
  target: object,
  method: string | symbol,
  descriptor?: TypedPropertyDescriptor<Method>,
) => void;

/** Options of `@ConcurrencyLimit`. */
export interface ConcurrencyLimitOptions {
  /** How many calls may wait for their turn; more are rejected. Default 100,000. */
  queueCapacity?: number | Placeholder;
}

/** What the decorators were given, not yet validated. */
export const retryableMethods = new MethodMetadata<unknown>('Retryable');
export const limitedMethods = new MethodMetadata<{ limit: unknown; options: unknown }>('ConcurrencyLimit');

/** Calls the method again when it fails. It needs `@EnableResilientMethods()`. */
export function Retryable(options?: RetryOptions): ResilientDecorator;
export function Retryable(options: unknown = {}, ...extra: unknown[]): ResilientDecorator {
  if (extra.length > 0 || typeof options === 'function') {
    throw new SchedulingError('ERR_INVALID_DECORATOR', 'Write @Retryable(), or @Retryable({ maxRetries, when, … }).');
  }
  return (...args: unknown[]) => retryableMethods.record(args, options);
}

/** Lets at most `limit` calls of the method run at once; the rest wait in order. It needs `@EnableResilientMethods()`. */
export function ConcurrencyLimit(limit: number | Placeholder, options?: ConcurrencyLimitOptions): ResilientDecorator;
export function ConcurrencyLimit(limit: unknown, options: unknown = {}): ResilientDecorator {
  if (typeof limit !== 'number' && typeof limit !== 'string') {
    const message = 'Write @ConcurrencyLimit(5), with the most calls at once as a number or a placeholder.';
    throw new SchedulingError('ERR_INVALID_DECORATOR', message);
  }
  return (...args: unknown[]) => limitedMethods.record(args, { limit, options });
}

/** Whether a class has a method with `@Retryable` or `@ConcurrencyLimit`. */
export function usesResilience(type: Class | undefined): boolean {
  return (retryableMethods.of(type) ?? limitedMethods.of(type)) !== undefined;
}
