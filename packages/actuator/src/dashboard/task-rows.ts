import type { ScheduledTask } from '../../../scheduling/index.js';
import { messageOf } from '../../../support/index.js';
import { formatDuration } from '../../../time/index.js';
import { scheduleInWords } from '../endpoints/views.js';
import type { TaskDetail, TaskRow } from './dashboard-data.js';

const MOST_MARKS = 30;
const MOST_PROBLEM_LENGTH = 300;

/** Whether a task is one that somebody should look at. */
export function isFailing({ stuck, lastRun }: ScheduledTask): boolean {
  return stuck === true || (lastRun !== null && lastRun.outcome !== 'success' && lastRun.outcome !== 'skipped');
}

/** A task's line in the table. It asks no store, so that the page works while one is down. */
export async function taskRow(task: ScheduledTask): Promise<TaskRow> {
  const { name, state, lastRun, history, counts } = task;
  // In a cluster, the last run may be another node's. The slot tells, as nodes' clocks differ.
  const elsewhere = lastRun && !history.some((run) => +run.scheduledAt === +lastRun.scheduledAt);
  const runs = (elsewhere ? [lastRun, ...history] : history).slice(0, MOST_MARKS);
  const coming = task.nextRuns(MOST_MARKS + 1).map(Number);
  const failing = isFailing(task);
  return {
    name,
    state,
    failing,
    stuck: task.stuck ?? false,
    problem: failing && lastRun?.error !== undefined ? messageOf(lastRun.error).slice(0, MOST_PROBLEM_LENGTH) : '',
    past: runs.map(({ startedAt, duration, outcome }) => ({ at: +startedAt, duration, outcome })),
    truncated: counts.success + counts.failure + counts.timeout + counts.aborted > runs.length,
    coming: coming.slice(0, MOST_MARKS),
    continues: coming.length > MOST_MARKS,
    words: await scheduleInWords(task.schedule),
  };
}

/** A task's panel. */
export async function taskDetail(task: ScheduledTask, now: number): Promise<TaskDetail> {
  const { schedule, counts } = task;
  const text = 'cron' in schedule ? schedule.cron : 'rrule' in schedule ? schedule.rrule : undefined;
  const value = 'period' in schedule ? formatDuration(schedule.period) : text;
  const setting = value === undefined ? undefined : { kind: schedule.kind, value };
  return { ...(await taskRow(task)), now, counts, setting };
}
