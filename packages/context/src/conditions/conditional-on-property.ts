import type { Config } from '../../../config/index.js';
import {
  InvalidOptionsError,
  readBoolean,
  readOptions,
  readText,
  refuse,
  unlessThrows,
} from '../../../support/index.js';
import { conditional, type ConditionOutcome } from './conditional.js';

/** What `@ConditionalOnProperty` asks of a setting. */
export interface PropertyConditionOptions {
  /** Put before each name, with a dot. Default: none. */
  prefix?: string;
  /** The value it must have, in any case. Default: any but `false`, `off`, `no` and `0`. */
  havingValue?: string | number | boolean;
  /** Whether a setting that is not set matches. Default `false`. */
  matchIfMissing?: boolean;
}

type Names = string | readonly string[];

const readers = {
  name: (input: unknown): string[] => [input].flat().map(readText),
  prefix: readText,
  havingValue: (input: unknown): string =>
    ['string', 'number', 'boolean'].includes(typeof input)
      ? String(input)
      : refuse('text, a number or a boolean', input),
  matchIfMissing: readBoolean,
};

/** Leaves out a class or a `@Bean` unless the named setting, or each of several, matches. */
export function ConditionalOnProperty(
  name: Names,
  options?: PropertyConditionOptions,
): ClassDecorator & MethodDecorator;
/** The same, with the name among the options. */
export function ConditionalOnProperty(
  options: PropertyConditionOptions & { name: Names },
): ClassDecorator & MethodDecorator;
export function ConditionalOnProperty(first: unknown, second: unknown = {}): ClassDecorator & MethodDecorator {
  const owner = '@ConditionalOnProperty()';
  const named = typeof first === 'string' || Array.isArray(first);
  const own = readOptions(owner, named ? { name: first } : first, readers);
  const { name = [], prefix, havingValue, matchIfMissing = false } = { ...readOptions(owner, second, readers), ...own };
  if (name.length === 0) throw new InvalidOptionsError(owner, [{ option: 'name', message: 'name a setting.' }]);
  const keys = name.map((key) => (prefix ? `${prefix.replace(/\.$/, '')}.${key}` : key));

  // No reason shows the value or `havingValue`, which a match would give away: either may be a secret.
  const check = (config: Config, key: string): ConditionOutcome => {
    const value = config.get(key);
    if (value === undefined) return { matched: matchIfMissing, reason: `${key} is not set` };
    const subject = `${key} (from ${config.originOf(key)})`;
    if (havingValue === undefined) {
      const matched = switchOf(value) !== false;
      return { matched, reason: `${subject} is ${matched ? 'set' : 'switched off'}` };
    }
    const expected = havingValue.trim().toLowerCase();
    const matched = /^(true|false)$/.test(expected)
      ? String(switchOf(value)) === expected
      : value.trim().toLowerCase() === expected;
    return { matched, reason: `${subject} has ${matched ? 'the expected' : 'another'} value` };
  };
  return conditional('ConditionalOnProperty', {
    name: `@ConditionalOnProperty(${keys.join(', ')})`,
    repeatable: true,
    decide({ config }) {
      const outcomes = keys.map((key) => check(config, key));
      return {
        matched: outcomes.every(({ matched }) => matched),
        reason: outcomes.map((one) => one.reason).join('; '),
      };
    },
  });
}

/** What a setting says as a boolean, if it is one. */
export function switchOf(value: string | undefined): boolean | undefined {
  return unlessThrows(() => readBoolean(value));
}
