import type { RunRecord } from '../contracts/run-types.js';
import { dateOf } from '../triggers/schedule.js';
import type { Run } from './run.js';

/** Why a run was skipped, and which slots it stands for. */
export type Skip = Pick<RunRecord, 'reason' | 'through'>;

/** What users are shown of a run that has its outcome. */
export function recordOf(run: Run, skip: Skip | undefined): RunRecord {
  const { outcome, attempts, error } = run;
  const { fencingToken } = run.source;
  const ranHere = outcome !== 'skipped' && outcome !== 'lost';
  return {
    outcome: outcome!,
    scheduledAt: dateOf(run.slot),
    startedAt: new Date(run.startedAt),
    duration: run.endedTick - run.startedTick,
    attempts,
    manual: run.kind === 'manual',
    ...(ranHere && outcome !== 'success' ? { error } : skip),
    ...(ranHere && fencingToken !== undefined ? { fencingToken } : {}),
  };
}
