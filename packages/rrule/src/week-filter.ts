import { type RuleParts, WEEKDAYS } from './rule-parts.js';
import { DAY } from './rule-time.js';

/** The weekday of day 0. */
const THURSDAY = 4;

/** Whether a day is in a week that `BYWEEKNO` names. `INTERVAL` counts the years that weeks belong to. */
export function weekFilter(
  { BYWEEKNO = [], INTERVAL = 1, WKST = 'MO' }: RuleParts,
  firstDay: number,
): (day: number) => boolean {
  // A week belongs to the year that has its fourth day.
  const middleOf = (day: number): number => day + 3 - ((((day + THURSDAY - WEEKDAYS.indexOf(WKST)) % 7) + 7) % 7);
  const yearOf = (day: number): number => new Date(middleOf(day) * DAY).getUTCFullYear();
  const firstYear = yearOf(firstDay);
  return (day) => {
    const [middle, year] = [middleOf(day), yearOf(day)];
    const fromStart = Math.floor((middle - Date.UTC(year, 0) / DAY) / 7) + 1;
    const fromEnd = Math.floor((middle - Date.UTC(year + 1, 0) / DAY) / 7);
    return (year - firstYear) % INTERVAL === 0 && (BYWEEKNO.includes(fromStart) || BYWEEKNO.includes(fromEnd));
  };
}
