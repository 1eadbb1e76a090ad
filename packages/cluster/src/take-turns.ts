import { jitterOf, periodAround, type SlotRules } from '../../scheduling/index.js';
import type { SharedState } from './shared-state.js';
import type { StoredTask } from './task-store.js';

/** How long a slot is left to the node whose turn it is. That node may be busy, or dead and not yet missed. */
const COURTESY = 500;
/** It needs longer if thousands of tasks fall due at once. */
const COURTESY_PER_TASK = 0.2;
/** A change of schedule reaches the other nodes within this time. */
const NEWS_TIME = 2000;

/** Until when a due slot is left to another node, if it is that node's turn. This one has so many `tasks`. */
export function courtesyEnd(
  rules: SlotRules,
  { nextDue, releasedAt }: StoredTask,
  state: SharedState,
  tasks: number,
): number {
  const { timing, policies } = rules;
  const slot = nextDue!;
  const ended = releasedAt ?? -Infinity;
  // The others cannot be ready for a slot that they have had no time to hear of, or that the last run has held up.
  const unforeseen = Math.max(state.definedAt ?? 0, timing.kind === 'custom' ? ended : 0) > slot - NEWS_TIME;
  if (unforeseen || ended >= slot) return -Infinity;
  const period = timing.kind === 'custom' ? Infinity : periodAround(timing, slot);
  const threshold = policies.misfire.policy === 'skip' ? policies.misfire.threshold : Infinity;
  return (
    slot +
    jitterOf(rules, slot) +
    Math.floor(Math.min(Math.max(COURTESY, tasks * COURTESY_PER_TASK), period / 5, threshold / 2))
  );
}
