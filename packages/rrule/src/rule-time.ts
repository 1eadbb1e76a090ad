import { quote, SchedulingError } from '../../support/index.js';
import { TimeZone } from '../../time/index.js';

export const DAY = 86_400_000;
/** Rules are followed between these two wall times, which bounds every search. */
export const EARLIEST = Date.UTC(1900, 0);
export const END = Date.UTC(2200, 0);

const DATE_TIME = /^(\d{4})(\d\d)(\d\d)(?:T(\d\d)(\d\d)(\d\d)(Z?))?$/i;

/** A date, or a date and time, as a rule writes it. */
export interface RuleTime {
  /** What a UTC clock with the same reading would give. */
  readonly wall: number;
  readonly wholeDay: boolean;
  /** Without one, it is in the zone of the rule. */
  readonly zone: TimeZone | undefined;
}

/** Throws what is wrong with a rule. */
export function reject(problem: string): never {
  throw new SchedulingError('ERR_INVALID_RRULE', problem);
}

/** Reads the value of the part or line `name`. */
export function readRuleTime(name: string, text: string, zone?: TimeZone): RuleTime {
  const [, year, month, day, hour = '00', minute = '00', second = '00', utc] = DATE_TIME.exec(text) ?? [];
  const iso = `${year}-${month}-${day}T${hour}:${minute}:${second}.000Z`;
  // `Date` turns 30 February into a day of March.
  if (new Date(iso).toJSON() !== iso) {
    reject(`${name} is ${quote(text)}. Write a date that exists, as in 20300131, 20300131T090000 or 20300131T090000Z.`);
  }
  if (utc && zone) reject(`${name} has both a TZID and a Z, which means UTC. Remove one.`);
  const wholeDay = utc === undefined;
  return { wall: Date.parse(iso), wholeDay, zone: utc ? TimeZone.of('UTC') : zone };
}

/** What the clocks of `zone` show at that time. */
export function wallIn(zone: TimeZone, time: RuleTime): number {
  if (!time.zone || time.zone === zone || time.wholeDay) return time.wall;
  const instant = time.zone.instantOf(time.wall);
  return instant + zone.offsetAt(instant);
}
