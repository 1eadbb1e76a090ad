import type { TimeZone } from '../../time/index.js';
import type { DstRule } from './cron-options.js';
import type { WallTimes } from './wall-pattern.js';

/** The last instant that a `Date` can hold. */
export const LAST_INSTANT = 8.64e15;
/** No clock change is larger. */
const DAY = 86_400_000;
/** The calendar repeats well within this many years, so a time lost in so many gaps running is lost for good. */
const MOST_GAPS = 100;

/** The first instant later than `after` at which `pattern` fires in `zone`, or `Infinity`. */
export function nextInstant(pattern: WallTimes, zone: TimeZone, dst: DstRule, after: number): number {
  const second = Math.floor(after / 1000) * 1000;
  // Nearly always, no clock change is near the question or the answer.
  const offset = zone.steadyOffsetAt(after);
  if (offset !== undefined) {
    const wall = pattern.next(second + 1000 + offset);
    const guess = wall - offset;
    if (guess < LAST_INSTANT - DAY) {
      const offsetThen = guess < second + DAY ? offset : zone.steadyOffsetAt(guess);
      if (offsetThen !== undefined) return wall - offsetThen;
    }
  }
  return searchAcrossChanges(pattern, zone, dst, second);
}

function searchAcrossChanges(pattern: WallTimes, zone: TimeZone, dst: DstRule, after: number): number {
  const once = dst === 'once' && !pattern.coversAllHours;
  // `from` is the earliest possible answer; the transitions up to `seen` are dealt with.
  let seen = after;
  let from = seen + 1000;

  for (let gaps = 0; gaps < MOST_GAPS;) {
    const offset = zone.offsetAt(seen);
    const candidate = pattern.next(from + offset) - offset;
    const isFar = candidate > from + 4 * DAY;
    const transition = zone.nextTransition(seen, isFar ? from + 2 * DAY : candidate);

    if (transition !== Infinity) {
      if (candidate < transition + zone.offsetAt(transition) - offset) {
        if (once) return transition;
        gaps++;
      }
      seen = from = transition;
    } else if (isFar) {
      // Only a transition near either end can change the answer, so the years between are never read.
      if (candidate > LAST_INSTANT + DAY) return Infinity;
      seen = from = candidate - 2 * DAY;
    } else {
      const repeatEnd = once ? endOfRepeat(zone, candidate, offset) : candidate;
      if (repeatEnd <= candidate) return candidate <= LAST_INSTANT ? candidate : Infinity;
      seen = candidate;
      from = repeatEnd;
    }
  }
  return Infinity;
}

/** When the wall clock stops repeating itself; no later than `instant` if it is not doing so then. */
function endOfRepeat(zone: TimeZone, instant: number, offset: number): number {
  const setBack = zone.offsetAt(instant - DAY) - offset;
  return setBack > 0 ? zone.nextTransition(instant - DAY, instant) + setBack : instant;
}
