import { WallPattern } from '../../cron/index.js';
import { RuleDays } from './rule-days.js';
import { FREQUENCIES, type RuleParts, TIME_PARTS } from './rule-parts.js';
import { DAY, reject } from './rule-time.js';

const UNITS = [1000, 60_000, 3_600_000];
const upTo = (length: number): number[] => Array.from({ length }, (_, index) => index);
const EVERY = [upTo(60), upTo(60), upTo(24)];
const MONTHS = upTo(13).slice(1);
const MOST_STRANDS = 6;

/** Some days, each with the same times. A rule is one strand, unless `BYSETPOS` picks different times of day. */
export class Strand {
  readonly #days: RuleDays;
  readonly #times: WallPattern;
  /** Under a frequency finer than a day, only the first `unit` of every `step` from `origin` counts. */
  readonly #rhythm: { readonly origin: number; readonly unit: number; readonly step: number };

  /** `parts` leave nothing to the anchor, and their `BYSETPOS` counts days. */
  constructor(parts: RuleParts, anchor: number) {
    const unit = UNITS[FREQUENCIES.indexOf(parts.FREQ)];
    const [seconds, minutes, hours] = TIME_PARTS.map((name, index) => parts[name] ?? EVERY[index]!);
    this.#days = new RuleDays(unit ? { ...parts, FREQ: 'DAILY', INTERVAL: 1 } : parts, anchor);
    this.#times = new WallPattern({
      seconds: seconds!,
      minutes: minutes!,
      hours: hours!,
      days: (length) => 2 ** length - 1,
      months: MONTHS,
      years: undefined,
    });
    this.#rhythm = unit
      ? { origin: Math.floor(anchor / unit) * unit, unit, step: unit * (parts.INTERVAL ?? 1) }
      : { origin: 0, unit: DAY, step: DAY };
  }

  get coversAllHours(): boolean {
    const { unit, step } = this.#rhythm;
    return this.#times.coversAllHours && (unit === DAY || step <= UNITS[2]!);
  }

  /** Its first wall time at or after `from`, or `Infinity` if there is none up to the day of `until`. */
  next(from: number, until: number): number {
    // Days on which the rhythm stands alike have the same times, so one that has none is searched once.
    const barren = new Set<number>();
    for (let day = Math.floor(from / DAY); (day = this.#days.next(day, until)) * DAY <= until; day++) {
      const midnight = day * DAY;
      const phase = this.#phaseAt(midnight);
      if (barren.has(phase)) continue;
      const found = this.#firstBefore(Math.max(from, midnight), midnight + DAY);
      if (found !== undefined) return found;
      if (from <= midnight) barren.add(phase);
    }
    return Infinity;
  }

  #firstBefore(from: number, end: number): number | undefined {
    const { unit, step } = this.#rhythm;
    for (let wall = this.#times.next(from); wall < end;) {
      const phase = this.#phaseAt(wall);
      if (phase < unit) return wall;
      wall = this.#times.next(wall - phase + step);
    }
    return undefined;
  }

  #phaseAt(wall: number): number {
    const { origin, step } = this.#rhythm;
    return (((wall - origin) % step) + step) % step;
  }
}

/** The strands of a rule that leaves nothing to its anchor. */
export function strandsOf(parts: RuleParts, anchor: number): Strand[] {
  if (!parts.BYSETPOS) return [new Strand(parts, anchor)];
  // A period's set is its days times their times of day, so each position names one of each.
  const level = FREQUENCIES.indexOf(parts.FREQ);
  const expanding = TIME_PARTS.slice(0, level);
  const times = expanding.reduce((product, name) => product * parts[name]!.length, 1);
  const hasDays = level > FREQUENCIES.indexOf('DAILY');
  const daysByTime = new Map<number, number[]>();
  for (const position of parts.BYSETPOS) {
    const time = position > 0 ? (position - 1) % times : ((position % times) + times) % times;
    const day = Math.sign(position) * Math.ceil(Math.abs(position) / times);
    if (hasDays || Math.abs(day) === 1) daysByTime.set(time, [...(daysByTime.get(time) ?? []), day]);
  }
  if (daysByTime.size > MOST_STRANDS) {
    reject(`BYSETPOS picks more than ${MOST_STRANDS} different times of day. Pick fewer, or declare several tasks.`);
  }
  return [...daysByTime].map(([time, days]) => {
    const picked = expanding.map((name) => {
      const values = parts[name]!;
      const value = values[time % values.length];
      time = Math.floor(time / values.length);
      return [name, [value]];
    });
    return new Strand({ ...parts, ...Object.fromEntries(picked), BYSETPOS: hasDays ? days : undefined }, anchor);
  });
}
