import type { RecurrenceRule } from './recurrence-rule.js';
import { libraryRule } from './rule-days.js';
import { FREQUENCIES, type RuleParts, TIME_PARTS } from './rule-parts.js';
import { EARLIEST, wallIn } from './rule-time.js';

const MOST_TIMES_LISTED = 6;
const PERIODS = ['second', 'minute', 'hour', 'day', 'week', 'month', 'year'];

/** A rule in English. The library has the words for its days. */
export async function describeRule({ source }: RecurrenceRule): Promise<string> {
  const { parts, anchor, exceptions, zone } = source;
  const { COUNT, UNTIL, BYSETPOS } = parts;
  const { toText } = await import('rrule-temporal/totext');
  const words = [
    toText(libraryRule({ ...parts, BYSETPOS: undefined }, anchor).toString(), 'en'),
    ...timesInWords(parts),
    BYSETPOS &&
      `only the ${listed(BYSETPOS.map(ordinal))} of these in each ${PERIODS[FREQUENCIES.indexOf(parts.FREQ)]}`,
    anchor > EARLIEST && `from ${dateInWords(anchor)}`,
    UNTIL && `until ${dateInWords(wallIn(zone, UNTIL))}`,
    COUNT && (COUNT === 1 ? 'once' : `${COUNT} times`),
    exceptions.length > 0 && `with ${exceptions.length} exception${exceptions.length === 1 ? '' : 's'}`,
  ];
  const text = words.filter(Boolean).join(', ');
  return text[0]!.toUpperCase() + text.slice(1);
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

function ordinal(position: number): string {
  const size = Math.abs(position);
  const nth = `${size}${(Math.floor(size / 10) % 10 !== 1 && ['th', 'st', 'nd', 'rd'][size % 10]) || 'th'}`;
  return position > 0 ? nth : size === 1 ? 'last' : `${nth} to last`;
}

function listed(items: readonly string[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(', ')} and ${items.at(-1)}` : items[0]!;
}
