// Each schedule is drawn as sets of values, and only then written down as some tool would. The expected instants come
// from those sets and a walk through the calendar, so they owe nothing to the parser.
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { CronExpression } from '../../index.js';
import { parseDuration } from '../../time/index.js';

// Looking up a global is slow inside jest.
const { Date } = globalThis;
const settings = { seed: Number(process.env.MODEL_SEED ?? 20_261_221), numRuns: Number(process.env.MODEL_RUNS ?? 200) };
const [HOUR, DAY] = [3_600_000, 86_400_000];
const [START, END] = [Date.UTC(2030, 0), Date.UTC(2032, 0)];
const WEEKDAYS = 'SUN MON TUE WED THU FRI SAT'.split(' ');
const MONTHS = 'JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'.split(' ');
const OFFSETS = { UTC: 0, 'Asia/Tokyo': 9, 'Pacific/Honolulu': -10 };
/** The zone of a task that is not told to set one. */
const DEFAULT_ZONE = 'Pacific/Honolulu';

const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);
const every = (values, step) => values.filter((_, index) => index % step === 0);
const fixed = (text, values) => fc.constant({ text, values });
const any = (min, max) => fixed('*', range(min, max));

/** A field that is set. `wraps` lets a range run through the end of the field. */
function restricted(min, max, { names = [], wraps = false, starFrom = min } = {}) {
  const value = fc.integer({ min, max });
  const forms = fc.record({ a: value, b: value, step: fc.integer({ min: 2, max: 5 }), named: fc.boolean() });
  return fc.tuple(forms, fc.nat(4)).map(([{ a, b, step, named }, form]) => {
    const word = (number) => (named && names[number - min]) || number;
    const [from, to] = wraps || a <= b ? [a, b] : [b, a];
    const span = from <= to ? range(from, to) : [...range(from, max), ...range(min, to)];
    return [
      { text: `${word(a)}`, values: [a] },
      { text: `${word(a)},${word(b)}`, values: [a, b] },
      { text: `${word(from)}-${word(to)}`, values: span },
      { text: `${word(from)}-${word(to)}/${step}`, values: every(span, step) },
      { text: `*/${step}`, values: every(range(starFrom, max), step) },
    ][form];
  });
}
const field = (min, max, options?) => fc.oneof(any(min, max), restricted(min, max, options));

const onDates =
  ({ values }) =>
  (day) =>
    values.includes(day.getUTCDate());
const onWeekdays =
  ({ values }, sunday = 0) =>
  (day) =>
    values.some((value) => (value - sunday) % 7 === day.getUTCDay());
const both = (one, other) => (day) => one(day) && other(day);
const either = (one, other) => (day) => one(day) || other(day);
const join = (...fields) => fields.map(({ text }) => text).join(' ');

/** The first and last instant of each of the first matching days, and every instant of the very first. */
function expectToMean(expression, { seconds = [0], minute, hour, month, isDay, zone = DEFAULT_ZONE }) {
  const times = hour.values.flatMap((h) =>
    minute.values.flatMap((m) => seconds.map((s) => (h * 3600 + m * 60 + s) * 1000)),
  );
  const sorted = [...new Set(times)].sort((a, b) => a - b);
  const offset = OFFSETS[zone] * HOUR;
  const days = [];
  for (let day = START; day < END && days.length < 40; day += DAY) {
    const date = new Date(day);
    if (month.values.includes(date.getUTCMonth() + 1) && isDay(date)) days.push(day - offset);
  }
  const [expected, actual] = [[], []];
  const ask = (after, answer) => (expected.push(answer), actual.push(expression.next(after)?.getTime()));
  days.forEach((day, index) =>
    ask(index === 0 ? START - offset - 1 : days[index - 1] + sorted.at(-1), day + sorted[0]),
  );
  if (days.length > 0) sorted.slice(1).forEach((time, index) => ask(days[0] + sorted[index], days[0] + time));
  expect(actual.join()).toBe(expected.join());
  if (days.length < 40) {
    const last = days.length > 0 ? days.at(-1) + sorted.at(-1) : START - offset - 1;
    expect(expression.next(last)?.getTime() ?? Infinity).toBeGreaterThanOrEqual(END - offset);
  }
}

function refusalOf(text, options = {}) {
  try {
    CronExpression.parse(text, options);
  } catch (error) {
    return error.message;
  }
  throw new Error(`${text} was accepted.`);
}

/** Does as the message says. */
function follow(message, options = {}) {
  const [, text, given = ''] = /, write "([^"]+)"( with [^.]+)?\./.exec(message) ?? [];
  if (!text) throw new Error(`Nothing is offered by: ${message}`);
  const changes = Object.fromEntries([...given.matchAll(/(\w+): '([^']+)'/g)].map(([, name, value]) => [name, value]));
  return CronExpression.parse(text, { zone: DEFAULT_ZONE, ...options, ...changes });
}

const anyDialect = fc.constantFrom(undefined, undefined, 'spring', 'unix', 'quartz');
const unixFields = {
  minute: field(0, 59),
  hour: field(0, 23),
  date: field(1, 31),
  month: field(1, 12, { names: MONTHS }),
  weekday: field(0, 6, { names: WEEKDAYS }),
};

test("AWS's layout, where 1 is Sunday and the zone is UTC", () => {
  const lengthOf = (day) => new Date(Date.UTC(day.getUTCFullYear(), day.getUTCMonth() + 1, 0)).getUTCDate();
  const isWeekday = (day, number) => day.getUTCDay() === number - 1;
  const days = fc.oneof(
    field(1, 31, { wraps: true }).map((date) => [date.text, '?', onDates(date)]),
    field(1, 7, { names: WEEKDAYS, wraps: true }).map((weekday) => ['?', weekday.text, onWeekdays(weekday, 1)]),
    fc.tuple(fc.integer({ min: 1, max: 7 }), fc.integer({ min: 1, max: 5 }), fc.nat(3)).map(
      ([number, n, form]) =>
        [
          ['?', `${number}#${n}`, (day) => isWeekday(day, number) && Math.ceil(day.getUTCDate() / 7) === n],
          ['?', `${number}L`, (day) => isWeekday(day, number) && day.getUTCDate() + 7 > lengthOf(day)],
          ['?', `${number}/${n}`, onWeekdays({ values: every(range(number, 7), n) }, 1)],
          ['L', '?', (day) => day.getUTCDate() === lengthOf(day)],
        ][form],
    ),
  );
  const drawn = fc.record({
    minute: field(0, 59, { wraps: true }),
    hour: field(0, 23, { wraps: true }),
    month: field(1, 12, { names: MONTHS, wraps: true }),
    year: fc.oneof(any(2030, 2031), fixed('2031', [2031]), fixed('2029-2030', [2030])),
  });
  const property = fc.property(
    drawn,
    days,
    fc.boolean(),
    anyDialect,
    (fields, [date, weekday, matches], wrapped, dialect) => {
      const text = `${join(fields.minute, fields.hour)} ${date} ${fields.month.text} ${weekday} ${fields.year.text}`;
      const advised = follow(refusalOf(wrapped ? `cron(${text})` : text, { dialect }), { dialect });
      const isDay = both(matches, (day) => fields.year.values.includes(day.getUTCFullYear()));
      expectToMean(advised, { ...fields, isDay, zone: 'UTC' });
    },
  );
  fc.assert(property, settings);
});

test('an expression with a zone, a comment, a command, quotes or damaged characters', () => {
  const damage = fc.record({
    dash: fc.constantFrom('-', '–', '−', ' - '),
    comma: fc.constantFrom(',', ', ', '，'),
    zone: fc.constantFrom('', 'TZ=Asia/Tokyo ', 'CRON_TZ=Asia/Tokyo '),
    quote: fc.constantFrom(['', ''], ['"', '"'], ['‘', '’']),
    comment: fc.constantFrom('', ' # nightly', ' #every 5 minutes', ' // at 1'),
    command: fc.constantFrom('', '', ' /usr/bin/backup >/dev/null', ' root ./run.sh', ' npm run job'),
  });
  const property = fc.property(
    fc.record(unixFields),
    damage,
    (fields, { dash, comma, zone, quote, comment, command }) => {
      const { minute, hour, date, month, weekday } = fields;
      const plain = join(minute, hour, date, month, weekday);
      const spelt = plain.replaceAll('-', dash).replaceAll(',', comma);
      const text = quote[0] + zone + spelt + command + quote[1] + comment;
      // With blanks in its fields, nobody can tell where the command begins.
      fc.pre(text !== plain && !(command && spelt.length !== plain.length));
      // crontab(5) asks whether a day field begins with a star; others, whether it is one.
      const isUnset = ({ text }) => (command ? text.startsWith('*') : text === '*');
      const isDay = (isUnset(date) || isUnset(weekday) ? both : either)(onDates(date), onWeekdays(weekday));
      expectToMean(follow(refusalOf(text)), { ...fields, isDay, zone: zone ? 'Asia/Tokyo' : undefined });
    },
  );
  fc.assert(property, settings);
});

test("Jenkins's H, as for a job whose hash is zero, with both day fields required", () => {
  const hashed = (min, max) =>
    fc.tuple(fc.integer({ min, max: max - 3 }), fc.integer({ min: 2, max: 4 }), fc.nat(3)).map(
      ([from, step, form]) =>
        [
          { text: 'H', values: [min] },
          { text: `H/${step}`, values: every(range(min, max), step) },
          { text: `H(${from}-${max})`, values: [from] },
          { text: `H(${from}-${max})/${step}`, values: every(range(from, max), step) },
        ][form],
    );
  const drawn = fc.record({
    minute: hashed(0, 59),
    hour: fc.oneof(hashed(0, 23), unixFields.hour),
    date: fc.oneof(hashed(1, 28), unixFields.date),
    month: fc.oneof(hashed(1, 12), field(1, 12)),
    weekday: fc.oneof(hashed(0, 6), field(0, 7)),
  });
  const property = fc.property(drawn, anyDialect, (fields, dialect) => {
    const { minute, hour, date, month, weekday } = fields;
    const advised = follow(refusalOf(join(minute, hour, date, month, weekday), { dialect }), { dialect });
    expectToMean(advised, { ...fields, isDay: both(onDates(date), onWeekdays(weekday)) });
  });
  fc.assert(property, settings);
});

test('a range that runs backwards', () => {
  const limits = [
    [0, 59],
    [0, 23],
    [1, 31],
    [1, 12, MONTHS],
    [0, 6, WEEKDAYS],
  ];
  const drawn = fc.nat(4).chain((at) => {
    const [min, max, names] = limits[at];
    const backwards = ({ text, values }) => text.includes('-') && values.at(-1) < values[0];
    // A range that ends on Sunday is valid.
    const refused = (one) => backwards(one) && !(at === 4 && /-(0|SUN)/.test(one.text));
    return fc.tuple(fc.constant(at), restricted(min, max, { names, wraps: true }).filter(refused));
  });
  const property = fc.property(drawn, fc.boolean(), ([at, wrapping], withSecond) => {
    const fields = limits.map(([min, max], index) =>
      index === at ? wrapping : { text: '*', values: range(min, max) },
    );
    const text = (withSecond ? '0 ' : '') + join(...fields);
    const [, offered] = /In its place, write "(.*?)"/.exec(refusalOf(text));
    const [minute, hour, date, month, weekday] = fields;
    const advised = CronExpression.parse(text.replace(wrapping.text, offered), { zone: DEFAULT_ZONE });
    expectToMean(advised, { minute, hour, month, isDay: both(onDates(date), onWeekdays(weekday)) });
  });
  fc.assert(property, settings);
});

test('the other reading of two day fields', () => {
  const drawn = fc.boolean().chain((isSpring) =>
    fc.record({
      ...unixFields,
      isSpring: fc.constant(isSpring),
      date: restricted(1, 31).filter(({ values }) => values.length < 31),
      // Spring counts a step from Monday.
      weekday: restricted(0, 7, { starFrom: isSpring ? 1 : 0 }).filter(({ values }) => values.length < 7),
    }),
  );
  const property = fc.property(drawn, (fields) => {
    const { minute, hour, date, month, weekday, isSpring } = fields;
    const { warnings } = CronExpression.parse((isSpring ? '0 ' : '') + join(minute, hour, date, month, weekday));
    fc.pre(!warnings.some((warning) => warning.includes('never fire')));
    const advised = follow(warnings.find((warning) => warning.includes('both day fields')));
    expectToMean(advised, { ...fields, isDay: (isSpring ? either : both)(onDates(date), onWeekdays(weekday)) });
  });
  fc.assert(property, settings);
});

test('a star where zero was meant', () => {
  const points = (min, max) => restricted(min, max).filter(({ text }) => !text.includes('-'));
  const zero = { text: '*', values: [0] };
  const times = fc.oneof(
    fc.tuple(fc.constant('* '), points(0, 59), field(0, 23)),
    fc.tuple(fc.constantFrom('', '0 ', '* '), fc.constant(zero), points(0, 23)),
  );
  const property = fc.property(times, unixFields.date, unixFields.month, ([second, minute, hour], date, month) => {
    const { warnings } = CronExpression.parse(`${second}${join(minute, hour, date, month)} *`);
    const advised = follow(warnings.find((warning) => warning.includes('For one run')));
    expectToMean(advised, { minute, hour, month, isDay: onDates(date) });
  });
  fc.assert(property, settings);
});

test('a rate is offered only where an interval is all that was written', () => {
  const units = { minute: 60_000, hour: HOUR, day: DAY };
  const aws = fc.property(fc.integer({ min: 2, max: 5000 }), fc.constantFrom(...Object.keys(units)), (amount, unit) => {
    const [, rate] = /fixedRate: '(.*?)'/.exec(refusalOf(`rate(${amount} ${unit}s)`));
    expect(parseDuration(rate)).toBe(amount * units[unit]);
  });
  fc.assert(aws, settings);
  const rest = fc.tuple(...['9-17', '1', 'JAN', 'MON'].map((set) => fc.constantFrom('*', '*', '*', set)));
  const step = fc.property(fc.integer({ min: 61, max: 500 }), rest, (minutes, others) => {
    const [, rate] =
      /fixedRate: '(.*?)'/.exec(CronExpression.parse(`0 */${minutes} ${others.join(' ')}`).warnings[0]) ?? [];
    expect(rate && parseDuration(rate)).toBe(others.every((one) => one === '*') ? minutes * 60_000 : undefined);
  });
  fc.assert(step, settings);
});
