import { types } from 'node:util';
import { hasNoClass, unlessThrows } from '../../support/index.js';

/** What an argument holds that cannot travel, and that a transport has to relay. */
export interface LiveArgument {
  readonly signal: AbortSignal;
  /** Of a `TaskContext`. */
  readonly cancel?: () => void;
}

/** The live part of an `AbortSignal`, of a `TaskContext`, or of an object of options with a `signal`. */
export function liveArgumentOf(argument: unknown): LiveArgument | undefined {
  // It may be a proxy that throws for a member which it lacks.
  return unlessThrows(() => findLive(argument));
}

function findLive(argument: unknown): LiveArgument | undefined {
  if (argument instanceof AbortSignal) return { signal: argument };
  const { signal, cancel, scheduledAt } = Object(argument) as Record<string, unknown>;
  if (!(signal instanceof AbortSignal)) return undefined;
  if (typeof cancel === 'function' && types.isDate(scheduledAt)) return { signal, cancel: () => void cancel() };
  return hasNoClass(argument as object) ? { signal } : undefined;
}

/** The signals among the arguments of a call. */
export function signalsOf(live: readonly (LiveArgument | undefined)[]): AbortSignal[] {
  return live.flatMap((argument) => argument?.signal ?? []);
}

/** A signal gets one listener of ours. With one for each call, Node would warn of a leak, and take quadratic time. */
const listeners = new WeakMap<AbortSignal, Set<(reason: unknown) => void>>();

function tellListeners(this: AbortSignal): void {
  for (const listener of listeners.get(this)!) listener(this.reason);
}

/** Calls `listener` with the reason of a signal that aborts, or has. Gives the function that ends this. */
export function onAbort(signals: readonly AbortSignal[], listener: (reason: unknown) => void): () => void {
  const own = (reason: unknown): void => listener(reason);
  for (const signal of signals) {
    if (signal.aborted) listener(signal.reason);
    else {
      listeners.set(signal, (listeners.get(signal) ?? new Set()).add(own));
      signal.addEventListener('abort', tellListeners);
    }
  }
  return () => {
    for (const signal of signals) {
      const all = listeners.get(signal);
      if (all?.delete(own) && all.size === 0) signal.removeEventListener('abort', tellListeners);
    }
  };
}
