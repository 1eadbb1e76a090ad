import type { DayRule } from './day-rules.js';

const DAY = 86_400_000;
const NONE = -1;
const DAYS_IN_400_YEARS = 146_097;
/** From 1 March of the year 0 to 1 January 1970. Years that start in March have their leap day last. */
const DAYS_TO_1970 = 719_468;
const MONTH_LENGTHS = Uint8Array.of(0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31);

/** The values that each field matches. Without `years`, every year does. */
export interface PatternFields {
  readonly seconds: readonly number[];
  readonly minutes: readonly number[];
  readonly hours: readonly number[];
  readonly days: DayRule;
  readonly months: readonly number[];
  readonly years: readonly number[] | undefined;
}

/**
 * The times at which something fires, with no zone: a wall time is the milliseconds since 1970 that a UTC clock with
 * the same reading would give.
 */
export interface WallTimes {
  /** Whether it fires in every hour of a day. */
  readonly coversAllHours: boolean;
  /** The first at or after `from`, which is a whole second; `Infinity` if there is none. */
  next(from: number): number;
}

/** The wall times that an expression matches, as bit sets. */
export class WallPattern implements WallTimes {
  readonly coversAllHours: boolean;
  /** Whether no date matches, as for 30 February. */
  readonly isEmpty: boolean;
  /** Whether only certain years match. */
  readonly hasYears: boolean;
  // Sixty values take two words of 30 bits.
  readonly #earlySeconds: number;
  readonly #lateSeconds: number;
  readonly #earlyMinutes: number;
  readonly #lateMinutes: number;
  readonly #hours: number;
  readonly #months: number;
  /** The matching days for each of the 28 shapes of a month: four lengths times seven first weekdays. */
  readonly #days = new Int32Array(28);
  readonly #years: ReadonlySet<number> | undefined;
  readonly #firstYear: number;
  readonly #lastYear: number;
  readonly #matchesEveryDay: boolean;
  readonly #firstTime: number;

  constructor({ seconds, minutes, hours, days, months, years }: PatternFields) {
    this.#earlySeconds = bitsOf(seconds, 0);
    this.#lateSeconds = bitsOf(seconds, 30);
    this.#earlyMinutes = bitsOf(minutes, 0);
    this.#lateMinutes = bitsOf(minutes, 30);
    this.#hours = bitsOf(hours, 0);
    this.#months = bitsOf(months, 0);
    const lengthOf = (shape: number): number => 28 + Math.floor(shape / 7);
    for (let shape = 0; shape < 28; shape++) this.#days[shape] = days(lengthOf(shape), shape % 7);
    this.#years = years && new Set(years);
    this.#firstYear = this.#years ? Math.min(...this.#years) : -300_000;
    this.#lastYear = this.#years ? Math.max(...this.#years) : 300_000;
    this.#matchesEveryDay =
      !years && this.#months === 0x1ffe && this.#days.every((bits, shape) => bits === 2 ** lengthOf(shape) - 1);
    this.#firstTime = Math.min(...hours) * 3600 + Math.min(...minutes) * 60 + Math.min(...seconds);
    this.hasYears = years !== undefined;
    this.coversAllHours = this.#hours === 0xffffff;

    // Every month starts on every weekday in some year, February with either length.
    const occurs = (length: number): boolean =>
      months.some((month) => (month === 2 ? length < 30 : length === MONTH_LENGTHS[month]));
    this.isEmpty = years
      ? this.#nextDay(0) === Infinity
      : !this.#days.some((bits, shape) => bits !== 0 && occurs(lengthOf(shape)));
  }

  next(from: number): number {
    if (this.isEmpty) return Infinity;
    const today = Math.floor(from / DAY) | 0;
    const time = this.#nextTime(((from - today * DAY) / 1000) | 0);
    const day = this.#nextDay(time === NONE ? today + 1 : today);
    return day * DAY + (day === today ? time : this.#firstTime) * 1000;
  }

  /** The first matching second of the day at or after `from`. */
  #nextTime(from: number): number {
    const hour = (from / 3600) | 0;
    if ((this.#hours >> hour) & 1) {
      const minute = ((from / 60) | 0) % 60;
      let found = nextOfSixty(this.#earlyMinutes, this.#lateMinutes, minute);
      if (found === minute) {
        const second = nextOfSixty(this.#earlySeconds, this.#lateSeconds, from % 60);
        if (second !== NONE) return hour * 3600 + minute * 60 + second;
        found = nextOfSixty(this.#earlyMinutes, this.#lateMinutes, minute + 1);
      }
      if (found !== NONE) return hour * 3600 + found * 60 + (this.#firstTime % 60);
    }
    const later = nextBit(this.#hours, hour + 1);
    return later === NONE ? NONE : later * 3600 + (this.#firstTime % 3600);
  }

  /** The first matching day at or after `from`, in days since 1970. */
  #nextDay(from: number): number {
    if (this.#matchesEveryDay) return from;

    // Days to a Gregorian date, by 400-year eras of years that start in March.
    const era = Math.floor((from + DAYS_TO_1970) / DAYS_IN_400_YEARS) | 0;
    const dayOfEra = from + DAYS_TO_1970 - era * DAYS_IN_400_YEARS;
    const leapDays = ((dayOfEra / 1460) | 0) - ((dayOfEra / 36_524) | 0) + ((dayOfEra / 146_096) | 0);
    const yearOfEra = ((dayOfEra - leapDays) / 365) | 0;
    const dayOfYear = dayOfEra - (365 * yearOfEra + (yearOfEra >> 2) - ((yearOfEra / 100) | 0));
    const monthFromMarch = ((5 * dayOfYear + 2) / 153) | 0;
    let month = monthFromMarch < 10 ? monthFromMarch + 3 : monthFromMarch - 9;
    let year = era * 400 + yearOfEra + (month <= 2 ? 1 : 0);
    let daysPast = dayOfYear - (((153 * monthFromMarch + 2) / 5) | 0);
    let monthStart = from - daysPast;
    if (year < this.#firstYear) return this.#nextDay(Date.UTC(this.#firstYear, 0) / DAY);

    for (; year <= this.#lastYear; year++, month = 1) {
      const months = this.#years === undefined || this.#years.has(year) ? this.#months : 0;
      for (; month <= 12; month++, daysPast = 0) {
        const length = month === 2 && isLeap(year) ? 29 : MONTH_LENGTHS[month]!;
        if ((months >> month) & 1) {
          const firstWeekday = ((monthStart % 7) + 11) % 7; // 1 January 1970 was a Thursday
          const found = nextBit(this.#days[(length - 28) * 7 + firstWeekday]!, daysPast);
          if (found !== NONE) return monthStart + found;
        }
        monthStart += length;
      }
    }
    return Infinity;
  }
}

function isLeap(year: number): boolean {
  return (year & 3) === 0 && (year % 100 !== 0 || year % 400 === 0);
}

/** The thirty values from `base` on, as a bit set. */
function bitsOf(values: readonly number[], base: number): number {
  return values.reduce((bits, value) => (value >= base && value < base + 30 ? bits | (1 << (value - base)) : bits), 0);
}

/** The lowest set bit at or above `from` (0 to 31), or `NONE`. */
function nextBit(bits: number, from: number): number {
  const rest = bits & (-1 << from);
  return 31 - Math.clz32(rest & -rest);
}

function nextOfSixty(early: number, late: number, from: number): number {
  const first = from < 30 ? nextBit(early, from) : NONE;
  if (first !== NONE) return first;
  const second = nextBit(late, from < 30 ? 0 : from - 30);
  return second === NONE ? NONE : second + 30;
}
