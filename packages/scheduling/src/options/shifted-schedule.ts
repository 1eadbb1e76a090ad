import { nextInstant, type WallTimes } from '../../../cron/index.js';
import { InvalidOptionsError, type OptionFault } from '../../../support/index.js';
import { TimeZone } from '../../../time/index.js';
import { CalendarSchedule, OnceSchedule, type Schedule, type ScheduleDescription } from '../triggers/schedule.js';
import type { ExclusionCalendar } from './exclusion-calendar.js';

const DAY = 86_400_000;
/** In days. A slot with no free day that near stays where it is, and is skipped there. */
const FARTHEST = 62;

/** Adds a fault unless `exclude.shift` can apply to `timing`. */
export function checkShiftable(timing: Schedule, faults: OptionFault[]): void {
  if (timing.onCalendar || timing.kind === 'none' || (timing.kind === 'once' && timing.onWall)) return;
  const message = 'it moves times of day, which only cron, rrule and at have. Use one of those, or remove it.';
  faults.push({ option: 'exclude.shift', message });
}

/** `timing`, with the slots that `exclude` shifts where they land. All that follows sees only those. */
export function shifted(timing: Schedule, exclude: ExclusionCalendar | undefined, defaultZone?: string): Schedule {
  if (!exclude?.shift) return timing;
  const faults: OptionFault[] = [];
  checkShiftable(timing, faults);
  if (faults.length > 0) throw new InvalidOptionsError('schedule', faults);
  if (timing instanceof CalendarSchedule) return new ShiftedCalendar(timing, exclude);
  return timing instanceof OnceSchedule ? new ShiftedOnce(timing, exclude, exclude.zoneOr(defaultZone)) : timing;
}

/** By how much a slot at `wall` on the clocks of `zone` moves: whole days, in milliseconds. */
function shiftOf(wall: number, zone: TimeZone, exclude: ExclusionCalendar): number {
  const step = exclude.shift === 'next' ? DAY : -DAY;
  const exclusionZone = exclude.zoneOr(zone.name);
  for (let days = 0; days <= FARTHEST; days++) {
    if (!exclude.excludesDay(zone.instantOf(wall + days * step), exclusionZone)) return days * step;
  }
  return 0;
}

/** It shifts wall times, so that the `dst` rule applies on the day where a slot lands. */
class ShiftedCalendar extends CalendarSchedule {
  readonly #zone: TimeZone;
  readonly #times: WallTimes;

  constructor(
    { expression }: CalendarSchedule,
    private readonly exclude: ExclusionCalendar,
  ) {
    super(expression);
    this.#zone = TimeZone.of(expression.zone);
    this.#times = { coversAllHours: expression.wallTimes.coversAllHours, next: (from) => this.#firstLanding(from) };
  }

  override get variation(): readonly unknown[] {
    return [this.exclude.shiftKey, this.exclude.predicate];
  }

  override next(from: number): number {
    return nextInstant(this.#times, this.#zone, this.expression.dst, from);
  }

  /** Goes through the days whose slots could land first. Those of a day move together, as its first one does. */
  #firstLanding(from: number): number {
    const { wallTimes } = this.expression;
    const reach = (FARTHEST + 2) * DAY;
    const [before, after] = this.exclude.shift === 'next' ? [reach, 0] : [2 * DAY, reach];
    let first = Infinity;
    for (let slot = wallTimes.next(from - before); slot < first + after;) {
      const end = this.#endOfDay(slot);
      const shift = shiftOf(slot, this.#zone, this.exclude);
      const source = end + shift > from ? wallTimes.next(Math.max(slot, from - shift)) : Infinity;
      if (source < end) first = Math.min(first, source + shift);
      slot = wallTimes.next(end);
    }
    return first;
  }

  /** The wall time at which the day of `wall` ends in the zone of the exclusions. */
  #endOfDay(wall: number): number {
    const [own, other] = [this.#zone, this.exclude.zoneOr(this.#zone.name)];
    const instant = own.instantOf(wall);
    const ahead = other.offsetAt(instant) - own.offsetAt(instant);
    return (Math.floor((wall + ahead) / DAY) + 1) * DAY - ahead;
  }
}

class ShiftedOnce extends OnceSchedule {
  constructor(
    private readonly written: OnceSchedule,
    exclude: ExclusionCalendar,
    zone: TimeZone,
  ) {
    const wall = written.when + zone.offsetAt(written.when);
    const shift = shiftOf(wall, zone, exclude);
    super('date', shift === 0 ? written.when : zone.instantOf(wall + shift));
  }

  override describe(): ScheduleDescription {
    return this.written.describe();
  }
}
