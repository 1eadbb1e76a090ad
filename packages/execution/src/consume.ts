import { setImmediate as nextTurn } from 'node:timers/promises';
import { types } from 'node:util';
import { isThenable } from '../../support/index.js';

/** What tells of an abort. Its signal is read only for a lazy value, as a run makes one on demand. */
interface Abortable {
  readonly signal?: AbortSignal | undefined;
}

interface Observable {
  subscribe(observer: { next(value: unknown): void; error(error: unknown): void; complete(): void }): unknown;
}

type AnyIterator = Iterator<unknown, unknown> | AsyncIterator<unknown, unknown>;

/** A generator that never waits would otherwise keep timers, and so its own timeout, from firing. */
const STEPS_PER_TURN = 1024;

/**
 * Does the work of a generator, an async iterable or an Observable, and gives a promise of what it returns or last
 * emits. An abort stops it. Any other value is given back as it is.
 */
function consume(value: unknown, abortable: Abortable): unknown {
  if (typeof value !== 'object' || value === null || isThenable(value)) return value;
  // `in` first: a proxy, such as a remote client, may answer to any name.
  const has = (key: PropertyKey): boolean => key in value && typeof Reflect.get(value, key) === 'function';
  if (isWebStream(value)) return read(value, abortable);
  // Reading a socket would take its data from its owner.
  if (has(Symbol.asyncIterator) && !has('write')) {
    return iterate((value as AsyncIterable<unknown>)[Symbol.asyncIterator](), value, abortable);
  }
  if (has('next') && has('throw') && has(Symbol.iterator)) return iterate(value as Generator, value, abortable);
  // Services and clients can subscribe too. Observables are known by the key with which their libraries exchange them.
  const marked = has('@@observable') || has(Reflect.get(Symbol, 'observable') ?? '') || tagOf(value) === 'Observable';
  return marked && has('subscribe') ? observe(value as Observable, abortable) : value;
}

const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice('[object '.length, -1);
const isWebStream = (value: unknown): value is ReadableStream => tagOf(value) === 'ReadableStream';

/** Whether `value` is a stream, of Node or of the web. Unlike other lazy values, it is there for its data. */
export function isStream(value: unknown): boolean {
  return isWebStream(value) || (typeof value === 'object' && value !== null && 'pipe' in value && 'readable' in value);
}

/** As {@link consume}, also for what a promise gives and for an array of promises. For results that nobody else receives. */
export function consumeResult(value: unknown, abortable: Abortable): unknown {
  if (!isThenable(value)) return consumeUnreceived(value, abortable);
  return Promise.resolve(value).then((result) => consumeUnreceived(result, abortable));
}

function consumeUnreceived(value: unknown, abortable: Abortable): unknown {
  if (!Array.isArray(value)) return consume(value, abortable);
  // Only real promises: another thenable, such as a query builder, would be set off by the wait.
  const promises = value.filter((item) => isThenable(item) && types.isPromise(item));
  return promises.length === 0 ? value : Promise.allSettled(promises).then(() => Promise.all(promises));
}

/** As {@link consume}, for what a method has returned. The context of a run, if that is its argument, can abort it. */
export function consumeCall(value: unknown, args: readonly unknown[], otherwise?: AbortSignal): unknown {
  if (isThenable(value)) return value;
  return consume(value, {
    get signal() {
      const signal = (args[0] as Abortable | undefined)?.signal;
      return signal instanceof AbortSignal ? signal : otherwise;
    },
  });
}

async function iterate(iterator: AnyIterator, source: { destroy?(): void }, { signal }: Abortable): Promise<unknown> {
  let closing: Promise<unknown> | undefined;
  const close = (): Promise<unknown> => (closing ??= (async () => iterator.return?.())());
  let interrupt: ((error: unknown) => void) | undefined;
  // An async generator finishes its step before it returns. Other iterators may never answer once they have returned.
  const aborted = (): void => {
    source.destroy?.();
    if (interrupt) close().then(() => interrupt?.(signal!.reason), interrupt);
  };
  const next = (): Promise<IteratorResult<unknown, unknown>> =>
    new Promise((resolve, reject) => void Promise.resolve(iterator.next()).then(resolve, (interrupt = reject)));
  signal?.addEventListener('abort', aborted);
  try {
    for (let steps = 1; !signal?.aborted; steps++) {
      const { done, value } = await next();
      interrupt = undefined;
      if (done) return value;
      await value;
      if (steps % STEPS_PER_TURN === 0) await nextTurn();
    }
    throw signal.reason;
  } catch (error) {
    await close();
    // A stream that was destroyed calls that an error of its own.
    throw signal?.aborted && source.destroy ? signal.reason : error;
  } finally {
    signal?.removeEventListener('abort', aborted);
  }
}

/** Through a reader, as the stream's own iterator cannot be stopped while it waits for data. */
async function read(stream: ReadableStream, abortable: Abortable): Promise<unknown> {
  const reader = stream.getReader();
  const { signal } = abortable;
  const cancel = (): void => void reader.cancel(signal?.reason).catch(() => {});
  if (signal?.aborted) cancel();
  await iterate({ next: () => reader.read() as Promise<IteratorResult<unknown>> }, { destroy: cancel }, abortable);
  // A cancelled stream ends like one that is complete.
  return signal?.throwIfAborted();
}

async function observe(source: Observable, { signal }: Abortable): Promise<unknown> {
  signal?.throwIfAborted();
  let subscription: { unsubscribe?(): void } | undefined;
  let aborted!: () => void;
  try {
    return await new Promise((resolve, reject) => {
      let last: unknown;
      signal?.addEventListener('abort', (aborted = () => reject(signal.reason)));
      const observer = { next: (value: unknown) => void (last = value), error: reject, complete: () => resolve(last) };
      subscription = source.subscribe(observer) as typeof subscription;
    });
  } finally {
    signal?.removeEventListener('abort', aborted);
    subscription?.unsubscribe?.();
  }
}
