import { type ClockChange, clockChanges, CronExpression, type CronOptions, describeCron } from '../../cron/index.js';
import { describeRule, looksLikeRule, RecurrenceRule } from '../../rrule/index.js';
import { readChoice, refuse } from '../../support/index.js';
import { TimeZone } from '../../time/index.js';
import { Arguments } from './arguments.js';
import { formatInstant, formatTime } from './format.js';
import { type Outcome, usageError } from './outcome.js';

export const CRON_OPTIONS = ['zone', 'dialect', 'dst', 'start-at', 'count', 'from'] as const;

const DAY = 86_400_000;
const MOST_RUNS = 10_000;
const INSTANT = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)? ?(Z|[+-]\d\d:\d\d)?)?$/;

type Given = Arguments<(typeof CRON_OPTIONS)[number]>;

/** An expression or a rule, and how it was read. */
interface Subject {
  readonly expression: CronExpression | RecurrenceRule;
  readonly description: string;
  readonly read: Readonly<Record<string, string>>;
  readonly warnings: string[];
}

async function readCron(text: string, given: Given, options: CronOptions): Promise<Subject> {
  if (given.text('start-at')) throw usageError('--start-at is for a rule. For a cron expression, use --from.');
  const dialect = given.read('dialect', readChoice('spring', 'unix', 'quartz'));
  const expression = CronExpression.parse(text, { ...options, dialect });
  const warnings = [...expression.warnings];
  if (dialect === undefined && expression.dialect === 'spring' && /\? \S+ \S*(?<![#/])\d\S*$/.test(expression.text)) {
    warnings.push(
      'Six fields are read as Spring, where 1 is Monday. In Quartz 1 is Sunday: for that, add --dialect quartz.',
    );
  }
  const read = { dialect: expression.dialect, zone: expression.zone, dst: expression.dst };
  return { expression, description: await describeCron(expression), read, warnings };
}

function readRule(text: string, given: Given, options: CronOptions): Subject {
  if (given.text('dialect')) throw usageError('--dialect is for a cron expression. Remove it.');
  const startAt = given.read('start-at', (value) => +readFrom(value, TimeZone.of(options.zone)));
  const expression = RecurrenceRule.parse(text, { ...options, startAt });
  if (startAt !== expression.startAt) throw usageError('The rule has a DTSTART. Remove --start-at, or use --from.');
  const read = { zone: expression.zone, dst: expression.dst };
  return { expression, description: describeRule(expression), read, warnings: [] };
}

/** Explains a cron expression or a recurrence rule. */
export async function cronCommand(args: readonly string[]): Promise<Outcome> {
  const given = new Arguments(args, CRON_OPTIONS);
  const [text, extra] = given.positionals;
  if (text === undefined || extra !== undefined) {
    throw usageError('Give one expression, in quotes so that the shell leaves it alone: cron "0 0 9 * * MON-FRI"');
  }
  const options = {
    zone: given.read('zone', (name) => TimeZone.of(name).name),
    dst: given.read('dst', readChoice('once', 'wall-clock')),
  };
  const count = given.read('count', readCount) ?? 5;
  const { expression, description, read, warnings } = await (looksLikeRule(text) ? readRule : readCron)(
    text,
    given,
    options,
  );
  const zone = TimeZone.of(expression.zone);
  const from = given.read('from', (value) => readFrom(value, zone)) ?? new Date();

  const nextRuns: Date[] = [];
  for (let run = +from; nextRuns.length < count && (run = expression.nextMillis(run)) < Infinity;) {
    nextRuns.push(new Date(run));
  }
  const changes = clockChanges(expression, +from, +from + 366 * DAY).map((change) => ({
    ...change,
    description: changeInWords(change),
  }));
  if (nextRuns.length === 0) warnings.push(`It has no run after ${formatInstant(from, zone)}.`);

  const reading = Object.entries(read).map((pair) => pair.join(' '));
  const section = (title: string, lines: string[]): string[] =>
    lines.length === 0 ? ['', `${title}: none`] : ['', `${title}:`, ...lines.map((line) => `  ${line}`)];
  return {
    data: { expression: expression.text, ...read, description, from, nextRuns, clockChanges: changes },
    lines: [
      description,
      `${expression.text}  (${reading.join(', ')})`,
      ...section(
        'Next runs',
        nextRuns.map((run) => formatInstant(run, zone)),
      ),
      ...section(
        'Clock changes in the coming year',
        changes.map((change) => change.description),
      ),
    ],
    warnings,
  };
}

function changeInWords({ at, offsetBefore, offsetAfter, affected, effect }: ClockChange): string {
  const [before, after] = [offsetBefore, offsetAfter].map((offset) => formatTime(+at + offset).replace(/:00$/, ''));
  const day = new Date(+at + offsetBefore).toISOString().split('T')[0];
  const runs = affected === 1 ? 'The run' : `The ${affected} runs`;
  const happen = affected === 1 ? 'happens' : 'happen';
  const consequence = {
    none: 'No run is affected.',
    moved: `${runs} in the skipped time ${affected === 1 ? 'moves to' : 'become one, at'} ${after}.`,
    skipped: `${runs} in the skipped time ${affected === 1 ? 'does' : 'do'} not happen.`,
    once: `${runs} in the repeated time ${happen} once, on the first pass.`,
    twice: `${runs} in the repeated time ${happen} twice, once on each pass.`,
  }[effect];
  return `${day}: ${offsetAfter > offsetBefore ? 'forward' : 'back'} from ${before} to ${after}. ${consequence}`;
}

function readCount(text: string): number {
  const count = /^\d+$/.test(text) ? Number(text) : 0;
  return count >= 1 && count <= MOST_RUNS ? count : refuse(`a whole number from 1 to ${MOST_RUNS}`, text);
}

/** Without an offset it is a wall time in `zone`; one that is skipped or repeated has the offset before the change. */
function readFrom(text: string, zone: TimeZone): Date {
  const [, date, time = '00:00', seconds = '', offset] = INSTANT.exec(text) ?? [];
  const wall = Date.parse(`${date}T${time}${seconds}Z`);
  // `Date.parse` turns 30 February into a day of March.
  if (!date || Number.isNaN(wall) || !new Date(wall).toISOString().startsWith(date)) {
    return refuse('a date such as 2027-03-01, 2027-03-01T09:30 or 2027-03-01T09:30:00Z', text);
  }
  return new Date((offset ? TimeZone.of(offset) : zone).instantOf(wall));
}
