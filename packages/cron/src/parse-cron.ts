import { editDistance, quote } from '../../support/index.js';
import { CronField, type FieldSource } from './cron-field.js';
import type { CronDialect } from './cron-options.js';
import { parseDays, requireWeekdayNames } from './day-rules.js';
import { InvalidCronError, type CronFieldName } from './invalid-cron-error.js';
import { WallPattern } from './wall-pattern.js';

/** In characters. */
export const LONGEST_EXPRESSION = 1000;
/** Every field, as the longest dialect has them. */
export const FIELD_ORDER: readonly CronFieldName[] = [
  'second',
  'minute',
  'hour',
  'day-of-month',
  'month',
  'day-of-week',
  'year',
];
const DIALECT_BY_COUNT: Readonly<Record<number, CronDialect>> = { 5: 'unix', 6: 'spring', 7: 'quartz' };
const SHAPES: Readonly<Record<CronDialect, string>> = {
  unix: '5 (minute hour day-of-month month day-of-week)',
  spring: '6 (second minute hour day-of-month month day-of-week)',
  quartz: '6 or 7 (second minute hour day-of-month month day-of-week, then an optional year)',
};
const MACROS = new Map([
  ['@yearly', '0 0 0 1 1 *'],
  ['@annually', '0 0 0 1 1 *'],
  ['@monthly', '0 0 0 1 * *'],
  ['@weekly', '0 0 0 * * SUN'],
  ['@daily', '0 0 0 * * *'],
  ['@midnight', '0 0 0 * * *'],
  ['@hourly', '0 0 * * * *'],
]);

/** What an expression says, before a zone is applied. Its `text` has single spaces between the fields. */
export interface ParsedCron extends FieldSource {
  readonly pattern: WallPattern;
  /** One of its fields, with a macro expanded and a field that the dialect lacks filled in. */
  readonly field: (name: CronFieldName) => CronField;
}

/** Reads an expression in the stated dialect, or in the one that its number of fields implies. */
export function parseCron(input: string, stated: CronDialect | undefined): ParsedCron {
  if (typeof input !== 'string') throw new InvalidCronError(input, 'it must be a string, such as "0 0 6 * * *".');
  if (input.length > LONGEST_EXPRESSION) {
    throw new InvalidCronError(input, `it has ${input.length} characters; the limit is ${LONGEST_EXPRESSION}.`);
  }
  const text = singleSpaced(input);
  if (text === '') throw new InvalidCronError(input, 'it is empty. Write one such as "0 0 6 * * *".');

  const isMacro = text.startsWith('@');
  const words = (isMacro ? expandMacro(text) : text).split(' ');
  const dialect = isMacro ? (stated ?? 'spring') : chooseDialect(text, words.length, stated);
  if (words.length === 5) words.unshift('0');

  const source: FieldSource = { text, dialect };
  const fields = FIELD_ORDER.map((name, at) => new CronField(source, name, words[at] ?? '*'));
  const field = (name: CronFieldName): CronField => fields[FIELD_ORDER.indexOf(name)]!;
  const [dayOfWeek, year] = [field('day-of-week'), field('year')];
  if (dialect === 'quartz' && stated === undefined) requireWeekdayNames(dayOfWeek);
  const pattern = new WallPattern({
    seconds: field('second').values(),
    minutes: field('minute').values(),
    hours: field('hour').values(),
    days: parseDays(field('day-of-month'), dayOfWeek, dialect),
    months: field('month').values(),
    years: year.isSet ? year.values() : undefined,
  });
  return { ...source, pattern, field };
}

/** `text` with one blank between its words, and none around them. */
export function singleSpaced(text: string): string {
  return text.trim().replace(/\s+/g, ' ');
}

function expandMacro(text: string): string {
  const expansion = MACROS.get(text.toLowerCase());
  if (expansion) return expansion;
  // One slip at most, and no number: @biweekly and @2hourly are schedules of their own.
  const meant = /\d/.test(text)
    ? undefined
    : [...MACROS.keys()].find((macro) => editDistance(text.toLowerCase(), macro) === 1);
  let hint = meant ? ` Did you mean ${quote(meant)}?` : '';
  if (/^@every/i.test(text)) hint = ' For an interval, use fixedRate.';
  throw new InvalidCronError(text, `there is no such macro.${hint} The macros are ${[...MACROS.keys()].join(', ')}.`);
}

function chooseDialect(text: string, count: number, stated: CronDialect | undefined): CronDialect {
  const implied = DIALECT_BY_COUNT[count];
  if (implied && (stated === undefined || stated === implied || (stated === 'quartz' && count === 6))) {
    return stated ?? implied;
  }
  const found = `it has ${count} ${count === 1 ? 'field' : 'fields'}`;
  if (stated === undefined) {
    const macro = MACROS.has(`@${text.toLowerCase()}`) ? ` Did you mean ${quote(`@${text}`)}?` : '';
    throw new InvalidCronError(
      text,
      `${found}.${macro} Write ${SHAPES.spring}, 5 without the second, or 7 with a year, separated by blanks.`,
    );
  }
  const fix = implied
    ? `Change the fields. Only if they are ${SHAPES[implied]}, and 1 is ${implied === 'quartz' ? 'Sunday' : 'Monday'}, set dialect: '${implied}'.`
    : 'Separate them by blanks.';
  throw new InvalidCronError(text, `${found}, but the ${stated} dialect takes ${SHAPES[stated]}. ${fix}`);
}
