import { overlapOf } from '../options/policies.js';
import type { TaskRules } from './plan-slots.js';

/** Why a run was asked for: its slot fell due, its slot was missed, or somebody called `runNow()`. */
export type RunKind = 'slot' | 'catch-up' | 'manual';

/** How many runs of a task may be under way. */
export function mostAtOnce({ policies: { overlap } }: TaskRules): number {
  return overlap?.policy === 'allow' ? overlap.limit : 1;
}

/** The runs that are skipped now that the last of `waiting` has found no room to start. */
export function crowdedOut<Waiting extends { readonly kind: RunKind }>(
  { timing, policies }: TaskRules,
  waiting: readonly Waiting[],
): Waiting[] {
  const newest = waiting.at(-1)!;
  const { policy, limit } = overlapOf(policies, timing);
  const places = policy === 'queue' ? limit : 0;
  if (newest.kind === 'catch-up') return waiting.slice(0, -Math.max(policies.misfire.limit, places));
  // A skipped slot of a chained schedule would be lost for good, as with a one-off task.
  if (newest.kind === 'slot' && timing.chained) return [];
  if (waiting.length <= places || waiting.filter(({ kind }) => kind !== 'catch-up').length <= places) return [];
  if (newest.kind === 'manual' || places === 0) return [newest];
  return waiting.filter((run) => run.kind === 'slot' && run !== newest).slice(0, 1);
}
