import { CronExpressionParser } from 'cron-parser';
import { quote } from '../../support/index.js';
import type { CronDialect } from './cron-options.js';
import { InvalidCronError, type CronFieldName } from './invalid-cron-error.js';

interface Limits {
  readonly min: number;
  readonly max: number;
  /** In order, from the value `min` on. */
  readonly names?: readonly string[];
  /** The duration suffix of one step, where a step has a fixed length. */
  readonly unit?: string;
  /** The forms that only this field takes. */
  readonly extras?: string;
}

/** Weekday names, from Sunday. */
export const WEEKDAYS: readonly string[] = ['SUN', 'MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT'];
const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];

const LIMITS: Readonly<Record<CronFieldName, Limits>> = {
  second: { min: 0, max: 59, unit: 's' },
  minute: { min: 0, max: 59, unit: 'm' },
  hour: { min: 0, max: 23, unit: 'h' },
  'day-of-month': { min: 1, max: 31, unit: 'd', extras: 'L, L-n, LW, nW' },
  month: { min: 1, max: 12, names: MONTHS },
  'day-of-week': { min: 0, max: 7, names: WEEKDAYS, unit: 'd', extras: 'FRIL, MON#2' },
  year: { min: 1970, max: 2199 },
};
const FULL_NAMES = (
  'SUNDAYS MONDAYS TUESDAYS WEDNESDAYS THURSDAYS FRIDAYS SATURDAYS ' +
  'JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER'
).split(' ');
const ITEM = /^(?:(\*)|([A-Z\d]+)(?:-([A-Z\d]+))?)?(?:\/(\d+))?$/;

/** The expression that a field belongs to. */
export interface FieldSource {
  readonly text: string;
  readonly dialect: CronDialect;
}

/** One field of an expression: reads values, ranges and steps, and words its own errors. */
export class CronField {
  /** The comma-separated parts, in upper case. */
  readonly items: readonly string[];
  /** Whether the field is anything but `*` or `?`. */
  readonly isSet: boolean;
  readonly name: CronFieldName;
  readonly text: string;
  readonly #source: FieldSource;
  readonly #limits: Limits;

  constructor(source: FieldSource, name: CronFieldName, text: string) {
    this.#source = source;
    this.name = name;
    this.text = text;
    this.#limits = name === 'day-of-week' && source.dialect === 'quartz' ? { ...LIMITS[name], min: 1 } : LIMITS[name];
    const isBlank = text === '?' && name.startsWith('day-');
    this.isSet = text !== '*' && !isBlank;
    this.items = isBlank ? ['*'] : text.toUpperCase().split(',');
  }

  /** After how many values the field starts over. */
  get cycle(): number {
    return this.name === 'day-of-week' ? 7 : this.#limits.max - this.#limits.min + 1;
  }

  /** The duration suffix of one step, where a step has a fixed length. */
  get unit(): string | undefined {
    return this.#limits.unit;
  }

  /** Every value of a field that has only ordinary items. */
  values(): number[] {
    return this.items.flatMap((item) => this.expand(item));
  }

  /** The values of `*`, `a`, `a-b`, or one of those with a step, in the dialect's own numbering. */
  expand(item: string): number[] {
    const [, star, first, last, stepText] = ITEM.exec(item) ?? [];
    const { dialect } = this.#source;
    if (!star && !first) this.fail(this.#whyUnreadable(item));
    if (first && !last && !stepText) return [this.value(first)];

    const { min, max } = this.#limits;
    let from = first ? this.value(first) : min;
    let to = last ? this.value(last) : max;
    if (this.name === 'day-of-week' && dialect !== 'quartz') {
      // Sunday is 0 where it opens a range and 7 where it closes one. Spring's week starts on Monday.
      if (last && from === 7 && to !== 7) from = 0;
      if (last && to === 0 && from !== 0) to = 7;
      if (dialect === 'spring' && star) from = 1;
      if (dialect === 'spring' && first === 'SUN' && !last) from = 7;
    }
    const step = Number(stepText ?? 1);
    if (step < 1 || !Number.isSafeInteger(step)) this.fail(`${quote(stepText)} is no step. Use 1 or more, as in */5.`);
    if (from > to && (dialect !== 'quartz' || this.name === 'year')) {
      this.fail(`the range ${quote(item)} runs backwards. ${this.#insteadOfWrapping(item, from, to, step)}`);
    }
    return this.#range(from, to, step);
  }

  /** A number or name, checked against the field's limits. */
  value(word: string): number {
    const { min, max, names } = this.#limits;
    if (/^\d+$/.test(word)) {
      if (Number(word) < min || Number(word) > max) this.fail(`${quote(word)} is out of range. ${this.#usage()}`);
      return Number(word);
    }
    if (names?.includes(word)) return names.indexOf(word) + min;
    // MONTHLY is not Monday.
    const meant = FULL_NAMES.some((full) => full.startsWith(word)) && names?.find((name) => word.startsWith(name));
    return this.fail(`${quote(word)} is not a value.${meant ? ` Did you mean "${meant}"?` : ''} ${this.#usage()}`);
  }

  /** Throws an error that points at this field. */
  fail(problem: string): never {
    const where = `in the ${this.name} field ${quote(this.text)}`;
    throw new InvalidCronError(this.#source.text, `${where}, ${problem}`, this.name);
  }

  #range(from: number, to: number, step: number): number[] {
    if (step > 1 && from < to && this.name !== 'year') {
      // Dialects are resolved by now, and the seconds field has room for the numbers of all the others.
      return [...CronExpressionParser.parse(`${from}-${to}/${step} 0 0 1 1 0`).fields.second.values];
    }
    // cron-parser has neither years nor Quartz's ranges that wrap around, and a plain run is not worth the call.
    const { min, max } = this.#limits;
    const size = max - min + 1;
    const length = Math.floor(((to - from + size) % size) / step) + 1;
    return Array.from({ length }, (_, index) => min + ((from - min + index * step) % size));
  }

  #insteadOfWrapping(item: string, from: number, to: number, step: number): string {
    if (this.name === 'year') return 'Write the lower value first.';
    const { min, max } = this.#limits;
    const length = Math.floor((to + this.cycle - from) / step) + 1;
    const values = Array.from({ length }, (_, index) => min + ((from - min + index * step) % this.cycle));
    const advice = `In its place, write ${quote(step > 1 ? values.join(',') : `${from}-${max},${min}-${to}`)}.`;
    // Only Quartz wraps, so that is where such a range may come from.
    const mayBeQuartz = this.name === 'day-of-week' && this.#source.dialect === 'spring' && /(?:^|-)\d/.test(item);
    return mayBeQuartz ? `${advice} If 1 is meant as Sunday, set dialect: 'quartz' instead.` : advice;
  }

  #whyUnreadable(item: string): string {
    if (item === '') return 'a list has an empty entry. Add the value, or remove the extra comma.';
    if (item.includes('?')) {
      // In any later field, it shows that the fields are not the ones their writer had in mind.
      const isFirst = this.#source.text.startsWith('? ') && this.text === '?';
      return `"?" can only stand alone in a day field. ${isFirst ? 'Use "*".' : 'Check the order of the fields.'}`;
    }
    if (/^\/\d+$/.test(item))
      return `the step has no start. Write ${quote(`*${item}`)}, or remove a stray blank before it.`;
    return `${quote(item)} cannot be read. ${this.#usage()}`;
  }

  #usage(): string {
    const { min, max, names, extras } = this.#limits;
    const named = names ? ` or ${names[0]}-${names.at(-1)}` : '';
    return `Use ${min}-${max}${named}, *, a range (a-b), a step (*/n, a-b/n)${extras ? `, ${extras}` : ''} or a list of those.`;
  }
}
