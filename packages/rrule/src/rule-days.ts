import type { RRuleTemporal } from 'rrule-temporal';
import { loadLibrary } from './load-library.cjs';
import type { RuleParts } from './rule-parts.js';
import { DAY, END } from './rule-time.js';
import { weekFilter } from './week-filter.js';

/** How many days the library is asked for at once. */
const BLOCK = 128;

/** The library's rule for the days of `parts`, as midnights in UTC from the day of `anchor` on. */
function libraryRule(parts: RuleParts, anchor: number): RRuleTemporal {
  const names = [
    'FREQ',
    'INTERVAL',
    'WKST',
    'BYDAY',
    'BYMONTHDAY',
    'BYYEARDAY',
    'BYWEEKNO',
    'BYMONTH',
    'BYSETPOS',
  ] as const;
  const text = names.flatMap((name) => (parts[name] === undefined ? [] : `${name}=${String(parts[name])}`)).join(';');
  const start = new Date(anchor).toISOString().slice(0, 10).replaceAll('-', '');
  return new (loadLibrary().RRuleTemporal)({ rruleString: `DTSTART:${start}T000000Z\nRRULE:${text}`, cache: false });
}

/**
 * The days on which a rule fires, counted from 1970. The library is asked for days alone, and for a stretch at a time:
 * its own search tries each second, and gives up with an error that does not tell a rare rule from one that has ended.
 */
export class RuleDays {
  readonly #rule: RRuleTemporal;
  readonly #isInWeek: ((day: number) => boolean) | undefined;
  readonly #blocks = new Map<number, readonly number[]>();

  constructor(parts: RuleParts, anchor: number) {
    // With week numbers, the library can take seconds to find that a rule never fires.
    this.#isInWeek = parts.BYWEEKNO && weekFilter(parts, Math.floor(anchor / DAY));
    this.#rule = libraryRule(parts.BYWEEKNO ? { ...parts, BYWEEKNO: undefined, INTERVAL: 1 } : parts, anchor);
  }

  /** The first at or after `day`, or `Infinity` if there is none up to the wall time `until`. */
  next(day: number, until: number): number {
    for (let block = Math.floor(day / BLOCK); block * BLOCK * DAY <= Math.min(until, END); block++) {
      const found = this.#daysOf(block).find((one) => one >= day);
      if (found !== undefined) return found;
    }
    return Infinity;
  }

  #daysOf(block: number): readonly number[] {
    let days = this.#blocks.get(block);
    if (!days) {
      const [from, to] = [new Date(block * BLOCK * DAY), new Date((block + 1) * BLOCK * DAY - 1)];
      days = this.#rule.between(from, to, true).map(({ epochMilliseconds }) => epochMilliseconds / DAY);
      if (this.#isInWeek) days = days.filter(this.#isInWeek);
      this.#blocks.set(block, days);
    }
    return days;
  }
}
