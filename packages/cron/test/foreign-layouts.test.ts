import { describe, expect, test } from '@jest/globals';
import { CronExpression } from '../../index.js';
import { parseDuration } from '../../time/index.js';

function messageOf(action) {
  try {
    action();
  } catch (error) {
    return error.message;
  }
  throw new Error('Nothing was thrown.');
}
const refusalOf = (text, options?) => messageOf(() => CronExpression.parse(text, options));
const warningsOf = (text, options?) => CronExpression.parse(text, options).warnings;

describe('a text that was written for another tool', () => {
  test.each([
    ['0 12 * * ? *', "AWS's layout", `"0 0 12 * * ?" with zone: 'UTC'`],
    ['cron(0 12 * * ? *)', "AWS's layout", `"0 0 12 * * ?" with zone: 'UTC'`],
    ['15 10 ? * 6L 2030-2032', "AWS's layout", '"0 15 10 ? * FRIL 2030-2032"'],
    ['0 22-2 ? * 2-6 *', "AWS's layout", '"0 0 22-2 ? * MON-FRI *"'],
    ['rate(5 minutes)', 'AWS', "fixedRate: '5m'"],
    ['at(2030-01-31T09:00:00)', 'AWS', "at: '2030-01-31T09:00:00Z'"],
    ['CRON_TZ=Asia/Tokyo 0 6 * * *', 'option zone', `"0 6 * * *" with zone: 'Asia/Tokyo'`],
    ['TZ=Europe/London\nH 8 * * *', 'Jenkins', `"0 8 * * *" with zone: 'Europe/London'`],
    ['0 6 * * * America/New_York', 'option zone', `"0 6 * * *" with zone: 'America/New_York'`],
    ['0 1 * * * # nightly', 'comment', '"0 1 * * *"'],
    ['0 0 9 ? * MON#2 #second Monday', 'comment', '"0 0 9 ? * MON#2"'],
    ['H/15 * * * *', 'Jenkins', '"*/15 * * * *"'],
    ["cron('H H(2-5) 1-7 * 1')", 'Jenkins', '"0 0 2 1-7 * 1"'],
    ['0 1 * * * /usr/bin/backup --all', 'crontab', '"0 1 * * *"'],
    ['17 * * * * root cd / && run-parts', 'crontab', '"17 * * * *"'],
    ['@daily /opt/job.sh', 'crontab', '"@daily"'],
    ['@reboot /opt/job.sh', 'at start', 'initialDelay: 0'],
    ['@every 1h30m', 'interval', "fixedRate: '1h 30m' and initialDelay: '1h 30m'"],
    ['PT5M', 'duration', "fixedRate: '5m'"],
    ['“0 0 9 * * MON–FRI”', 'U+2013', '"0 0 9 * * MON-FRI"'],
    ['"0 9 * * *" # daily', 'quotes', '"0 9 * * *"'],
    ['0 9\u200b * * *', 'invisible', '"0 9 * * *"'],
    ['*\\/5 * * * *', 'backslash', '"*/5 * * * *"'],
    ['* /5 * * * *', 'blank', '"*/5 * * * *"'],
    ['0 0 9 * * MON, TUE', 'blank', '"0 0 9 * * MON,TUE"'],
    ['#{@props.cron}', 'SpEL', '"${props.cron}"'],
    ['@job.cron@', 'build', 'write the value'],
    ['-0 0 9 * * *', '${NAME:-default}', '${NAME:default}'],
    ['Mon *-*-* 06:00:00', 'systemd', 'second, minute'],
  ])('%j names %s and offers %s', (text, cause, fix) => {
    const problem = refusalOf(text).split('": ').slice(1).join('": ');
    expect(problem).toContain(cause);
    expect(problem).toContain(fix);
  });

  test.each([
    ['unix', '0 12 * * ? *', "zone: 'UTC' and dialect: 'spring'"],
    ['spring', '0 12 ? * 2/2 *', "zone: 'UTC' and dialect: 'quartz'"],
    ['quartz', 'H 2 * * 1', "with dialect: 'unix'"],
  ])('under the dialect %s, %j is told to change that too', (dialect, text, fix) => {
    expect(refusalOf(text, { dialect })).toContain(fix);
  });

  test.each([
    'cron(0 12 * * * *)',
    'cron(0 0 12 * * ?)',
    '0 25 * * ? *',
    '0 12 ? * 0 *',
    '0 12 * ? *',
    'TZ=UTC+3 0 6 * * *',
    'TZ=Nowhere 0 6 * * *',
    '0 0 9 ? * MON #2',
    '0 0 9 * * lundi',
    '0 0 9 * * monday and friday',
    '0 0 9 * * weekdays only',
    '0 0 9 * * MON&FRI',
    '0 0 9 * * 1|5',
    '0 0 9 * * MONTHLY',
    '0 0 9 * * MONWEDFRI',
    '0 25 * * * # nightly',
    '@biweekly',
    '@2hourly',
    '@weekday',
  ])('%j, whose meaning is not certain, gets no replacement', (text) => {
    expect(refusalOf(text)).not.toMatch(/write "|Use "|Did you mean/i);
  });
});

describe('a warning', () => {
  test.each([
    ['* 47 11 * * *', '60 times in a minute', '"0 47 11 * * *"'],
    ['* */30 * * * *', '60 times in a minute', '"0 */30 * * * *"'],
    ['* 13 * * *', '60 times in an hour', '"0 13 * * *"'],
    ['0 * */2 * * ?', '60 times in an hour', '"0 0 */2 * * ?"'],
    ['* * 3 * * *', '3600 times in an hour', '"0 0 3 * * *"'],
    ['0 0 0 29 2 1', 'only on days that match both', '"0 0 29 2 1"'],
    ['30 0 0 13 * FRI', 'only on days that match both', 'one task for each'],
    ['0 18 1-7 * TUE', 'on days that match either', '"0 0 18 1-7 * TUE"'],
    ['0 0 */1 * MON', 'on days that match either', '"0 0 0 */1 * MON"'],
  ])('of %j says that it fires %s, and offers %s', (text, reading, fix) => {
    expect(warningsOf(text)).toEqual([expect.stringContaining(reading)]);
    expect(warningsOf(text)[0]).toContain(fix);
  });

  test.each([
    ['* * * * * *'],
    ['0 * * * * MON'],
    ['* 9-17 * * MON-FRI'],
    ['*/10 * 13 * * *'],
    ['0-59 13 * * *'],
    ['0 0 0 1/1 * MON'],
    ['0 18 1-7 * TUE', { dialect: 'unix' }],
    ['0 0 0 13 * FRI', { dialect: 'spring' }],
  ])('is not given for %j', (...[text, options]) => {
    expect(warningsOf(text, options)).toEqual([]);
  });

  test.each(['0 */45 9-17 * * *', '0 */45 * * * MON', '0,30 */45 * * * *', '0 5,*/45 * * * *'])(
    'of %j offers no rate, which would drop the rest',
    (text) => {
      expect(warningsOf(text)).toEqual([expect.stringMatching(/not an interval.*List the values\.$/)]);
    },
  );
});

describe('a zone', () => {
  const guessFor = (zone) => /Did you mean "(.*?)"/.exec(refusalOf('@daily', { zone }))?.[1];

  test.each([
    ['Asia/Beijing', 'Asia/Shanghai'],
    ['Asia/Mumbai', 'Asia/Kolkata'],
    ['Kyiv', 'Europe/Kyiv'],
    ['Europe/Prais', 'Europe/Paris'],
    ['Amerika/Los_Angelos', 'America/Los_Angeles'],
    ['America/Honolulu', 'Pacific/Honolulu'],
  ])('%s is taken for %s', (zone, meant) => {
    expect(guessFor(zone)).toBe(meant);
  });

  test.each(['Asia/Ajman', 'Asia/Bali', 'Asia/Dali', 'America/Austin', 'America/London', 'Europe/Perth', 'Etc/GMT+15'])(
    '%s gets no guess',
    (zone) => {
      expect(guessFor(zone)).toBeUndefined();
    },
  );

  test("that is empty is the host's", () => {
    expect(CronExpression.parse('@daily', { zone: ' ' })).toBe(CronExpression.parse('@daily'));
  });
});

describe('a duration', () => {
  test.each([
    ['+3ms', 3],
    ['+250', 250],
    ['+PT1M', 60_000],
    ['PT1,5S', 1500],
    ['PT1H-30M', 1_800_000],
    ['+(1h 30m)', 5_400_000],
  ])('%s is read as in Spring', (text, milliseconds) => {
    expect(parseDuration(text)).toBe(milliseconds);
  });

  test.each([
    ['9223372036854775807', 'Long.MAX_VALUE'],
    ['#{60 * 1000}', 'SpEL'],
    ['0 0 * * * *', 'option cron'],
    ['rate(5 minutes)', 'Write "5 minutes"'],
    ['24 * 60 * 1000', 'a number of milliseconds'],
  ])('%s is refused with %s', (text, cause) => {
    expect(messageOf(() => parseDuration(text))).toContain(cause);
  });
});
