import { TimeZone } from '../../time/index.js';
import type { CronExpression } from './cron-expression.js';

/** A change of a zone's offset, and what it does to one expression. */
export interface ClockChange {
  readonly at: Date;
  /** Milliseconds that the wall clock is ahead of UTC until the change. */
  readonly offsetBefore: number;
  /** Likewise, from the change on. */
  readonly offsetAfter: number;
  /** How many of the expression's times lie in the stretch that is skipped or repeated. */
  readonly affected: number;
  /**
   * What becomes of them. Forward: `moved` into one run at the change, or `skipped`. Back: they run `once`, on the
   * first pass, or `twice`. `none` if there are none.
   */
  readonly effect: 'none' | 'moved' | 'skipped' | 'once' | 'twice';
}

/** The clock changes in the zone of `expression` later than `after` and up to `until`, in milliseconds since 1970. @internal */
export function clockChanges(
  expression: Pick<CronExpression, 'zone' | 'dst' | 'wallTimes'>,
  after: number,
  until: number,
): ClockChange[] {
  const zone = TimeZone.of(expression.zone);
  const pattern = expression.wallTimes;
  const once = expression.dst === 'once' && !pattern.coversAllHours;
  const changes: ClockChange[] = [];
  for (let at = zone.nextTransition(after, until); at !== Infinity; at = zone.nextTransition(at, until)) {
    const [offsetBefore, offsetAfter] = [zone.offsetAt(at - 1), zone.offsetAt(at)];
    const [start, end] = [at + Math.min(offsetBefore, offsetAfter), at + Math.max(offsetBefore, offsetAfter)];
    let affected = 0;
    for (let wall = pattern.next(start); wall < end; wall = pattern.next(wall + 1000)) affected++;
    const effect = offsetAfter > offsetBefore ? (once ? 'moved' : 'skipped') : once ? 'once' : 'twice';
    changes.push({ at: new Date(at), offsetBefore, offsetAfter, affected, effect: affected ? effect : 'none' });
  }
  return changes;
}
