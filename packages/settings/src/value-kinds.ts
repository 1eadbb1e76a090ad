import { readBoolean, readChoice, type Reader, readInteger, readLimit, readText, refuse } from '../../support/index.js';
import { readDuration, TimeZone } from '../../time/index.js';

/** A piece of JSON Schema, draft 7. */
export type Schema = Readonly<Record<string, unknown>>;

/** What a value may be, for the application and for an editor. */
export interface ValueKind<Value = unknown> {
  readonly read: Reader<Value>;
  /** The forms it can take in YAML or JSON, besides a placeholder. */
  readonly forms: readonly Schema[];
}

const matching = (pattern: string): Schema => ({ type: 'string', pattern: `^\\s*(${pattern})\\s*$` });

// JSON Schema has no flag for ignoring case.
function inAnyCase(words: readonly string[]): Schema {
  const anyCase = (letter: string): string => `[${letter.toUpperCase()}${letter.toLowerCase()}]`;
  return matching(words.map((word) => word.replace(/[a-z]/gi, anyCase).replace(/[-_]/g, '[-_]')).join('|'));
}

/** `true`, `false` and Spring's other words for them. */
export const flag: ValueKind<boolean> = {
  read: readBoolean,
  forms: [{ type: 'boolean' }, { enum: [0, 1] }, inAnyCase(['true', 'false', 'on', 'off', 'yes', 'no', '0', '1'])],
};

/** Text that is not blank. */
export const text: ValueKind<string> = { read: readText, forms: [{ type: 'string', pattern: '\\S' }] };

/** The name of a time zone. */
export const zone: ValueKind<string> = { ...text, read: (input) => TimeZone.of(readText(input)).name };

/** A duration, read as milliseconds. */
export const duration: ValueKind<number> = {
  read: readDuration,
  forms: [{ type: 'number', minimum: 0 }, matching('\\+?(\\.?\\d|[Pp][Tt]?\\d).*')],
};

/** A whole number from `least`. */
export function count(least: 0 | 1): ValueKind<number> {
  const digits = least === 0 ? '\\d+' : '0*[1-9]\\d*';
  return { read: readInteger(least), forms: [{ type: 'integer', minimum: least }, matching(`\\+?${digits}|Infinity`)] };
}

/** A positive count, or Spring's -1 for no limit. */
export const limit: ValueKind<number> = {
  read: readLimit,
  forms: [...count(1).forms, { enum: [-1, '-1'] }],
};

/** One of `choices`, in any case. */
export function choice<const Choice extends string>(...choices: Choice[]): ValueKind<Choice> {
  return { read: readChoice(...choices), forms: [{ enum: choices }, inAnyCase(choices)] };
}

const RANGE = matching('(?:(\\d+)\\s*-\\s*)?(\\d+)');

/** `10` or `5-25`. */
export const sizeRange: ValueKind<{ core: number; max: number }> = {
  read: (input) => {
    const [, , lower, upper] = new RegExp(RANGE.pattern as string).exec(String(input)) ?? [];
    const range = { core: Number(lower ?? upper), max: Number(upper) };
    if (range.max >= 1 && range.core <= range.max) return range;
    return refuse('a size of at least 1, such as 10, or a rising range, such as 5-25', input);
  },
  forms: [{ type: 'integer', minimum: 1 }, RANGE],
};
