import { types } from 'node:util';
import { quote, SchedulingError, unlessThrows } from '../../support/index.js';
import { checkCloneable } from './remote-value.js';

/** Whatever was thrown, as plain data. */
export type RemoteError =
  | { readonly thrown: unknown }
  | {
      /** The nearest class of the error that both sides know. */
      readonly base: string;
      readonly name: string;
      readonly message: string;
      readonly stack: string | undefined;
      readonly fields: Readonly<Record<string, unknown>>;
      readonly cause?: RemoteError;
      readonly errors?: readonly RemoteError[];
    };

const BASES = {
  SchedulingError,
  AggregateError,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
};
const MOST_CAUSES = 10;

/** Describes an error by its name, message, stack, code, cause and those of its own fields that are data. */
export function serializeError(error: unknown, above: readonly unknown[] = []): RemoteError {
  if (!(error instanceof Error || types.isNativeError(error)))
    return { thrown: dataOf(() => error)?.value ?? (error == null ? error : quote(error)) };
  const chain = [...above, error];
  const follow = (inner: unknown): RemoteError =>
    chain.includes(inner) || chain.length > MOST_CAUSES ? { thrown: '[omitted]' } : serializeError(inner, chain);
  const fields = [...new Set(['code', ...Object.keys(error)])].flatMap((key) => {
    const data = key === 'cause' ? undefined : dataOf(() => Reflect.get(error, key));
    return data?.value === undefined ? [] : [[key, data.value] as const];
  });
  return {
    base: Object.entries(BASES).find(([, type]) => error instanceof type)?.[0] ?? 'Error',
    name: String(error.name),
    message: String(error.message),
    stack: typeof error.stack === 'string' ? error.stack : undefined,
    fields: Object.fromEntries(fields),
    cause: error.cause === undefined ? undefined : follow(error.cause),
    errors: error instanceof AggregateError ? Array.from(error.errors ?? [], follow) : undefined,
  };
}

/** The error that {@link serializeError} described. */
export function rebuildError(remote: RemoteError): unknown {
  if (!('message' in remote)) return remote.thrown;
  const { base, name, message, stack, fields, cause, errors } = remote;
  const error = new Error(message, cause && { cause: rebuildError(cause) });
  if (Object.hasOwn(BASES, base)) Object.setPrototypeOf(error, BASES[base as keyof typeof BASES].prototype);
  const define = (key: string, value: unknown, enumerable = false): void =>
    void Object.defineProperty(error, key, { value, enumerable, writable: true, configurable: true });
  for (const [key, value] of Object.entries(fields)) define(key, value, true);
  define('name', name);
  define('stack', stack);
  if (errors) define('errors', errors.map(rebuildError));
  return error;
}

/** A field that cannot be read or cloned, such as a socket, must not cost the error itself. */
function dataOf(read: () => unknown): { value: unknown } | undefined {
  return unlessThrows(() => {
    const value = read();
    checkCloneable(value, 'A field');
    return { value: structuredClone(value) };
  });
}
