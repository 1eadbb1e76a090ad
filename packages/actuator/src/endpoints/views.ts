import {
  calendarInWords,
  type RunRecord,
  type ScheduleDescription,
  type ScheduledTask,
} from '../../../scheduling/index.js';
import { messageOf } from '../../../support/index.js';
import { formatDuration } from '../../../time/index.js';

const LONGEST_MESSAGE = 2000;
const LONGEST_STACK = 8000;

/** An error as JSON. Its other properties are left out, as they may hold credentials. */
export interface ErrorView {
  readonly type: string;
  readonly message: string;
  readonly stack?: string;
}

/** A run as JSON. */
export type RunView = Omit<RunRecord, 'error'> & { readonly error?: ErrorView };

function errorView(error: unknown): ErrorView {
  try {
    const { name, stack } = Object(error) as Partial<Error>;
    return {
      type: typeof name === 'string' ? name : typeof error,
      message: messageOf(error).slice(0, LONGEST_MESSAGE),
      stack: typeof stack === 'string' ? stack.slice(0, LONGEST_STACK) : undefined,
    };
  } catch {
    return { type: typeof error, message: 'an error that cannot be printed' };
  }
}

export function runView(record: RunRecord): RunView {
  const { error, ...rest } = record;
  return 'error' in record ? { ...rest, error: errorView(error) } : rest;
}

/** A schedule in English. */
export async function scheduleInWords(schedule: ScheduleDescription): Promise<string> {
  switch (schedule.kind) {
    case 'cron':
    case 'rrule':
      return `${await calendarInWords(schedule)} (${schedule.zone})`;
    case 'fixedRate':
      return `Every ${formatDuration(schedule.period)}`;
    case 'fixedDelay':
      return `${formatDuration(schedule.period)} after each run`;
    case 'once':
      return schedule.at
        ? `Once, at ${schedule.at.toISOString()}`
        : `Once, ${formatDuration(schedule.initialDelay ?? 0)} after the start`;
    case 'custom':
      return 'When its trigger says';
    case 'none':
      return 'Disabled';
  }
}

/** Spring Boot's lists of tasks. */
export type TaskList = 'cron' | 'fixedDelay' | 'fixedRate' | 'custom';

/** A task in the shape of Spring Boot's `scheduledtasks`, with our fields beside Spring's. */
export function taskView(task: ScheduledTask): { list: TaskList; entry: Record<string, unknown> } {
  const { name, state, schedule, nextRun, lastRun, counts, activeRuns, stuck = false } = task;
  const error = lastRun && 'error' in lastRun ? errorView(lastRun.error) : undefined;
  const lastExecution = lastRun && {
    time: lastRun.startedAt,
    status: lastRun.outcome === 'success' ? 'SUCCESS' : 'ERROR',
    exception: error && { message: error.message, type: error.type },
    outcome: lastRun.outcome,
    duration: lastRun.duration,
  };
  const [list, fields] = scheduleFields(schedule);
  const executions = {
    nextExecution: nextRun ? { time: nextRun } : undefined,
    lastExecution: lastExecution ?? undefined,
  };
  return {
    list,
    entry: { runnable: { target: name }, ...fields, ...executions, name, state, counts, activeRuns, stuck },
  };
}

function scheduleFields(schedule: ScheduleDescription): [TaskList, object] {
  switch (schedule.kind) {
    case 'cron':
      return ['cron', { expression: schedule.cron, zone: schedule.zone, dialect: schedule.dialect, dst: schedule.dst }];
    case 'fixedRate':
    case 'fixedDelay':
      return [schedule.kind, { interval: schedule.period, initialDelay: schedule.initialDelay }];
    case 'rrule': {
      const { rrule, zone, dst, startAt } = schedule;
      return ['custom', { trigger: 'rrule', rrule, zone, dst, startAt }];
    }
    case 'once':
      return ['custom', { trigger: 'once', at: schedule.at, initialDelay: schedule.initialDelay }];
    case 'custom':
      return ['custom', { trigger: schedule.trigger.constructor?.name ?? 'Object' }];
    case 'none':
      return ['custom', { trigger: 'disabled' }];
  }
}
