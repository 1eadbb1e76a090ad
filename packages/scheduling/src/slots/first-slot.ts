import type { TaskRules } from './plan-slots.js';
import { upcomingSlots } from './upcoming-slots.js';

/** The first slot of a schedule that starts `now`, on the wall clock. Nothing for a user's trigger, which is not asked. */
export function firstSlot({ timing, policies }: TaskRules, now: number): number | undefined {
  if (timing.kind === 'custom') return undefined;
  if (timing.onCalendar) return timing.next(Math.max(now, policies.startAt - 1));
  return timing.first(Math.max(now, policies.startAt));
}

/** Whether a slot from `first` on is neither past `endAt` nor excluded. A user's predicate is not asked, and may allow any. */
export function hasSlotToRun(rules: TaskRules, { first, zone }: { first: number; zone: string | undefined }): boolean {
  const { exclude, endAt } = rules.policies;
  if (!exclude || exclude.predicate) return first < Infinity && first <= endAt;
  return upcomingSlots(rules, { zone, first, count: 1 }).length > 0;
}
