import { didYouMean } from './did-you-mean.js';
import { plainOptions } from './plain-options.js';
import { SchedulingError } from './scheduling-error.js';
import { messageOf, quote } from './text.js';

/** One option that cannot be used, and why. */
export interface OptionFault {
  /** The option's name; empty when the fault lies in the combination. */
  readonly option: string;
  /** What is wrong. */
  readonly message: string;
}

/** Options that cannot be used. It lists every fault, not only the first. */
export class InvalidOptionsError extends SchedulingError {
  /** Every fault that was found. */
  readonly faults: readonly OptionFault[];

  constructor(subject: string, faults: readonly OptionFault[], options?: { cause?: unknown }) {
    const lines = faults.map(({ option, message }) => (option === '' ? message : `${option}: ${message}`));
    super('ERR_INVALID_OPTIONS', `${subject}: ${lines.join(' ')}`, options);
    this.faults = faults;
  }
}

/** Turns what a user wrote, in code or as config text, into a value; throws an error that names the fix. */
export type Reader<Value> = (input: unknown) => Value;

/** What {@link readOptions} gives for a table of readers. */
export type ReadOptions<Readers extends Record<string, Reader<unknown>>> = {
  [Name in keyof Readers]?: ReturnType<Readers[Name]>;
};

const unlisted = new WeakSet<Reader<unknown>>();

/** Marks the reader of an option that only the library sets, so that no message offers it to users. */
export function internal<Value>(reader: Reader<Value>): Reader<Value> {
  const marked: Reader<Value> = (input) => reader(input);
  unlisted.add(marked);
  return marked;
}

/** Reads the options that are set, and adds what is wrong or unknown to `faults`. */
export function collectOptions<Readers extends Record<string, Reader<unknown>>>(
  options: unknown,
  readers: Readers,
  faults: OptionFault[],
): ReadOptions<Readers> {
  const values: Record<string, unknown> = {};
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    faults.push({ option: '', message: `expected an object of options, received ${quote(options)}.` });
    return values as ReadOptions<Readers>;
  }
  const given = plainOptions(options, readers) as Record<string, unknown>;
  for (const option of Object.keys(given)) {
    const input = given[option];
    if (input === undefined) continue;
    if (!Object.hasOwn(readers, option)) {
      const known = Object.keys(readers).filter((name) => !unlisted.has(readers[name]!));
      // As with `timeZone` for `zone`.
      const ending = known.find((name) => option.endsWith(name[0]!.toUpperCase() + name.slice(1)));
      const hint =
        didYouMean(option, known) ||
        didYouMean(ending ?? '', ending ? [ending] : []) ||
        ` The options are ${known.join(', ')}.`;
      faults.push({ option: '', message: `${quote(option)} is not an option.${hint}` });
      continue;
    }
    try {
      values[option] = readers[option]!(input);
    } catch (error) {
      if (error instanceof InvalidOptionsError) {
        for (const inner of error.faults) {
          faults.push({ option: inner.option === '' ? option : `${option}.${inner.option}`, message: inner.message });
        }
      } else faults.push({ option, message: messageOf(error) });
    }
  }
  return values as ReadOptions<Readers>;
}

/** Reads the options that are set, or throws an error that names every fault. */
export function readOptions<Readers extends Record<string, Reader<unknown>>>(
  subject: string,
  options: unknown,
  readers: Readers,
): ReadOptions<Readers> {
  const faults: OptionFault[] = [];
  const values = collectOptions(options, readers, faults);
  if (faults.length > 0) throw new InvalidOptionsError(subject, faults);
  return values;
}

/** Throws the error of a {@link Reader}. */
export function refuse(expected: string, input: unknown, hint = ''): never {
  throw new SchedulingError('ERR_INVALID_OPTIONS', `expected ${expected}, received ${quote(input)}.${hint}`);
}

/** Whether a value is empty text, as `${key:}` and a variable without a value give. */
export function isBlank(input: unknown): boolean {
  return typeof input === 'string' && input.trim() === '';
}

const BOOLEANS = new Map<unknown, boolean>([
  ...[true, 'true', 'on', 'yes', '1'].map((word) => [word, true] as const),
  ...[false, 'false', 'off', 'no', '0'].map((word) => [word, false] as const),
]);

/** Reads a boolean, or the words Spring takes for one. */
export const readBoolean: Reader<boolean> = (input) =>
  BOOLEANS.get(typeof input === 'string' ? input.trim().toLowerCase() : input) ?? refuse('true or false', input);

/** Reads text that is not blank. */
export const readText: Reader<string> = (input) =>
  typeof input === 'string' && input.trim() !== '' ? input.trim() : refuse('text that is not empty', input);

/** Reads a number, unless it is a whole one with more digits than a number holds. */
export const readNumber: Reader<number> = (input) => {
  const value = typeof input === 'string' && !isBlank(input) ? Number(input) : input;
  const isRounded = /^\s*[+-]?\d+\s*$/.test(String(input)) && !Number.isSafeInteger(value);
  return typeof value === 'number' && !Number.isNaN(value) && !isRounded ? value : refuse('a number', input);
};

/** Reads a whole number from `least`, or `Infinity` where `most` allows it. */
export function readInteger(least: number, most = Infinity): Reader<number> {
  return (input) => {
    const value = typeof input === 'string' && /^\s*([+-]?\d+|Infinity)\s*$/.test(input) ? Number(input) : input;
    const whole = typeof value === 'number' && (Number.isInteger(value) || value === Infinity);
    if (whole && value >= least && value <= most) return value;
    return refuse(`a whole number ${most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`}`, input);
  };
}

const readPositive = readInteger(1);

/** Reads a whole number from 1, or Spring's -1 for no limit. */
export const readLimit: Reader<number> = (input) =>
  (typeof input === 'string' ? input.trim() === '-1' : input === -1) ? Infinity : readPositive(input);

/** Reads one of `choices`, in any case, with `-` and `_` alike. */
export function readChoice<const Choice extends string>(...choices: Choice[]): Reader<Choice> {
  const plain = (text: string): string => text.trim().toLowerCase().replaceAll('_', '-');
  return (input) =>
    choices.find((choice) => typeof input === 'string' && plain(choice) === plain(input)) ??
    refuse(`one of ${choices.join(', ')}`, input);
}

/** Reads an object that has `method`. */
export function readObjectWith<Value>(method: keyof Value & string): Reader<Value> {
  return (input) =>
    typeof (input as Value | null)?.[method] === 'function'
      ? (input as Value)
      : refuse(`an object with the method ${method}()`, input);
}

/** Reads a one-method interface, given as such an object or as the bare function. */
export function readCallback<Value>(method: keyof Value & string): Reader<Value> {
  const readObject = readObjectWith<Value>(method);
  return (input) => (typeof input === 'function' ? ({ [method]: input } as Value) : readObject(input));
}

/** Reads an array, whose items are checked later. */
export function readArray<Item = unknown>(input: unknown): Item[] {
  return Array.isArray(input) ? (input as Item[]) : refuse('an array', input);
}
