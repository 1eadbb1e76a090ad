import { didYouMean, quote } from '../../support/index.js';
import { readRuleTime, reject, type RuleTime } from './rule-time.js';

/** From the finest on, so that the first three line up with {@link TIME_PARTS}. */
export const FREQUENCIES = ['SECONDLY', 'MINUTELY', 'HOURLY', 'DAILY', 'WEEKLY', 'MONTHLY', 'YEARLY'] as const;
export const TIME_PARTS = ['BYSECOND', 'BYMINUTE', 'BYHOUR'] as const;
export const WEEKDAYS = ['SU', 'MO', 'TU', 'WE', 'TH', 'FR', 'SA'] as const;

/** Occurrences have to be counted one by one, from the anchor on. */
const MOST_COUNTED = 100_000;
const LONGEST_INTERVAL = 1_000_000_000;

/** The parts of a rule, under their names in RFC 5545. Lists are sorted. */
export type RuleParts = { readonly [Name in keyof typeof readers]?: ReturnType<(typeof readers)[Name]> } & {
  readonly FREQ: (typeof FREQUENCIES)[number];
};

type PartReader<Value> = (text: string, name: string) => Value;

function oneOf<const Choice extends string>(choices: readonly Choice[]): PartReader<Choice> {
  return (text, name) =>
    choices.find((choice) => choice === text) ??
    reject(`${name} is ${quote(text)}. Write one of ${choices.join(', ')}.`);
}

/** A range that begins below zero counts from the end too, and has no zero. */
function whole(least: number, most: number, advice = ''): PartReader<number> {
  return (text, name) => {
    const value = /^[+-]?\d+$/.test(text) ? Number(text) : NaN;
    if (value >= least && value <= most && (least >= 0 || value !== 0)) return value;
    const range = least < 0 ? `1 to ${most}, or from -1 for the last` : `${least} to ${most}`;
    return reject(`${name} has ${quote(text)}. Write a whole number from ${range}${advice}.`);
  };
}

function numbers(least: number, most: number): PartReader<number[]> {
  const read = whole(least, most, ', and commas between several');
  return (text, name) => [...new Set(text.split(',').map((one) => read(one, name)))].sort((a, b) => a - b);
}

function readWeekdays(text: string, name: string): string[] {
  const days = text.split(',').map((one) => {
    const [, nth, day] = /^([+-]?\d\d?)?(SU|MO|TU|WE|TH|FR|SA)$/.exec(one) ?? [];
    if (day && (nth === undefined || (+nth !== 0 && Math.abs(+nth) <= 53))) return `${nth ? +nth : ''}${day}`;
    return reject(`${name} has ${quote(one)}. Write ${WEEKDAYS.join(', ')}, or 2MO for the second Monday.`);
  });
  return [...new Set(days)];
}

const readers = {
  FREQ: oneOf(FREQUENCIES),
  INTERVAL: whole(1, LONGEST_INTERVAL),
  COUNT: whole(1, MOST_COUNTED, ', or use UNTIL'),
  UNTIL: (text: string, name: string): RuleTime => readRuleTime(name, text),
  BYSECOND: numbers(0, 59),
  BYMINUTE: numbers(0, 59),
  BYHOUR: numbers(0, 23),
  BYDAY: readWeekdays,
  BYMONTHDAY: numbers(-31, 31),
  BYYEARDAY: numbers(-366, 366),
  BYWEEKNO: numbers(-53, 53),
  BYMONTH: numbers(1, 12),
  BYSETPOS: numbers(-366, 366),
  WKST: oneOf(WEEKDAYS),
};

/** Reads `FREQ=…;…` strictly. The library would drop what it does not know, and run `BYHOUR=25` at midnight. */
export function readParts(text: string): RuleParts {
  const parts: Record<string, unknown> = {};
  for (const part of text.toUpperCase().split(';').filter(Boolean)) {
    const [, name = part, value = ''] = /^([^=]*)=(.*)$/.exec(part) ?? [];
    if (!Object.hasOwn(readers, name)) reject(`${quote(name)} is not a part of a rule.${adviceOn(name)}`);
    if (name in parts) reject(`it has ${name} twice. Keep one${name.startsWith('BY') ? ', with commas' : ''}.`);
    parts[name] = readers[name as keyof typeof readers](value, name);
  }
  if (!parts.FREQ) reject('it has no FREQ. Add one, such as FREQ=DAILY.');
  checkCombination(parts as RuleParts);
  return parts as RuleParts;
}

function adviceOn(name: string): string {
  if (name.startsWith('DTSTART') || name === 'TZID') {
    return ' Use startAt and zone, or begin with DTSTART;TZID=Europe/Paris:20300131T090000 and a blank.';
  }
  if (name === 'RSCALE' || name === 'SKIP')
    return ' Only the Gregorian calendar is read; its last day is BYMONTHDAY=-1.';
  if (name === 'BYWEEKDAY') return ' Write BYDAY.';
  return didYouMean(name, Object.keys(readers)) || ` The parts are ${Object.keys(readers).join(', ')}.`;
}

/** What section 3.3.10 of the RFC forbids, and one pair on which calendars disagree. */
function checkCombination(parts: RuleParts): void {
  const { FREQ, COUNT, UNTIL, BYDAY, BYMONTHDAY, BYYEARDAY, BYWEEKNO, BYSETPOS } = parts;
  const nth = BYDAY?.find((day) => day.length > 2);
  if (COUNT && UNTIL) reject('COUNT and UNTIL exclude each other. Keep one.');
  if (nth && FREQ !== 'MONTHLY' && FREQ !== 'YEARLY') {
    reject(`BYDAY=${nth} counts within a month or a year. Use FREQ=MONTHLY, or INTERVAL for every few weeks.`);
  }
  if (nth && BYWEEKNO) reject(`BYDAY=${nth} does not go with BYWEEKNO. Remove its number.`);
  if (BYMONTHDAY && FREQ === 'WEEKLY') reject('BYMONTHDAY does not go with FREQ=WEEKLY. Use FREQ=MONTHLY.');
  if (BYYEARDAY && ['DAILY', 'WEEKLY', 'MONTHLY'].includes(FREQ)) reject('BYYEARDAY needs FREQ=YEARLY.');
  if (BYWEEKNO && FREQ !== 'YEARLY') reject('BYWEEKNO needs FREQ=YEARLY.');
  if (BYWEEKNO && BYSETPOS) reject('BYSETPOS cannot be used with BYWEEKNO. Name the days with BYDAY.');
  if (BYSETPOS && !Object.keys(parts).some((name) => name.startsWith('BY') && name !== 'BYSETPOS')) {
    reject('BYSETPOS picks from what another BY part gives. Add one, such as BYDAY.');
  }
}
