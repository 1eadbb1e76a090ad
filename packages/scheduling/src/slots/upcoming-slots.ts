import { unlessThrows } from '../../../support/index.js';
import { PeriodicSchedule } from '../triggers/schedule.js';
import type { TaskRules } from './plan-slots.js';

/** Bounds the search past excluded slots, as a predicate may exclude them all. */
const MOST_EXCLUSIONS = 10_000;

/** Up to `count` slots that will run, on the wall clock, from `first` on. Only the first is known of a chained schedule. */
export function upcomingSlots(
  { timing, policies }: TaskRules,
  { zone, first, count }: { zone: string | undefined; first: number; count: number },
): number[] {
  const atOrAfter = (slot: number, instant: number): number => {
    if (timing.onCalendar) return timing.next(instant - 1);
    return timing instanceof PeriodicSchedule
      ? slot + Math.ceil((instant - slot) / timing.period) * timing.period
      : Infinity;
  };
  const slots: number[] = [];
  const wanted = timing.chained ? Math.min(count, 1) : count;
  let exclusions = 0;
  for (let slot = first; slot < Infinity && slot <= policies.endAt && slots.length < wanted;) {
    // A failing predicate is reported when its slot falls due.
    const until = unlessThrows(() => policies.exclude?.excludedUntil(slot, zone)) ?? slot;
    if (until === slot && slots.push(slot) === wanted) break;
    if (until > slot && ++exclusions > MOST_EXCLUSIONS) break;
    slot = atOrAfter(slot, Math.max(until, slot + 1));
  }
  return slots;
}
