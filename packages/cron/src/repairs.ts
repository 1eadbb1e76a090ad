import { quote, unlessThrows } from '../../support/index.js';
import { TimeZone } from '../../time/index.js';
import { asSpring, withWeekdayNames } from './day-dialects.js';
import { parseCron } from './parse-cron.js';

/** One reason why a text is no expression of ours, and the text without it. */
export interface Repair {
  readonly cause: string;
  /** Left out where the meaning is not certain. */
  readonly text?: string | undefined;
  /** The zone that the text was meant in. */
  readonly zone?: string;
  /** The tool whose meaning the text was given. Its rules count, whatever dialect is stated. */
  readonly tool?: string;
  /** Follows the advice. */
  readonly note?: string;
  /** The fault lies within one field, and not in the layout. */
  readonly inField?: boolean;
}

type Repairer = (text: string) => Repair | undefined;

const AWS_LAYOUT = "AWS's layout (minute hour day-of-month month day-of-week year, where 1 is Sunday)";
const OUR_LAYOUT = 'second minute hour day-of-month month day-of-week, and only a day field may be "?"';
const FIELD_LIKE =
  /^(?:[\d*?,/#LWH()-]|(?:SUN|MON|TUE|WED|THU|FRI|SAT|JAN|FEB|MAR|APR|MAY|JU[NL]|AUG|SEP|OCT|NOV|DEC))+$/i;
const SHELL_LIKE = /(?:^| )[.~]{0,2}\/[a-z]|\.(?:sh|py|[cm]?js|php|rb)\b| \d?[|&>]/i;
const ABOUT_DAYS = /^(?:(?:sun|mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|week)(?:days?|ends?)?|every|daily)\b/i;
/** The values among which Jenkins picks, by field. */
const HASH_RANGES = ['0-59', '0-23', '1-28', '1-12', '0-6'];

const NEST_MACROS = new Map([
  ['@secondly', '* * * * * *'],
  ['@minutely', '0 * * * * *'],
  ['@weekdays', '0 0 0 * * MON-FRI'],
  ['@weekends', '0 0 0 * * SAT,SUN'],
]);

const nestMacro: Repairer = (text) => {
  const equal = NEST_MACROS.get(text.toLowerCase());
  return equal === undefined ? undefined : { cause: 'there is no such macro here.', text: equal, tool: 'NestJS' };
};

const lookalikes: Repairer = (text) => {
  const plain = (character: string): string =>
    character
      .replace(/[\p{Pd}\u2212]/u, '-')
      .replace(/[\u2217\u204e]/, '*')
      .replace(/\p{Cf}/u, '')
      .replace(/[\uff01-\uff5e]/, (wide) => wide.normalize('NFKC'));
  const found = [...text].find((character) => plain(character) !== character);
  if (found === undefined) return undefined;
  const code = found.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0');
  const problem = plain(found) ? `only looks like ${quote(plain(found))}` : 'is invisible';
  return { cause: `it holds the character U+${code}, which ${problem}.`, text: [...text].map(plain).join('') };
};

const escapes: Repairer = (text) =>
  /\\[*/]/.test(text)
    ? { cause: 'a backslash is part of the value.', text: text.replace(/\\(?=[*/])/g, '') }
    : undefined;

// Not "MON #2", which may be "MON#2".
const comment: Repairer = (text) => {
  const at = text.search(/ (?:#(?![1-5] | ?[1-5]$)|\/\/)/);
  return at < 0 ? undefined : { cause: 'a comment is part of the value.', text: text.slice(0, at) };
};

const quotes: Repairer = (text) => {
  const inner = /^["'`‘’“”„«](.*)["'`‘’“”»]$/.exec(text)?.[1];
  return inner === undefined ? undefined : { cause: 'the quotes are part of the value.', text: inner };
};

const shellDefault: Repairer = (text) =>
  /^-[\d*@]\S*(?: \S+){4}|^-@/.test(text)
    ? { cause: 'it begins with "-", as the shell\'s ${NAME:-default} leaves it. Here that is ${NAME:default}.' }
    : undefined;

const zone: Repairer = (text) => {
  const { name, rest = '' } =
    /^(?:CRON_)?TZ=(?<name>\S+) ?(?<rest>.*)$/i.exec(text)?.groups ??
    /^(?<rest>.+) (?<name>UTC|GMT|[A-Z][a-z]+\/[A-Z][\w/+-]+)$/.exec(text)?.groups ??
    {};
  if (name === undefined) return undefined;
  const cause = 'a time zone goes in the option zone, not in the expression.';
  // In TZ, the sign of an offset is the other way round.
  const known = /^[a-z]*[+-]/i.test(name) ? undefined : unlessThrows(() => TimeZone.of(name.replace(/["']/g, '')).name);
  return known
    ? { cause, text: rest, zone: known }
    : { cause: `${cause} Give it an IANA name such as "Europe/Paris".` };
};

const aws: Repairer = (text) => {
  const inner = /^cron ?\((.*)\)$/i.exec(text)?.[1]?.trim();
  const words = (inner ?? text).split(' ');
  const [minute, hour, date, month, weekday = '', year = ''] = words;
  const hasYear = /^(?:\*(?:\/\d+)?|\d{4}[\d,/-]*)$/.test(year);
  if (words.length !== 6 || (inner === undefined && date !== '?' && weekday !== '?' && !/^\d{4}/.test(year))) {
    if (inner === undefined) return undefined;
    return { cause: '"cron(…)" is part of the value.', text: quotes(inner)?.text ?? inner };
  }
  const cause = `it ${inner === undefined ? 'looks like' : 'has'} ${AWS_LAYOUT}. Here, six fields are ${OUR_LAYOUT}.`;
  if (!hasYear || (date === '?') === (weekday === '?')) return { cause };
  const six = ['0', minute, hour, date, month, withWeekdayNames(weekday)].join(' ');
  // A seventh field selects Quartz's rules, which are AWS's, for weekday steps and ranges that wrap.
  const fitsSpring = year === '*' && !weekday.includes('/') && unlessThrows(() => parseCron(six, 'spring'));
  const isValid = unlessThrows(() => parseCron(`0 ${words.join(' ')}`, 'quartz'));
  const note = 'If the schedule names a zone in AWS, use that one.';
  return isValid ? { cause, text: fitsSpring ? six : `${six} ${year}`, zone: 'UTC', tool: 'AWS', note } : { cause };
};

const command: Repairer = (text) => {
  const words = text.split(' ');
  const count = text.startsWith('@') ? 1 : words.findIndex((word) => !FIELD_LIKE.test(word));
  const [fields, rest] = [words.slice(0, count), words.slice(count)];
  // A lone word after five fields may as well be a misspelt sixth.
  const isCommand = SHELL_LIKE.test(rest.join(' ')) || (rest.length > 1 && /^[a-z]/.test(rest[0]!));
  if (!isCommand || !(count === 5 || text.startsWith('@'))) return undefined;
  if (ABOUT_DAYS.test(rest[0]!)) return undefined;
  // crontab requires both day fields if one begins with "*".
  const [, , date = '*', , weekday = '*'] = fields;
  const needsBoth = hasBothDays(fields) && (date.startsWith('*') || weekday.startsWith('*'));
  return {
    cause: 'it looks like a line of a crontab, whose command has no place here.',
    tool: 'a crontab',
    text: needsBoth ? asSpring(fields) : fields.join(' '),
  };
};

const jenkins: Repairer = (text) => {
  const words = text.split(' ');
  if (!/(?:^|[ ,])H(?:$|[ ,/(])/.test(text)) return undefined;
  const cause = 'H is not a value here: Jenkins replaces it with one that it derives from the name of the job.';
  if (words.length !== 5) return { cause: `${cause} Put a number in its place.`, inField: true };
  const lowest = (word: string, at: number): string =>
    word.replace(/(?<=^|,)H(?:\((\d+-\d+)\))?(?:\/(\d+))?(?=$|,)/g, (_, own?: string, step = '1') => {
      const range = own ?? HASH_RANGES[at]!;
      if (Number(step) === 1) return range.split('-')[0]!;
      return `${own === undefined && at < 2 ? '*' : range}/${step}`;
    });
  const fields = words.map(lowest);
  return {
    cause,
    // Jenkins requires both day fields.
    text: hasBothDays(fields) ? asSpring(fields) : fields.join(' '),
    tool: 'Jenkins',
    note: 'That takes the lowest value for H; to spread the load, add jitter.',
    inField: true,
  };
};

const strayBlanks: Repairer = (text) => {
  const joined = text
    .replace(/ ?, ?/g, ',')
    .replace(/(?<=\w) - (?=\w)/g, '-')
    .replace(/(?<=\*) \/ ?|\/ /g, '/');
  const field = joined.split(' ').find((word) => !text.split(' ').includes(word));
  if (field === undefined) return undefined;
  const cause = `a blank divides ${quote(field)}${field.includes(',') ? ', which leaves an empty entry' : ''}.`;
  // Where that gives no expression either, the fault was another.
  return unlessThrows(() => parseCron(joined, undefined)) && { cause, text: joined, inField: true };
};

function hasBothDays([, , date = '*', , weekday = '*']: readonly string[]): boolean {
  return [date, weekday].every((field) => field !== '*' && field !== '?');
}

/** From the outside in. Each gets the text as those before it have left it. */
export const REPAIRERS: readonly Repairer[] = [
  lookalikes,
  escapes,
  quotes,
  comment,
  quotes,
  shellDefault,
  zone,
  nestMacro,
  aws,
  command,
  jenkins,
  strayBlanks,
];
