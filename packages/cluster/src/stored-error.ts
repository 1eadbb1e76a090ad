import { messageOf, unlessThrows } from '../../support/index.js';

const LONGEST_MESSAGE = 1000;
const LONGEST_STACK = 2000;
/** For an error with its causes, and the errors of an `AggregateError`. */
const MOST_ERRORS = 6;

/** An error in the stored history. Part of the stored format: members may be added, never changed. */
export interface StoredError {
  readonly name: string;
  readonly message: string;
  readonly stack?: string | undefined;
  readonly cause?: StoredError | undefined;
  readonly errors?: readonly StoredError[] | undefined;
}

/** An error as the store keeps it. Its other properties do not leave this process, as they may hold credentials. */
export function encodeError(thrown: unknown, budget = { errors: MOST_ERRORS }): StoredError {
  budget.errors--;
  const read = (member: keyof AggregateError): unknown =>
    unlessThrows(() => (Object(thrown) as AggregateError)[member]);
  const [name, stack, cause, errors] = [read('name'), read('stack'), read('cause'), read('errors')];
  const nested = (inner: unknown): StoredError[] => (budget.errors > 0 ? [encodeError(inner, budget)] : []);
  return {
    name: typeof name === 'string' ? name.slice(0, LONGEST_MESSAGE) : 'Error',
    message: messageOf(thrown).slice(0, LONGEST_MESSAGE),
    stack: typeof stack === 'string' ? stack.slice(0, LONGEST_STACK) : undefined,
    cause: cause === undefined ? undefined : nested(cause)[0],
    errors:
      name === 'AggregateError' && Array.isArray(errors) ? errors.slice(0, MOST_ERRORS).flatMap(nested) : undefined,
  };
}

/** Reads what {@link encodeError} wrote. */
export function decodeError({ name, message, stack = `${name}: ${message}`, cause, errors }: StoredError): Error {
  const options = cause && { cause: decodeError(cause) };
  const error = errors ? new AggregateError(errors.map(decodeError), message, options) : new Error(message, options);
  return Object.assign(error, { name, stack });
}
