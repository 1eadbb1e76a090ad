import { type DstRule, nextInstant, type WallTimes } from '../../cron/index.js';
import { messageOf, quote, SchedulingError } from '../../support/index.js';
import { TimeZone } from '../../time/index.js';
import { checkNeedsNoAnchor, impliedParts } from './anchor.js';
import { readLines } from './rule-lines.js';
import { readParts } from './rule-parts.js';
import { EARLIEST, END, reject, type RuleTime, wallIn } from './rule-time.js';
import { type RuleSource, RuleTimes } from './rule-times.js';

const MOST_CACHED = 1000;

/** How to read a recurrence rule. */
export interface RuleOptions {
  readonly zone?: string | undefined;
  /** The zone if neither `zone` nor the rule names one. Default: the host's. */
  readonly defaultZone?: string | undefined;
  readonly dst?: DstRule | undefined;
  /** The anchor, in milliseconds since 1970, unless the rule has its own. */
  readonly startAt?: number | undefined;
}

const cache = new Map<string, RecurrenceRule>();

/** A recurrence rule of RFC 5545 in a time zone. Any number of tasks can share one. */
export class RecurrenceRule {
  /** The rule, on one line. */
  readonly text: string;
  readonly zone: string;
  readonly dst: DstRule;
  /** The `startAt` that it counts from, if it does. */
  readonly startAt: number | undefined;
  readonly source: RuleSource;
  readonly wallTimes: WallTimes;

  private constructor(input: string, { zone: zoneName, defaultZone, dst = 'once', startAt }: RuleOptions) {
    const { text, parts: written, start, exceptions } = readLines(input);
    const parts = readParts(written);
    const zone = zoneOf(start, zoneName) ?? TimeZone.of(defaultZone);
    // Rounded up, or the first occurrence would be just before `startAt`, and not run.
    const instant = start || startAt === undefined ? undefined : Math.ceil(startAt / 1000) * 1000;
    const given = start ? wallIn(zone, start) : instant === undefined ? undefined : instant + zone.offsetAt(instant);
    if (given === undefined) checkNeedsNoAnchor(parts);
    const anchor = given ?? EARLIEST;
    if (!(anchor >= EARLIEST && anchor < END)) reject('it has to start in one of the years from 1900 to 2199.');
    this.text = text;
    this.zone = zone.name;
    this.dst = dst;
    this.startAt = start ? undefined : startAt;
    this.source = { parts: { ...parts, ...impliedParts(parts, anchor) }, anchor, exceptions, zone };
    this.wallTimes = new RuleTimes(this.source);
  }

  /** @throws SchedulingError `ERR_INVALID_RRULE` */
  static parse(text: string, options: RuleOptions): RecurrenceRule {
    const { zone, defaultZone = TimeZone.of().name, dst, startAt } = options;
    const key = JSON.stringify([text, zone, defaultZone, dst, startAt]);
    let rule = cache.get(key);
    try {
      rule ??= new RecurrenceRule(text, options);
    } catch (cause) {
      if (!(cause instanceof SchedulingError)) throw cause;
      throw new SchedulingError('ERR_INVALID_RRULE', `Invalid rule ${quote(text)}: ${messageOf(cause)}`);
    }
    if (cache.size >= MOST_CACHED) cache.clear();
    cache.set(key, rule);
    return rule;
  }

  /** The first instant later than `after` at which it fires, or `Infinity`. */
  nextMillis(after: number): number {
    return after < END * 2 ? nextInstant(this.wallTimes, this.source.zone, this.dst, after) : Infinity;
  }
}

/** A `DTSTART` in UTC is only an instant if `zone` is given, as `startAt` is. */
function zoneOf(start: RuleTime | undefined, name: string | undefined): TimeZone | undefined {
  const [own, given] = [start?.zone, name === undefined ? undefined : TimeZone.of(name)];
  if (own && given && own.name !== given.name && own.name !== 'UTC') {
    reject(`its DTSTART is in ${own.name}, but zone is ${given.name}. Remove one of the two.`);
  }
  return given ?? own;
}
