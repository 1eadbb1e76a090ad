import type { ApplicationContext, Class } from '../../../context/index.js';
import type { MethodKey } from '../../../runtime/index.js';
import { mapTexts, readRetry, type RetryPolicy } from '../../../scheduling/index.js';
import {
  InvalidOptionsError,
  isBlank,
  isRecord,
  messageOf,
  printable,
  readInteger,
  readLimit,
  readOptions,
} from '../../../support/index.js';
import { formatDuration } from '../../../time/index.js';
import { labelOf, type MethodMetadata } from '../method-metadata.js';
import { limitedMethods, retryableMethods } from './resilient-methods.js';

/** `@ConcurrencyLimit`, validated. */
export interface Limit {
  readonly limit: number;
  readonly queueCapacity: number | undefined;
}

/** What stands around one method. */
export interface MethodPolicies {
  retry?: RetryPolicy;
  limit?: Limit;
}

/** Reads the decorators of a class, with their placeholders resolved. Faults are reported, and leave a decorator out. */
export function readMethodPolicies(context: ApplicationContext, type: Class): Map<MethodKey, MethodPolicies> {
  const policies = new Map<MethodKey, MethodPolicies>();

  function collect<Given>(
    metadata: MethodMetadata<Given>,
    read: (given: Given, label: string) => MethodPolicies,
  ): void {
    for (const [method, [given, ...repeated]] of metadata.of(type) ?? []) {
      const label = printable(`${labelOf(type, method)}, @${metadata.decorator}`);
      if (repeated.length > 0) context.reportFault(`${label}: it is written more than once. Keep one.`);
      try {
        context.decisions.note(label, (config) => mapTexts(given, (text) => config.resolve(text)));
        const resolved = mapTexts(given, (text) => context.config.resolve(text)) as Given;
        policies.set(method, { ...policies.get(method), ...read(resolved, label) });
      } catch (error) {
        const message =
          error instanceof InvalidOptionsError ? new InvalidOptionsError(label, error.faults).message : '';
        context.reportFault(message || `${label}: ${messageOf(error)}`);
      }
    }
  }

  collect(retryableMethods, (options, label) => {
    // Spring's default. A task's waits double, as nobody is kept waiting by them.
    const retry = readRetry(withoutBlanks(options), { multiplier: 1 });
    if (retry.maxDelay < retry.delay) {
      context.logger.warn(`${label}: maxDelay cuts delay down to ${formatDuration(retry.maxDelay)}. Raise it.`);
    }
    return { retry };
  });
  collect(limitedMethods, ({ limit, options }, label) => {
    const { queueCapacity } = readOptions(label, withoutBlanks(options), { queueCapacity: readInteger(0) });
    return { limit: { limit: readLimit(limit), queueCapacity } };
  });
  return policies;
}

/** An option that is empty, as from `${key:}`, counts as not set. */
function withoutBlanks(options: unknown): unknown {
  if (!isRecord(options)) return options;
  return Object.fromEntries(Object.entries(options).filter(([, value]) => !isBlank(value)));
}
