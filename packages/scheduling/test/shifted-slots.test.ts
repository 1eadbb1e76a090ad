import { describe, expect, test } from '@jest/globals';
import { setUpCluster } from '../../cluster/test/cluster-harness.js';
import { PeriodicTrigger } from '../../index.js';
import { VirtualClock } from '../../testing/index.js';
import { DAY, setUp } from './harness.js';

const weekend = ['SAT', 'SUN'];
const noop = () => {};

/** The slots that run in the next `days`, which `nextRuns` must have foretold. */
async function runs(definition, days: number, now = '2030-01-01T00:00:00Z') {
  const { clock, tasks, slots, body } = setUp({}, new VirtualClock(now));
  const task = tasks.add(body(), definition);
  const foretold = task.nextRuns(100).filter((date) => +date <= clock.now() + days * DAY);
  await clock.advance(days * DAY);
  expect(foretold.map((date) => date.toISOString().slice(0, 19))).toEqual(slots);
  return { slots: slots.map((slot) => slot.slice(5, 16)), skipped: task.counts.skipped };
}

describe('exclude.shift', () => {
  // 1 June 2030 is a Saturday.
  test.each([
    ['next', { cron: '0 0 9 1 * *' }, '06-04T09:00'],
    ['previous', { cron: '0 0 9 1 * *' }, '05-31T09:00'],
    ['next', { rrule: 'FREQ=MONTHLY;BYMONTHDAY=1;BYHOUR=9;BYMINUTE=0;BYSECOND=0' }, '06-04T09:00'],
  ])('moves a slot to the %s free day: %j', async (shift, schedule, landing) => {
    const exclude = { weekdays: weekend, dates: ['06-03'], shift };
    expect(await runs({ ...schedule, zone: 'UTC', exclude }, 55, '2030-05-10T00:00:00Z')).toEqual({
      slots: [landing, '07-01T09:00'],
      skipped: 0,
    });
  });

  test('a restart between the slot and its landing does not lose it, nor one after the landing repeat it', async () => {
    const monthly = (shift) => ({ cron: '0 0 9 2 * *', zone: 'UTC', exclude: { weekdays: weekend, shift } });
    expect((await runs(monthly('next'), 5, '2030-06-02T12:00:00Z')).slots).toEqual(['06-03T09:00']);
    expect((await runs(monthly('previous'), 5, '2030-05-31T12:00:00Z')).slots).toEqual([]);
  });

  test('slots that land on one instant run once', async () => {
    const definition = { cron: '0 0 9,17 * * *', zone: 'UTC', exclude: { weekdays: weekend, shift: 'next' } };
    expect(await runs({ ...definition, overlap: 'allow' }, 4, '2030-01-04T00:00:00Z')).toEqual({
      slots: ['01-04T09:00', '01-04T17:00', '01-07T09:00', '01-07T17:00'],
      skipped: 0,
    });
  });

  test('keeps the wall time across a clock change', async () => {
    const exclude = { weekdays: weekend, shift: 'next' };
    const { slots } = await runs({ cron: '0 0 9 30 3 *', zone: 'Europe/Berlin', exclude }, 100);
    expect(slots).toEqual(['04-01T07:00']);
  });

  test('moves an at, and asks a predicate', async () => {
    const exclude = { when: (slot: Date) => slot.getUTCDate() < 5, shift: 'next', zone: 'UTC' };
    expect((await runs({ at: '2030-01-02T09:00:00Z', exclude }, 9)).slots).toEqual(['01-05T09:00']);
  });

  test('skips a slot in a window, and one with no free day near', async () => {
    const cron = { cron: '0 0 9 2 * *', zone: 'UTC' };
    const lost = { slots: [], skipped: 1 };
    expect(await runs({ ...cron, exclude: { windows: '08:00-10:00', shift: 'next' } }, 9)).toEqual(lost);
    expect(await runs({ ...cron, exclude: { when: (slot) => slot < new Date('2031'), shift: 'next' } }, 9)).toEqual(
      lost,
    );
  });

  test('follows a reschedule of the exclusions alone', () => {
    const task = setUp().tasks.add(noop, { cron: '0 0 9 5 * *', zone: 'UTC', exclude: { weekdays: weekend } });
    const dayAfter = (exclude) => (task.reschedule({ exclude }), task.nextRun?.getUTCDate());
    expect(['next', 'previous'].map((shift) => dayAfter({ weekdays: weekend, shift }))).toEqual([7, 4]);
  });

  test('is refused where there is no time of day to keep', () => {
    const { tasks, scheduler } = setUp();
    const exclude = { weekdays: weekend, shift: 'next' };
    expect(() => tasks.add(noop, { fixedRate: '1d', exclude })).toThrow('only cron, rrule and at');
    expect(() => scheduler.schedule(noop, new PeriodicTrigger('1d'), { exclude })).toThrow('only cron, rrule and at');
  });

  test('lands where a search day by day says', () => {
    let seed = 7;
    const random = (below: number) => (seed = (seed * 48_271) % 2_147_483_647) % below;
    const first = Date.UTC(2030, 0, 1);
    for (let round = 0; round < 60; round++) {
      const some = (count: number, make: () => number) => [...new Set(Array.from({ length: count }, make))];
      const monthDays = some(1 + random(6), () => 1 + random(31));
      const closed = some(random(60), () => first + random(150) * DAY);
      const step = round % 2 ? DAY : -DAY;
      const landings = new Set<number>();
      for (let day = first - 40 * DAY; day < first + 200 * DAY; day += DAY) {
        if (!monthDays.includes(new Date(day).getUTCDate())) continue;
        let landing = day;
        while (closed.includes(landing) || new Date(landing).getUTCDay() === 0) landing += step;
        if (landing >= first && landing < first + 150 * DAY) landings.add(landing + DAY / 2);
      }
      const dates = closed.map((day) => new Date(day).toISOString().slice(0, 10));
      const exclude = { dates, weekdays: 'SUN', shift: step > 0 ? 'next' : 'previous' };
      const task = setUp().tasks.add(noop, { cron: `0 0 12 ${monthDays} * *`, zone: 'UTC', exclude });
      expect(task.nextRuns(landings.size).map(Number)).toEqual([...landings]);
    }
  });
});

describe('in a cluster', () => {
  // Time runs in steps of a second there, so the slots are near its start, a Tuesday at midnight.
  test('a shifted slot runs once, on one node, also where it lands on another', async () => {
    const { clock, start, runs } = setUpCluster();
    const exclude = { weekdays: 'MON', shift: 'next' };
    const definition = { cron: '10 0 0 * * MON,TUE', zone: 'UTC', exclude };
    const nodes = ['a', 'b'].map((node) => start(node, definition));
    await clock.advance('1m');
    expect(runs.map(({ slot }) => slot)).toEqual([10]);
    expect(nodes.map(({ task }) => task.nextRuns(2).map((date) => date.getUTCDate()))).toEqual([
      [8, 15],
      [8, 15],
    ]);
  });

  test('nodes share a rule, and follow one that another node has set', async () => {
    const { clock, start, runs } = setUpCluster();
    const definition = { rrule: 'FREQ=SECONDLY;INTERVAL=7', startAt: '2029-12-31T23:59:58Z', zone: 'UTC' };
    const [first] = ['a', 'b'].map((node) => start(node, definition));
    await clock.advance('20s');
    first.task.reschedule({ rrule: 'FREQ=SECONDLY;INTERVAL=11' });
    await clock.advance('2s');
    await first.close();
    await clock.advance('21s');
    expect(runs.map(({ slot }) => slot)).toEqual([5, 12, 19, 31, 42]);
  });
});
