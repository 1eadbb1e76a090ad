import type { RecurrenceRule } from './recurrence-rule.js';
import { FREQUENCIES, type RuleParts, TIME_PARTS, WEEKDAYS } from './rule-parts.js';
import { EARLIEST, wallIn } from './rule-time.js';

const MOST_TIMES_LISTED = 6;
const PERIODS = ['second', 'minute', 'hour', 'day', 'week', 'month', 'year'];
const DAY_NAMES = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];

/** A rule in English. The library's own words call each day that is counted from the end the last. */
export function describeRule({ source }: RecurrenceRule): string {
  const { parts, anchor, exceptions, zone } = source;
  const { COUNT, UNTIL, BYSETPOS, INTERVAL = 1, WKST = 'MO' } = parts;
  const period = PERIODS[FREQUENCIES.indexOf(parts.FREQ)]!;
  const words = [
    [INTERVAL === 1 ? `Every ${period}` : `Every ${INTERVAL} ${period}s`, ...daysInWords(parts)].join(' '),
    WKST !== 'MO' && `with weeks that begin on ${weekdayInWords(WKST)}`,
    ...timesInWords(parts),
    BYSETPOS && `only the ${ordinals(BYSETPOS)} of these in each ${period}`,
    anchor > EARLIEST && `from ${dateInWords(anchor)}`,
    UNTIL && `until ${dateInWords(wallIn(zone, UNTIL))}`,
    COUNT && (COUNT === 1 ? 'once' : `${COUNT} times`),
    exceptions.length > 0 && `with ${exceptions.length} exception${exceptions.length === 1 ? '' : 's'}`,
  ];
  return words.filter(Boolean).join(', ');
}

function daysInWords({ BYDAY, BYMONTH, BYMONTHDAY, BYYEARDAY, BYWEEKNO }: RuleParts): string[] {
  return [
    BYDAY && `on ${listed(BYDAY.map(weekdayInWords))}`,
    BYMONTH && `in ${listed(BYMONTH.map(monthInWords))}`,
    BYMONTHDAY && `on the ${ordinals(BYMONTHDAY)} day of the month`,
    BYYEARDAY && `on the ${ordinals(BYYEARDAY)} day of the year`,
    BYWEEKNO && `in the ${ordinals(BYWEEKNO)} week of the year`,
  ].filter((words) => words !== undefined);
}

/** `FR` or `-2FR`. */
function weekdayInWords(day: string): string {
  const name = DAY_NAMES[WEEKDAYS.findIndex((code) => day.endsWith(code))]!;
  return day.length > 2 ? `${ordinal(Number.parseInt(day))} ${name}` : name;
}

function monthInWords(month: number): string {
  return new Date(Date.UTC(1970, month - 1)).toLocaleString('en', { month: 'long', timeZone: 'UTC' });
}

function timesInWords(parts: RuleParts): string[] {
  const { BYHOUR = [], BYMINUTE = [], BYSECOND = [] } = parts;
  const count = BYHOUR.length * BYMINUTE.length * BYSECOND.length;
  if (count > 0 && count <= MOST_TIMES_LISTED) {
    const times = BYHOUR.flatMap((hour) =>
      BYMINUTE.flatMap((minute) => BYSECOND.map((second) => [hour, minute, second])),
    );
    return [`at ${listed(times.map((time) => clockTime(Date.UTC(1970, 0, 1, ...time))))}`];
  }
  return TIME_PARTS.flatMap((name, index) => {
    const values = parts[name];
    const goesWithoutSaying = name === 'BYSECOND' && parts.FREQ !== 'SECONDLY' && String(values) === '0';
    if (!values || goesWithoutSaying) return [];
    return `${name === 'BYHOUR' ? 'in' : 'at'} ${PERIODS[index]}${values.length > 1 ? 's' : ''} ${listed(values.map(String))}`;
  }).reverse();
}

function clockTime(wall: number): string {
  return new Date(wall).toISOString().slice(11, 19).replace(/:00$/, '');
}

function dateInWords(wall: number): string {
  return `${new Date(wall).toISOString().slice(0, 10)} ${clockTime(wall)}`.replace(/ 00:00$/, '');
}

/** Those that count from the end come last. */
function ordinals(positions: readonly number[]): string {
  return listed(positions.toSorted((one, other) => Number(one < 0) - Number(other < 0)).map(ordinal));
}

function ordinal(position: number): string {
  const size = Math.abs(position);
  const nth = `${size}${(Math.floor(size / 10) % 10 !== 1 && ['th', 'st', 'nd', 'rd'][size % 10]) || 'th'}`;
  return position > 0 ? nth : size === 1 ? 'last' : `${nth} to last`;
}

function listed(items: readonly string[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(', ')} and ${items.at(-1)}` : items[0]!;
}
