import {
  isThenable,
  readChoice,
  type Reader,
  type ReadOptions,
  readOptions,
  readText,
  refuse,
  SchedulingError,
  unlessThrows,
} from '../../../support/index.js';
import { TimeZone } from '../../../time/index.js';
import { isCalendarDate } from '../triggers/read-instant.js';

const DAY = 86_400_000;
const WEEKDAYS = ['sunday', 'monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday'];
const WINDOW = /^(\d\d?):([0-5]\d)(?::([0-5]\d))?\s*-\s*(\d\d?):([0-5]\d)(?::([0-5]\d))?$/;

type Predicate = (slot: Date) => unknown;

/** Reads an array, or text with commas, which is all that a placeholder can give. */
function readList<Item>(readItem: (text: string) => Item): Reader<Item[]> {
  return (input) =>
    [input]
      .flat()
      .flatMap((item) => (typeof item === 'string' ? item.split(',') : refuse('text, or a list of texts', item)))
      .map((item) => item.trim())
      .filter((item) => item !== '')
      .map(readItem);
}

function readDate(text: string): string {
  // 2000 was a leap year, so 02-29 passes.
  if (isCalendarDate(text) || isCalendarDate(`2000-${text}`)) return text;
  return refuse('a date such as "2030-12-25", or "12-25" for every year', text);
}

function readWeekday(text: string): number {
  const name = text.toLowerCase();
  const day = WEEKDAYS.findIndex((weekday) => name === weekday || name === weekday.slice(0, 3));
  return day >= 0 ? day : refuse('the name of a weekday, such as "SAT"', text);
}

function readWindow(text: string): { from: number; to: number } {
  const parts = WINDOW.exec(text)?.map((part) => Number(part ?? 0)) ?? [];
  const [from, to] = [1, 4].map((at) => ((parts[at]! * 60 + parts[at + 1]!) * 60 + parts[at + 2]!) * 1000);
  return from! < DAY && to! <= DAY && from !== to
    ? { from: from!, to: to! }
    : refuse('two times of day, as in "22:00-06:00"', text);
}

/** Readers of the option `exclude`. */
export const exclusionReaders = {
  dates: readList(readDate),
  weekdays: readList(readWeekday),
  windows: readList(readWindow),
  when: (input: unknown): Predicate =>
    typeof input === 'function' ? (input as Predicate) : refuse('a function', input),
  shift: readChoice('next', 'previous'),
  zone: (input: unknown): TimeZone => TimeZone.of(readText(input)),
};

/** The times at which a task must not run. */
export class ExclusionCalendar {
  readonly #rules: ReadOptions<typeof exclusionReaders>;
  readonly #dates: ReadonlySet<string>;

  constructor(input: unknown) {
    const values = readOptions('exclude', typeof input === 'function' ? { when: input } : input, exclusionReaders);
    if (new Set(values.weekdays).size === WEEKDAYS.length) refuse('a weekday left to run on', input);
    this.#dates = new Set(values.dates);
    this.#rules = values;
  }

  /** The user's own part of it. */
  get predicate(): Predicate | undefined {
    return this.#rules.when;
  }

  get shift(): 'next' | 'previous' | undefined {
    return this.#rules.shift;
  }

  /** All that decides where slots move to, but the predicate's own logic. */
  get shiftKey(): string {
    const { shift, weekdays, zone, when } = this.#rules;
    return [shift, [...this.#dates].sort(), [...new Set(weekdays)].sort(), zone?.name, when && 'when'].join(' ');
  }

  /** The zone in which its days and times are read. */
  zoneOr(defaultZone: string | undefined): TimeZone {
    return this.#rules.zone ?? TimeZone.of(defaultZone);
  }

  /** `instant` itself if it is not excluded; otherwise a later one, before which all is excluded. */
  excludedUntil(instant: number, defaultZone: string | undefined): number {
    const zone = this.zoneOr(defaultZone);
    const remaining = this.#remaining(instant + zone.offsetAt(instant));
    if (remaining > 0) return Math.min(instant + remaining, zone.nextTransition(instant, instant + remaining));
    return this.#ask(instant) ? instant + 1 : instant;
  }

  /** Whether another day could do for a slot at `instant`. A window is the same on each, so it does not count. */
  excludesDay(instant: number, zone: TimeZone): boolean {
    // A failing predicate is reported when its slot falls due.
    return this.#namesDay(instant + zone.offsetAt(instant)) || unlessThrows(() => this.#ask(instant)) === true;
  }

  #ask(instant: number): boolean {
    const answer = this.#rules.when?.(new Date(instant));
    if (!isThenable(answer)) return Boolean(answer);
    answer.then(undefined, () => {});
    throw new SchedulingError(
      'ERR_INVALID_OPTIONS',
      'An exclusion predicate must return true or false, not a promise.',
    );
  }

  #namesDay(local: number): boolean {
    const date = new Date(local);
    const day = this.#dates.size > 0 ? (date.toJSON()?.slice(0, 10) ?? '') : '';
    return this.#rules.weekdays?.includes(date.getUTCDay()) || this.#dates.has(day) || this.#dates.has(day.slice(5));
  }

  #remaining(local: number): number {
    const time = local - Math.floor(local / DAY) * DAY;
    if (this.#namesDay(local)) return DAY - time;
    const window = this.#rules.windows?.find(({ from, to }) =>
      from < to ? time >= from && time < to : time >= from || time < to,
    );
    return window ? (window.to > time ? window.to : window.to + DAY) - time : 0;
  }
}
