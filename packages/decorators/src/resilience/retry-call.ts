import { onAbort } from '../../../execution/index.js';
import { allowsRetry, retryDelay, type RetryPolicy } from '../../../scheduling/index.js';
import { type Logger, messageOf, printable } from '../../../support/index.js';
import { type Clock, formatDuration } from '../../../time/index.js';

/** One call of a `@Retryable` method. */
export interface RetriedCall {
  readonly name: string;
  readonly policy: RetryPolicy;
  readonly environment: { readonly clock: Clock; readonly logger: Logger };
  /** Among its arguments. An abort during a wait rejects it with the reason. */
  readonly signals: readonly AbortSignal[];
  /** Ends it with the failure that it has. */
  readonly shutdown: AbortSignal;
}

/** Calls `body` until it succeeds, or may not be called again. */
export async function retryCall(body: () => unknown, call: RetriedCall): Promise<unknown> {
  const { name, policy, environment, signals, shutdown } = call;
  const { clock, logger } = environment;
  const stops = [...signals, shutdown];
  for (let attempt = 1; ; attempt++) {
    try {
      return await body();
    } catch (error) {
      if (stops.some(({ aborted }) => aborted) || !allowsRetry(policy, { name, attempt, error, logger })) throw error;
      const delay = retryDelay(policy, attempt);
      logger.debug(printable(`${name} failed (${messageOf(error)}) and is retried in ${formatDuration(delay)}.`));
      const wait = new AbortController();
      const stopWatching = onAbort(stops, () => wait.abort());
      await clock.sleep(delay, wait.signal).then(stopWatching, stopWatching);
      for (const signal of signals) signal.throwIfAborted();
      if (shutdown.aborted) throw error;
    }
  }
}
