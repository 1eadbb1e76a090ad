import type { WallTimes } from '../../cron/index.js';
import type { TimeZone } from '../../time/index.js';
import type { RuleParts } from './rule-parts.js';
import { DAY, END, type RuleTime, wallIn } from './rule-time.js';
import { type Strand, strandsOf } from './strands.js';

/** What the wall times of a rule are made from. `parts` leave nothing to the anchor, which is a wall time. */
export interface RuleSource {
  readonly parts: RuleParts;
  readonly anchor: number;
  readonly exceptions: readonly RuleTime[];
  readonly zone: TimeZone;
}

/** The wall times of a rule. Like a cron pattern it knows no clock changes, so the two share the `dst` rule. */
export class RuleTimes implements WallTimes {
  readonly coversAllHours: boolean;
  readonly #strands: readonly Strand[];
  readonly #anchor: number;
  /** The wall times, and the midnights of the days, that `EXDATE` names. */
  readonly #exceptions: Readonly<Record<'times' | 'days', ReadonlySet<number>>>;
  /** Nothing is later. Under `COUNT` it is known only once the count has got there. */
  #last: number;
  /** How far `COUNT` has been counted, and how many are left after that. */
  readonly #count: { wall: number; left: number } | undefined;

  constructor({ parts, anchor, exceptions, zone }: RuleSource) {
    const { UNTIL, COUNT } = parts;
    const walls = (wholeDay: boolean): Set<number> =>
      new Set(exceptions.filter((time) => time.wholeDay === wholeDay).map((time) => wallIn(zone, time)));
    this.#strands = strandsOf(parts, anchor);
    this.#anchor = anchor;
    this.#exceptions = { times: walls(false), days: walls(true) };
    this.#last = Math.min(END - 1, UNTIL ? wallIn(zone, UNTIL) + (UNTIL.wholeDay ? DAY - 1 : 0) : Infinity);
    this.#count = COUNT ? { wall: anchor - 1000, left: COUNT } : undefined;
    this.coversAllHours = this.#strands.some((strand) => strand.coversAllHours);
  }

  next(from: number): number {
    const { times, days } = this.#exceptions;
    for (let wall = Math.max(from, this.#anchor); ;) {
      wall = this.#matchFrom(wall);
      if (wall === Infinity || !this.#isCounted(wall)) return Infinity;
      const midnight = Math.floor(wall / DAY) * DAY;
      if (days.has(midnight)) wall = midnight + DAY;
      else if (times.has(wall)) wall += 1000;
      else return wall;
    }
  }

  #matchFrom(from: number): number {
    let first = Infinity;
    for (const strand of this.#strands) first = Math.min(first, strand.next(from, Math.min(first, this.#last)));
    if (first <= this.#last) return first;
    // The search to the end is the costly one, so it is made once.
    this.#last = Math.min(this.#last, from - 1);
    return Infinity;
  }

  /** As the RFC says, what `EXDATE` takes out still counts. */
  #isCounted(wall: number): boolean {
    const count = this.#count;
    while (count && count.wall < wall && count.left > 0) {
      count.wall = this.#matchFrom(count.wall + 1000);
      if (--count.left === 0) this.#last = Math.min(this.#last, count.wall);
    }
    return wall <= this.#last;
  }
}
