import { expect, test } from '@jest/globals';
import { setUp } from '../../scheduling/test/harness.js';
import { VirtualClock } from '../../testing/index.js';

const ZONE = 'America/New_York';
const inNewYork = new Intl.DateTimeFormat('sv', { timeZone: ZONE, dateStyle: 'short', timeStyle: 'short' });

/** Each day from `first` to `last`, in steps of `step` days. */
function days(first: string, last: string, step = 1): string {
  const all: string[] = [];
  for (let day = Date.parse(first); day <= Date.parse(last); day += step * 86_400_000) {
    all.push(new Date(day).toISOString().slice(0, 10));
  }
  return all.join(' ');
}

/** Reads `1997-09-02 09 10-07 1998-01-06`: a date repeats the year and month that it leaves out. */
function dates(list: string, time: string): string[] {
  let last = '';
  return list.split(' ').map((date) => `${(last = last.slice(0, 10 - date.length) + date)} ${time}`);
}

const januaries = [1998, 1999, 2000].map((year) => days(`${year}-01-01`, `${year}-01-31`)).join(' ');
const tuesdaysAndThursdays = '1997-09-02 04 09 11 16 18 23 25 30 10-02';

// Section 3.8.5.3: the start, the rule, and the days at 9:00. "..." stands for more.
test.each([
  ['19970902', 'FREQ=DAILY;COUNT=10', days('1997-09-02', '1997-09-11')],
  ['19970902', 'FREQ=DAILY;UNTIL=19971224T000000Z', days('1997-09-02', '1997-12-23')],
  ['19970902', 'FREQ=DAILY;INTERVAL=2', `${days('1997-09-02', '1997-12-03', 2)}...`],
  ['19970902', 'FREQ=DAILY;INTERVAL=10;COUNT=5', '1997-09-02 12 22 10-02 12'],
  ['19980101', 'FREQ=YEARLY;UNTIL=20000131T140000Z;BYMONTH=1;BYDAY=SU,MO,TU,WE,TH,FR,SA', januaries],
  ['19980101', 'FREQ=DAILY;UNTIL=20000131T140000Z;BYMONTH=1', januaries],
  ['19970902', 'FREQ=WEEKLY;COUNT=10', '1997-09-02 09 16 23 30 10-07 14 21 28 11-04'],
  ['19970902', 'FREQ=WEEKLY;UNTIL=19971224T000000Z', days('1997-09-02', '1997-12-23', 7)],
  [
    '19970902',
    'FREQ=WEEKLY;INTERVAL=2;WKST=SU',
    '1997-09-02 16 30 10-14 28 11-11 25 12-09 23 1998-01-06 20 02-03 17...',
  ],
  ['19970902', 'FREQ=WEEKLY;UNTIL=19971007T000000Z;WKST=SU;BYDAY=TU,TH', tuesdaysAndThursdays],
  ['19970902', 'FREQ=WEEKLY;COUNT=10;WKST=SU;BYDAY=TU,TH', tuesdaysAndThursdays],
  [
    '19970901',
    'FREQ=WEEKLY;INTERVAL=2;UNTIL=19971224T000000Z;WKST=SU;BYDAY=MO,WE,FR',
    '1997-09-01 03 05 15 17 19 29 10-01 03 13 15 17 27 29 31 11-10 12 14 24 26 28 12-08 10 12 22',
  ],
  ['19970902', 'FREQ=WEEKLY;INTERVAL=2;COUNT=8;WKST=SU;BYDAY=TU,TH', '1997-09-02 04 16 18 30 10-02 14 16'],
  [
    '19970905',
    'FREQ=MONTHLY;COUNT=10;BYDAY=1FR',
    '1997-09-05 10-03 11-07 12-05 1998-01-02 02-06 03-06 04-03 05-01 06-05',
  ],
  ['19970905', 'FREQ=MONTHLY;UNTIL=19971224T000000Z;BYDAY=1FR', '1997-09-05 10-03 11-07 12-05'],
  [
    '19970907',
    'FREQ=MONTHLY;INTERVAL=2;COUNT=10;BYDAY=1SU,-1SU',
    '1997-09-07 28 11-02 30 1998-01-04 25 03-01 29 05-03 31',
  ],
  ['19970922', 'FREQ=MONTHLY;COUNT=6;BYDAY=-2MO', '1997-09-22 10-20 11-17 12-22 1998-01-19 02-16'],
  ['19970928', 'FREQ=MONTHLY;BYMONTHDAY=-3', '1997-09-28 10-29 11-28 12-29 1998-01-29 02-26...'],
  ['19970902', 'FREQ=MONTHLY;COUNT=10;BYMONTHDAY=2,15', '1997-09-02 15 10-02 15 11-02 15 12-02 15 1998-01-02 15'],
  ['19970930', 'FREQ=MONTHLY;COUNT=10;BYMONTHDAY=1,-1', '1997-09-30 10-01 31 11-01 30 12-01 31 1998-01-01 31 02-01'],
  [
    '19970910',
    'FREQ=MONTHLY;INTERVAL=18;COUNT=10;BYMONTHDAY=10,11,12,13,14,15',
    '1997-09-10 11 12 13 14 15 1999-03-10 11 12 13',
  ],
  [
    '19970902',
    'FREQ=MONTHLY;INTERVAL=2;BYDAY=TU',
    '1997-09-02 09 16 23 30 11-04 11 18 25 1998-01-06 13 20 27 03-03 10 17 24 31...',
  ],
  [
    '19970610',
    'FREQ=YEARLY;COUNT=10;BYMONTH=6,7',
    '1997-06-10 07-10 1998-06-10 07-10 1999-06-10 07-10 2000-06-10 07-10 2001-06-10 07-10',
  ],
  [
    '19970310',
    'FREQ=YEARLY;INTERVAL=2;COUNT=10;BYMONTH=1,2,3',
    '1997-03-10 1999-01-10 02-10 03-10 2001-01-10 02-10 03-10 2003-01-10 02-10 03-10',
  ],
  [
    '19970101',
    'FREQ=YEARLY;INTERVAL=3;COUNT=10;BYYEARDAY=1,100,200',
    '1997-01-01 04-10 07-19 2000-01-01 04-09 07-18 2003-01-01 04-10 07-19 2006-01-01',
  ],
  ['19970519', 'FREQ=YEARLY;BYDAY=20MO', '1997-05-19 1998-05-18 1999-05-17...'],
  ['19970512', 'FREQ=YEARLY;BYWEEKNO=20;BYDAY=MO', '1997-05-12 1998-05-11 1999-05-17...'],
  ['19970313', 'FREQ=YEARLY;BYMONTH=3;BYDAY=TH', '1997-03-13 20 27 1998-03-05 12 19 26 1999-03-04 11 18 25...'],
  [
    '19970605',
    'FREQ=YEARLY;BYDAY=TH;BYMONTH=6,7,8',
    `${days('1997-06-05', '1997-08-28', 7)} ${days('1998-06-04', '1998-08-27', 7)} ${days('1999-06-03', '1999-08-26', 7)}...`,
  ],
  [
    '19970902',
    `FREQ=MONTHLY;BYDAY=FR;BYMONTHDAY=13\nEXDATE;TZID=${ZONE}:19970902T090000`,
    '1998-02-13 03-13 11-13 1999-08-13 2000-10-13...',
  ],
  [
    '19970913',
    'FREQ=MONTHLY;BYDAY=SA;BYMONTHDAY=7,8,9,10,11,12,13',
    '1997-09-13 10-11 11-08 12-13 1998-01-10 02-07 03-07 04-11 05-09 06-13...',
  ],
  [
    '19961105',
    'FREQ=YEARLY;INTERVAL=4;BYMONTH=11;BYDAY=TU;BYMONTHDAY=2,3,4,5,6,7,8',
    '1996-11-05 2000-11-07 2004-11-02...',
  ],
  ['19970904', 'FREQ=MONTHLY;COUNT=3;BYDAY=TU,WE,TH;BYSETPOS=3', '1997-09-04 10-07 11-06'],
  [
    '19970929',
    'FREQ=MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-2',
    '1997-09-29 10-30 11-27 12-30 1998-01-29 02-26 03-30...',
  ],
  ['19970805', 'FREQ=WEEKLY;INTERVAL=2;COUNT=4;BYDAY=TU,SU;WKST=MO', '1997-08-05 10 19 24'],
  ['19970805', 'FREQ=WEEKLY;INTERVAL=2;COUNT=4;BYDAY=TU,SU;WKST=SU', '1997-08-05 17 19 31'],
  ['20070115', 'FREQ=MONTHLY;BYMONTHDAY=15,30;COUNT=5', '2007-01-15 30 02-15 03-15 30'],
])('from %s, %s', (start, rule, list) => {
  const expected = dates(list.replace('...', ''), '09:00');
  expect(occurrences(start, rule, expected.length + (list.endsWith('...') ? 0 : 1))).toEqual(expected);
});

const everyTwentyMinutes = ['02', '03'].flatMap((day) =>
  ['09', '10', '11', '12', '13', '14', '15', '16'].flatMap((hour) =>
    ['00', '20', '40'].map((minute) => `${day} ${hour}:${minute}`),
  ),
);

test.each([
  // The RFC has UNTIL=19970902T170000Z beside these times, and that is 13:00 in New York.
  ['FREQ=HOURLY;INTERVAL=3;UNTIL=19970902T210000Z', ['02 09:00', '02 12:00', '02 15:00']],
  ['FREQ=MINUTELY;INTERVAL=15;COUNT=6', ['02 09:00', '02 09:15', '02 09:30', '02 09:45', '02 10:00', '02 10:15']],
  ['FREQ=MINUTELY;INTERVAL=90;COUNT=4', ['02 09:00', '02 10:30', '02 12:00', '02 13:30']],
  ['FREQ=DAILY;BYHOUR=9,10,11,12,13,14,15,16;BYMINUTE=0,20,40', everyTwentyMinutes],
  ['FREQ=MINUTELY;INTERVAL=20;BYHOUR=9,10,11,12,13,14,15,16', everyTwentyMinutes],
])('within a day, %s', (rule, times) => {
  expect(occurrences('19970902', rule, everyTwentyMinutes.length)).toEqual(times.map((time) => `1997-09-${time}`));
});

function occurrences(start: string, rule: string, count: number): string[] {
  const { tasks } = setUp({}, new VirtualClock('1996-01-01T00:00:00Z'));
  const task = tasks.add(() => {}, { rrule: `DTSTART;TZID=${ZONE}:${start}T090000\nRRULE:${rule}` });
  return task.nextRuns(count).map((date) => inNewYork.format(date));
}
