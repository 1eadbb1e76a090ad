import { describe, expect, test } from '@jest/globals';
import { RRuleTrigger } from '../../index.js';
import { DAY, setUp } from '../../scheduling/test/harness.js';
import { VirtualClock } from '../../testing/index.js';

const AT_NINE = 'BYHOUR=9;BYMINUTE=0;BYSECOND=0';
const fortnightly = {
  rrule: `FREQ=WEEKLY;INTERVAL=2;BYDAY=SU;${AT_NINE}`,
  startAt: '2030-01-06T00:00:00+01:00',
  zone: 'Europe/Berlin',
};
const noop = () => {};
const minutes = (dates: Date[]) => dates.map((date) => date.toISOString().slice(0, 16));

function nextRuns(definition, count: number, now = '2030-01-01T00:00:00Z') {
  const { tasks } = setUp({}, new VirtualClock(now));
  return minutes(tasks.add(noop, definition).nextRuns(count));
}

describe('a task with a rule', () => {
  test('keeps its wall time across a clock change', async () => {
    const { clock, tasks, slots, body } = setUp({}, new VirtualClock('2030-03-10T00:00:00Z'));
    tasks.add(body(), fortnightly);
    await clock.advance(40 * DAY);
    expect(slots).toEqual(['2030-03-17T08:00:00', '2030-03-31T07:00:00', '2030-04-14T07:00:00']);
  });

  test.each(['2030-01-07', '2030-01-13', '2030-01-20'])('keeps its rhythm after a restart on %s', (day) => {
    expect(nextRuns(fortnightly, 2, `${day}T00:00:00Z`)).toEqual(['2030-01-20T08:00', '2030-02-03T08:00']);
  });

  test('counts COUNT from its anchor, not from the restart, and then completes', async () => {
    const { clock, tasks, slots, body } = setUp({}, new VirtualClock('2030-01-03T00:00:00Z'));
    const task = tasks.add(body(), { rrule: 'DTSTART:20300101T090000Z RRULE:FREQ=DAILY;COUNT=4' });
    await clock.advance(9 * DAY);
    expect([slots, task.state]).toEqual([['2030-01-03T09:00:00', '2030-01-04T09:00:00'], 'completed']);
  });

  test('finds the first working day of each month, with no anchor', () => {
    const rrule = `FREQ=MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=1;${AT_NINE}`;
    expect(nextRuns({ rrule, zone: 'UTC' }, 2, '2030-05-02T00:00:00Z')).toEqual([
      '2030-06-03T09:00',
      '2030-07-01T09:00',
    ]);
  });

  test.each([
    ['2030-03-30T12:00:00Z', 'once'],
    ['2030-03-30T12:00:00Z', 'wall-clock'],
    ['2030-10-26T12:00:00Z', 'once'],
    ['2030-10-26T12:00:00Z', 'wall-clock'],
  ])('follows the dst rule as cron does, from %s under %s', (now, dst) => {
    const both = (rrule: string, cron: string) =>
      [{ rrule }, { cron }].map((schedule) => nextRuns({ ...schedule, zone: 'Europe/Berlin', dst }, 40, now));
    const [daily, dailyCron] = both('FREQ=DAILY;BYHOUR=2;BYMINUTE=30;BYSECOND=0', '0 30 2 * * *');
    const [hourly, hourlyCron] = both('FREQ=HOURLY;BYMINUTE=30;BYSECOND=0', '0 30 * * * *');
    expect([daily, hourly]).toEqual([dailyCron, hourlyCron]);
  });

  test('a week belongs to the year that has most of it', () => {
    const rrule = 'DTSTART:20291231T090000Z RRULE:FREQ=YEARLY;INTERVAL=2;BYWEEKNO=1,-1;BYDAY=MO';
    expect(nextRuns({ rrule }, 4, '2029-01-01T00:00:00Z').map((run) => run.slice(0, 10))).toEqual([
      '2029-12-31',
      '2030-12-23',
      '2031-12-29',
      '2032-12-27',
    ]);
  });

  test('skips a slot while it runs, and can run at start', async () => {
    const { clock, tasks, starts, body } = setUp();
    const task = tasks.add(body(80_000), { rrule: 'FREQ=MINUTELY;BYSECOND=30', runOnStart: true });
    await clock.advance('4m');
    expect([starts, task.counts.skipped]).toEqual([[0, 90, 210], 2]);
  });

  test.each([
    'rrule:freq=daily;byhour=9;byminute=0;bysecond=0;',
    'DTSTART;TZID=UTC:20291201T090000\r\nRRULE:FREQ=\r\n DAILY\r\n',
    'DTSTART:20291201T090000Z\\nRRULE:FREQ=DAILY',
    'RRULE:FREQ=DAILY; BYHOUR=9 DTSTART;VALUE=DATE:20291201',
  ])('may be written as %j', (rrule) => {
    expect(nextRuns({ rrule, zone: 'UTC' }, 2)).toEqual(['2030-01-01T09:00', '2030-01-02T09:00']);
  });

  test('leaves out what EXDATE names, and that still counts', () => {
    const rrule =
      'DTSTART:20300101T090000Z RRULE:FREQ=DAILY;COUNT=4 EXDATE:20300102T090000Z EXDATE;VALUE=DATE:20300103';
    expect(nextRuns({ rrule }, 9)).toEqual(['2030-01-01T09:00', '2030-01-04T09:00']);
  });

  test.each([
    'YEARLY;BYMONTH=2;BYMONTHDAY=30',
    'SECONDLY;BYMONTH=2;BYMONTHDAY=30',
    'SECONDLY;INTERVAL=2;BYSECOND=1',
    'YEARLY;BYWEEKNO=20;BYYEARDAY=1',
    'DAILY;UNTIL=20200101',
  ])('FREQ=%s never fires, which a warning says', async (rule) => {
    const { clock, tasks, warnings } = setUp();
    const task = tasks.add(noop, { rrule: `DTSTART:20190101T090000Z RRULE:FREQ=${rule}` });
    await clock.advance(1);
    expect([task.state, warnings]).toEqual(['completed', [expect.stringContaining('will never fire')]]);
  });

  test.each([
    [{ rrule: fortnightly.rrule }, 'INTERVAL=2 needs a date to count from'],
    [{ rrule: `FREQ=DAILY;COUNT=3;${AT_NINE}` }, 'COUNT needs a date to count from'],
    [{ rrule: 'FREQ=DAILY;BYHOUR=9' }, 'Add ;BYMINUTE=0;BYSECOND=0'],
    [{ rrule: `FREQ=WEEKLY;${AT_NINE}` }, 'Add BYDAY'],
    [{ ...fortnightly, rrule: 'FREQ=DAILY;BYHOUR=25' }, 'BYHOUR has "25"'],
    [{ ...fortnightly, rrule: 'FREQ=DAILY;BYHOURS=9' }, 'BYHOUR'],
    [{ ...fortnightly, rrule: 'FREQ=DAILY;INTERVAL=0' }, 'INTERVAL has "0"'],
    [{ ...fortnightly, rrule: 'FREQ=SECONDLY;COUNT=999999999' }, 'or use UNTIL'],
    [{ ...fortnightly, rrule: 'FREQ=DAILY;UNTIL=20300230' }, 'a date that exists'],
    [{ ...fortnightly, rrule: 'FREQ=DAILY;COUNT=2;UNTIL=20310101' }, 'exclude each other'],
    [{ ...fortnightly, rrule: 'FREQ=WEEKLY;BYDAY=2SU' }, 'INTERVAL for every few weeks'],
    [{ ...fortnightly, rrule: 'FREQ=YEARLY;BYWEEKNO=1;BYSETPOS=1' }, 'cannot be used with BYWEEKNO'],
    [{ ...fortnightly, rrule: 'FREQ=DAILY RDATE:20300505T000000Z' }, 'Declare a task with at'],
    [{ ...fortnightly, rrule: `FREQ=DAILY;BYHOUR=${'1,'.repeat(5000)}1` }, 'longer than 10000'],
    [{ ...fortnightly, rrule: 'DTSTART;TZID=Asia/Tokyo:20300101T090000 RRULE:FREQ=DAILY' }, 'Remove one of the two'],
    [{ ...fortnightly, dialect: 'unix' }, 'does not go with rrule'],
    [{ ...fortnightly, cron: '@daily' }, 'rrule'],
    [{ rrule: '0 0 9 * * *' }, 'Give a cron expression as cron'],
    [{ cron: 'FREQ=DAILY' }, 'Give a recurrence rule as rrule'],
    [{ fixedRate: 'FREQ=DAILY' }, 'goes in the option rrule'],
  ])('refusal %#', (definition, advice) => {
    expect(() => setUp().tasks.add(noop, definition)).toThrow(advice);
  });
});

describe('reschedule', () => {
  test('keeps the anchor and the zone when the rule or a policy changes', () => {
    const task = setUp().tasks.add(noop, fortnightly);
    task.reschedule({ timeout: '1m' });
    expect(minutes(task.nextRuns(2))).toEqual(['2030-01-06T08:00', '2030-01-20T08:00']);
    task.reschedule({ rrule: `FREQ=WEEKLY;INTERVAL=3;BYDAY=SU;${AT_NINE}` });
    expect(minutes(task.nextRuns(2))).toEqual(['2030-01-06T08:00', '2030-01-27T08:00']);
  });

  test('goes from cron to a rule and back, in one zone, with no slot twice', async () => {
    const { clock, tasks, slots, body } = setUp();
    const task = tasks.add(body(), { cron: '0 9 * * *', zone: 'Asia/Tokyo' });
    await clock.advance(DAY);
    task.reschedule({ rrule: `FREQ=DAILY;${AT_NINE}` });
    await clock.advance(DAY);
    task.reschedule({ cron: '0 9 * * *' });
    await clock.advance(DAY);
    expect(slots).toEqual(['2030-01-02T00:00:00', '2030-01-03T00:00:00', '2030-01-04T00:00:00']);
  });

  test("takes the zone of a new rule's DTSTART", () => {
    const task = setUp().tasks.add(noop, fortnightly);
    task.reschedule({ rrule: 'DTSTART;TZID=Asia/Tokyo:20300201T090000 RRULE:FREQ=DAILY' });
    expect([task.schedule, minutes(task.nextRuns(1))]).toMatchObject([{ zone: 'Asia/Tokyo' }, ['2030-02-01T00:00']]);
  });

  test.each([undefined, '2030-01-10T00:00:00Z'])("keeps a trigger's own anchor beside the startAt %s", (startAt) => {
    const { rrule, ...options } = fortnightly;
    const { scheduler } = setUp({}, new VirtualClock('2030-01-07T00:00:00Z'));
    const task = scheduler.schedule(noop, new RRuleTrigger(rrule, options), { startAt });
    task.reschedule({ timeout: '1m' });
    expect(minutes(task.nextRuns(2))).toEqual(['2030-01-20T08:00', '2030-02-03T08:00']);
  });
});

test('an RRuleTrigger can be asked by a trigger of the user', () => {
  const { rrule, ...options } = fortnightly;
  const context = { clock: new VirtualClock('2030-01-07T00:00:00Z') };
  expect(new RRuleTrigger(rrule, options).nextExecution(context)).toEqual(new Date('2030-01-20T08:00:00Z'));
  expect(() => new RRuleTrigger('FREQ=NEVER')).toThrow(expect.objectContaining({ code: 'ERR_INVALID_RRULE' }));
});
