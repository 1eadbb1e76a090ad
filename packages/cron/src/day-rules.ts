import { quote } from '../../support/index.js';
import { WEEKDAYS, type CronField } from './cron-field.js';
import type { CronDialect } from './cron-options.js';

/**
 * The days that match in a month of `length` days whose first is `firstWeekday` (0 is Sunday), as a bit set with the
 * first day in bit 0. Those two numbers are all that any day syntax depends on.
 */
export type DayRule = (length: number, firstWeekday: number) => number;

const SUNDAY = 0;
/** Also what a bare `L` means as day-of-week. */
export const SATURDAY = 6;
/** `L`, `L-n`, `LW` and `L-nW`. */
export const FROM_MONTH_END = /^L(?:-(\d+))?(W)?$/;
/** `nW`. */
export const NEAREST_WEEKDAY = /^\d+W$/;
/** `dL` and `d#n`. */
export const WEEKDAY_OF_MONTH = /^(\d+|[A-Z]{3})(?:L|#(\d+))$/;

/** A weekday number of `dialect`, counted from Sunday as 0. */
export function weekdayOf(value: number, dialect: CronDialect): number {
  return dialect === 'quartz' ? value - 1 : value % 7;
}

/** Reads both day fields and combines them as the dialect does. */
export function parseDays(dayOfMonth: CronField, dayOfWeek: CronField, dialect: CronDialect): DayRule {
  const byDate = anyOf(dayOfMonth.items.map((item) => dateRule(dayOfMonth, item)));
  const byWeekday = anyOf(dayOfWeek.items.map((item) => weekdayRule(dayOfWeek, item, dialect)));
  if (dayOfMonth.isSet && dayOfWeek.isSet) {
    if (dialect === 'unix') return anyOf([byDate, byWeekday]);
    if (dialect === 'quartz')
      dayOfWeek.fail('Quartz does not allow both day fields to be set. Put "?" in the one that is not meant.');
  }
  return (length, firstWeekday) => byDate(length, firstWeekday) & byWeekday(length, firstWeekday);
}

/** Whether a day field rules out no day, as `1-31` does. */
export function matchesEveryDay(field: CronField, dialect: CronDialect): boolean {
  const rule = anyOf(
    field.items.map((item) =>
      field.name === 'day-of-month' ? dateRule(field, item) : weekdayRule(field, item, dialect),
    ),
  );
  return rule(31, SUNDAY) === 2 ** 31 - 1;
}

/** Refuses a weekday number, for where it is unknown whether 1 is Sunday or Monday. */
export function requireWeekdayNames(dayOfWeek: CronField): void {
  for (const item of dayOfWeek.items) {
    const digits = /(?:^|-)(\d+)/.exec(item)?.[1];
    if (digits === undefined) continue;
    const number = Number(digits);
    if (number === 0) dayOfWeek.fail('0 is ambiguous: Sunday in Spring, but no weekday in Quartz. Write SUN.');
    dayOfWeek.value(digits);
    dayOfWeek.fail(
      `${number} is ambiguous with seven fields: ${WEEKDAYS[number - 1]} in Quartz, ${WEEKDAYS[number % 7]} in Spring. ` +
        `Write the day's name, or set dialect: 'quartz'.`,
    );
  }
}

function dateRule(field: CronField, item: string): DayRule {
  const [, back, nearest] = FROM_MONTH_END.exec(item) ?? [];
  if (item === 'L' || back || nearest) {
    const offset = Number(back ?? 0);
    if (offset > 30) field.fail(`${quote(item)} is before the first of every month. Use L-1 to L-30.`);
    return nearest
      ? (length, firstWeekday) => nearestWeekday(length - offset, length, firstWeekday)
      : (length) => dayBit(length - offset, length);
  }
  if (NEAREST_WEEKDAY.test(item)) {
    const day = field.value(item.slice(0, -1));
    return (length, firstWeekday) => nearestWeekday(day, length, firstWeekday);
  }
  const days = field.expand(item).reduce((bits, day) => bits | dayBit(day, 31), 0);
  return (length) => days & (-1 >>> (32 - length));
}

function weekdayRule(field: CronField, item: string, dialect: CronDialect): DayRule {
  const fromSunday = (value: number): number => weekdayOf(value, dialect);
  const [, word, nth] = WEEKDAY_OF_MONTH.exec(item) ?? [];
  if (word) {
    const weekday = fromSunday(field.value(word));
    if (nth && (Number(nth) < 1 || Number(nth) > 5)) field.fail(`no month has ${quote(item)}. Use #1 to #5.`);
    return (length, firstWeekday) => {
      const first = 1 + ((weekday - firstWeekday + 7) % 7);
      return dayBit(first + 7 * (nth ? Number(nth) - 1 : Math.floor((length - first) / 7)), length);
    };
  }
  const weekdays = item === 'L' ? [SATURDAY] : field.expand(item).map(fromSunday);
  return (length, firstWeekday) => {
    let days = 0;
    for (const weekday of weekdays) {
      for (let day = 1 + ((weekday - firstWeekday + 7) % 7); day <= length; day += 7) days |= dayBit(day, length);
    }
    return days;
  };
}

/** The Monday to Friday nearest to `day`, without leaving the month. */
function nearestWeekday(day: number, length: number, firstWeekday: number): number {
  if (day < 1 || day > length) return 0;
  const weekday = (firstWeekday + day - 1) % 7;
  if (weekday === SATURDAY) return dayBit(day === 1 ? 3 : day - 1, length);
  if (weekday === SUNDAY) return dayBit(day === length ? day - 2 : day + 1, length);
  return dayBit(day, length);
}

function dayBit(day: number, length: number): number {
  return day >= 1 && day <= length ? 1 << (day - 1) : 0;
}

function anyOf(rules: readonly DayRule[]): DayRule {
  return (length, firstWeekday) => rules.reduce((days, rule) => days | rule(length, firstWeekday), 0);
}
