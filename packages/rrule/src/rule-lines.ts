import { quote, whyUnexpanded } from '../../support/index.js';
import { TimeZone } from '../../time/index.js';
import { readRuleTime, reject, type RuleTime } from './rule-time.js';

const LONGEST_RULE = 10_000;
/** Settings cannot always hold a line break, so a blank or the two characters `\n` will do. */
const LINE_BREAK = /(?:\s|\\[nr])+/g;
const LINE_START = / (?=[A-Z-]+(?::|;(?:TZID|VALUE)=)|FREQ=)/i;
const PROPERTY = /^([A-Z-]+)((?:;[A-Z-]+=(?:"[^"]*"|[^;:"]*))*):(.*)$/i;

/** The lines of a rule's text. */
export interface RuleLines {
  /** All of it, on one line. */
  readonly text: string;
  /** The parts of its `RRULE`, as written. */
  readonly parts: string;
  readonly start: RuleTime | undefined;
  readonly exceptions: readonly RuleTime[];
}

/** Whether `text` is meant as a recurrence rule, as opposed to a cron expression. */
export function looksLikeRule(text: unknown): boolean {
  return typeof text === 'string' && /FREQ=|RRULE:/i.test(text);
}

/** Whether the `DTSTART` of `text` names a zone. */
export function statesZone(text: unknown): boolean {
  return typeof text === 'string' && /DTSTART(?:(?:;VALUE=[\w-]+)?;TZID=|(?:;VALUE=[\w-]+)?:\w{15}Z)/i.test(text);
}

/** Takes a rule apart into `DTSTART`, `RRULE` and `EXDATE`. */
export function readLines(input: string): RuleLines {
  if (input.length > LONGEST_RULE) reject(`it is longer than ${LONGEST_RULE} characters. Shorten it.`);
  const unexpanded = whyUnexpanded(input);
  if (unexpanded) reject(unexpanded);
  if (!looksLikeRule(input)) {
    const fix = /^[\d*@?]/.test(input) ? 'Give a cron expression as cron.' : 'Write a rule such as FREQ=DAILY.';
    reject(`it has no FREQ. ${fix}`);
  }
  const lines = input
    .replace(LINE_BREAK, ' ')
    .replace(/([;:,]) /g, (found, mark: string, at: number, all: string) =>
      /^(?:DTSTART|EXDATE|RDATE|EXRULE|RRULE)[:;]/i.test(all.slice(at + 2, at + 10)) ? found : mark,
    )
    .trim()
    .split(LINE_START)
    // What is left are the blanks of folded lines, and of a Windows zone's name, which is refused either way.
    .map((line) => line.replaceAll(' ', ''));
  const found = { RRULE: [] as string[], DTSTART: [] as RuleTime[], EXDATE: [] as RuleTime[] };
  for (const line of lines) {
    const [, written = 'RRULE', parameters = '', value = line] = PROPERTY.exec(line) ?? [];
    const name = written.toUpperCase();
    if (name === 'RRULE') found.RRULE.push(value);
    else if (name === 'DTSTART' || name === 'EXDATE') {
      const zone = zoneOf(name, parameters);
      found[name].push(...value.split(',').map((one) => readRuleTime(name, one, zone)));
    } else {
      const fix = name === 'RDATE' ? 'Declare a task with at for each such date.' : 'Remove that line.';
      reject(`it has a line ${quote(name)}, and only DTSTART, RRULE and EXDATE are read. ${fix}`);
    }
  }
  if (found.RRULE.length > 1) reject('it has several rules. Declare a task for each.');
  if (found.DTSTART.length > 1) reject('it has DTSTART twice. Keep one.');
  return { text: lines.join(' '), parts: found.RRULE[0] ?? '', start: found.DTSTART[0], exceptions: found.EXDATE };
}

function zoneOf(name: string, parameters: string): TimeZone | undefined {
  let zone: TimeZone | undefined;
  for (const parameter of parameters.split(';').slice(1)) {
    const [, id] = /^TZID="?([^"]*)"?$/i.exec(parameter) ?? [];
    if (id !== undefined) zone = TimeZone.of(id);
    else if (!/^VALUE=DATE(?:-TIME)?$/i.test(parameter)) reject(`${name} has ${quote(parameter)}. Remove that.`);
  }
  return zone;
}
