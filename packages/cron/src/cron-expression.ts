import { types } from 'node:util';
import { quote, SchedulingError } from '../../support/index.js';
import { TimeZone } from '../../time/index.js';
import { type CronDialect, type CronOptions, type DstRule, readCronOptions } from './cron-options.js';
import { warningsOf } from './cron-warnings.js';
import { explainRefusal } from './explain-refusal.js';
import { LAST_INSTANT, nextInstant } from './next-instant.js';
import { parseCron, type ParsedCron } from './parse-cron.js';
import type { WallPattern, WallTimes } from './wall-pattern.js';

const MOST_CACHED = 10_000;
const NO_OPTIONS: CronOptions = {};
/** By then only the rules that a zone keeps for good are left. */
const FAR_FUTURE = Date.UTC(2100, 0);

const cache = new Map<string, Map<TimeZone, CronExpression[]>>();
let cached = 0;

/** A cron expression in a time zone. Immutable, so any number of tasks can share one. */
export class CronExpression {
  /** The expression, with single spaces between its fields. */
  readonly text: string;
  /** The name of the zone in effect; the host's if none was given. */
  readonly zone: string;
  /** The dialect in effect. */
  readonly dialect: CronDialect;
  /** The daylight-saving rule in effect. */
  readonly dst: DstRule;
  /** What is valid but probably not meant, such as a step of 90 minutes or 30 February. */
  readonly warnings: readonly string[];
  readonly #pattern: WallPattern;
  readonly #zone: TimeZone;
  readonly #statedDialect: CronDialect | undefined;
  #lastQuestion = Infinity;
  #lastAnswer = -Infinity;

  private constructor(input: string, zone: TimeZone, statedDialect: CronDialect | undefined, dst: DstRule) {
    const parsed = parseOrExplain(input, statedDialect);
    const { text, dialect, pattern } = parsed;
    const warnings = warningsOf(parsed, statedDialect);
    const never = `The cron expression ${quote(text)} can never fire`;
    if (pattern.isEmpty) {
      warnings.push(`${never}: no date matches it. Check the day and month fields; L is the last day of any month.`);
    } else if (dst === 'wall-clock' && isAlwaysSkipped(pattern, zone)) {
      warnings.push(`${never}: ${zone.name} skips that time when the clocks change. Use dst: 'once' or another time.`);
    }
    this.text = text;
    this.zone = zone.name;
    this.dialect = dialect;
    this.dst = dst;
    this.warnings = Object.freeze([...new Set(warnings)]);
    this.#pattern = pattern;
    this.#zone = zone;
    this.#statedDialect = statedDialect;
    Object.freeze(this);
  }

  /**
   * Reads an expression of five, six or seven fields, or a macro such as `@daily`, of at most 1,000 characters.
   * Equal arguments give the same object for as long as it stays in a bounded cache.
   *
   * @throws SchedulingError `ERR_INVALID_CRON`, `ERR_INVALID_ZONE` or `ERR_INVALID_OPTIONS`
   */
  static parse(text: string, options: CronOptions = NO_OPTIONS): CronExpression {
    const { zone: zoneName, dialect, dst = 'once' } = readCronOptions(options);
    const zone = TimeZone.of(zoneName);
    const variants = cache.get(text)?.get(zone) ?? [];
    for (const known of variants) {
      if (known.#statedDialect === dialect && known.dst === dst) return known;
    }
    const expression = new CronExpression(text, zone, dialect, dst);
    if (++cached > MOST_CACHED) {
      cache.clear();
      cached = 1;
    }
    const byZone = cache.get(text) ?? new Map<TimeZone, CronExpression[]>();
    cache.set(text, byZone.set(zone, [...variants, expression]));
    return expression;
  }

  /** @internal */
  get wallTimes(): WallTimes {
    return this.#pattern;
  }

  /**
   * The first time it fires strictly after `after` (a date, or milliseconds since 1970), or `null` if it never does.
   *
   * @throws SchedulingError `ERR_INVALID_DATE`
   */
  next(after: Date | number): Date | null {
    const next = this.nextMillis(typeof after !== 'number' && types.isDate(after) ? after.getTime() : after);
    return next === Infinity ? null : new Date(next);
  }

  /**
   * {@link CronExpression.next} in milliseconds, with `Infinity` for never.
   *
   * @internal
   */
  nextMillis(after: number): number {
    if (typeof after !== 'number' || !(after >= -LAST_INSTANT)) {
      throw new SchedulingError(
        'ERR_INVALID_DATE',
        `${quote(after)} is not an instant. Pass a valid Date, or milliseconds since 1970.`,
      );
    }
    // Tasks that share an expression ask in a row, and an answer holds until it has passed.
    if (after >= this.#lastQuestion && after < this.#lastAnswer) return this.#lastAnswer;
    if (after >= LAST_INSTANT) return Infinity;
    this.#lastAnswer = nextInstant(this.#pattern, this.#zone, this.dst, after);
    this.#lastQuestion = after;
    return this.#lastAnswer;
  }

  /** The expression's text. */
  toString(): string {
    return this.text;
  }
}

function parseOrExplain(input: string, stated: CronDialect | undefined): ParsedCron {
  try {
    return parseCron(input, stated);
  } catch (refusal) {
    throw explainRefusal(input, stated, refusal);
  }
}

function isAlwaysSkipped(pattern: WallPattern, zone: TimeZone): boolean {
  return nextInstant(pattern, zone, 'wall-clock', pattern.hasYears ? -LAST_INSTANT : FAR_FUTURE) === Infinity;
}
