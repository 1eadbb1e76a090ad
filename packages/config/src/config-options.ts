import { InvalidOptionsError, type Reader, readOptions, SchedulingError } from '../../support/index.js';

/** Where configuration comes from. */
export interface ConfigOptions {
  /** Where `application.*`, `config/` and `.env` are, and the base of relative paths. Default: the working directory. */
  readonly dir?: string;
  /** More files, which must exist. Each overrides those before it and the files of its kind found in `dir`. */
  readonly files?: readonly string[];
  /** Environment variables. Default: `process.env`, which is only read. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Arguments, of which those like `--key=value` count. Default: `process.argv.slice(2)`. */
  readonly argv?: readonly string[];
  /** Values that override every other source: strings, numbers and booleans, under flat or nested keys. */
  readonly properties?: object;
  /** The active profiles, as a list or separated by commas. Default: the value of `profiles.active`. */
  readonly profiles?: string | readonly string[];
  /** Whether to reload when a file changes, appears or vanishes. Default `false`. */
  readonly watch?: boolean;
}

const isText = (value: unknown): boolean => typeof value === 'string';
const isTextList = (value: unknown): boolean => Array.isArray(value) && value.every(isText);

/** Whether `value` keeps its data in its own properties, unlike a list, `Map`, `Date` or promise. */
export function isRecord(value: unknown): value is object {
  return Object.prototype.toString.call(value) === '[object Object]';
}

// Unlike `refuse`, this does not show the value: it may hold secrets.
function expecting(expected: string, accepts: (value: unknown) => boolean): Reader<unknown> {
  return (input) => {
    if (accepts(input)) return input;
    throw new SchedulingError('ERR_INVALID_OPTIONS', `expected ${expected}.`);
  };
}

const readers = {
  dir: expecting('a path, as a string', isText),
  files: expecting('an array of paths', isTextList),
  env: expecting('an object of strings', isRecord),
  argv: expecting('an array of strings', isTextList),
  properties: expecting('a plain object', isRecord),
  profiles: expecting('a string or an array of strings', (value) => isText(value) || isTextList(value)),
  watch: expecting('true or false', (value) => typeof value === 'boolean'),
};

const SUBJECT = 'Config options';

/** The error for one option, or with an empty name for all of them. */
export function optionError(option: keyof ConfigOptions | '', message: string): InvalidOptionsError {
  return new InvalidOptionsError(SUBJECT, [{ option, message }]);
}

/** Refuses unknown options and wrong types. */
export function checkOptions(options: ConfigOptions): void {
  // A promise that was not awaited has no keys, and would pass for the defaults.
  if (!isRecord(options)) throw optionError('', `expected a plain object with ${Object.keys(readers).join(', ')}.`);
  readOptions(SUBJECT, options, readers);
}
