import type { checkApplication } from '../../application/index.js';
import { calendarInWords, type ScheduleDescription } from '../../scheduling/index.js';
import { formatDuration, TimeZone } from '../../time/index.js';
import { counted, formatInstant, formatTable } from './format.js';
import type { Success } from './outcome.js';

type CheckedTask = Awaited<ReturnType<typeof checkApplication>>['tasks'][number];

/** The tasks of a valid application, as data and as a table. */
export async function reportTasks(application: string, checked: readonly CheckedTask[]): Promise<Success> {
  const tasks = await Promise.all(
    checked.map(async ({ name, label, state, schedule, nextRuns, origins }) => ({
      name,
      label,
      state,
      // A trigger is the user's object, and may hold anything.
      schedule: schedule.kind === 'custom' ? { kind: schedule.kind } : schedule,
      description: await inWords(schedule),
      nextRuns,
      origins,
    })),
  );
  const rows = tasks.map(({ name, state, schedule, description, nextRuns, origins }) => {
    const zone = 'zone' in schedule ? schedule.zone : undefined;
    const text = schedule.kind === 'cron' ? schedule.cron : schedule.kind === 'rrule' ? schedule.rrule : undefined;
    const sources = Object.entries(origins).filter(([, places]) => places.length > 0);
    return [
      [name],
      text ? [`${text} (${zone})`, ...description.match(/\S.{0,39}(?= |$)/g)!] : [description],
      [state],
      nextRuns.length === 0 ? ['-'] : nextRuns.map((run) => formatInstant(run, TimeZone.of(zone))),
      sources.length === 0 ? ['code'] : sources.map(([option, places]) => `${option}: ${places.join(', ')}`),
    ];
  });
  const heading = ['TASK', 'SCHEDULE', 'STATE', 'NEXT RUNS', 'FROM'].map((title) => [title]);
  const table = rows.length === 0 ? [] : [...formatTable([heading, ...rows]), ''];
  return {
    data: { application, tasks },
    lines: [...table, `${application}: ${counted(tasks.length, 'task')}, no faults.`],
  };
}

async function inWords(schedule: ScheduleDescription): Promise<string> {
  switch (schedule.kind) {
    case 'cron':
    case 'rrule':
      return calendarInWords(schedule);
    case 'fixedRate':
    case 'fixedDelay': {
      const period = formatDuration(schedule.period);
      const first = schedule.initialDelay > 0 ? `, first after ${formatDuration(schedule.initialDelay)}` : '';
      return (schedule.kind === 'fixedRate' ? `Every ${period}` : `${period} after each run`) + first;
    }
    case 'once':
      return `Once, ${schedule.at ? `at ${schedule.at.toISOString()}` : `after ${formatDuration(schedule.initialDelay ?? 0)}`}`;
    case 'custom':
      return 'A custom trigger';
    case 'none':
      return 'No schedule';
  }
}
