import type { Policies } from '../options/policies.js';

/** How long to wait after attempt number `attempt` has failed. */
export function retryDelay({ delay, multiplier, maxDelay }: NonNullable<Policies['retry']>, attempt: number): number {
  // Zero times an overflown power is not a number.
  return delay === 0 ? 0 : Math.min(delay * multiplier ** (attempt - 1), maxDelay);
}
