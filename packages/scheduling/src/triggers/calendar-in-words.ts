import { CronExpression, describeCron } from '../../../cron/index.js';
import { describeRule, RecurrenceRule } from '../../../rrule/index.js';
import type { ScheduleDescription } from './schedule.js';

/** A cron expression or a rule in English. */
export async function calendarInWords(schedule: Extract<ScheduleDescription, { zone: string }>): Promise<string> {
  const { zone, dst } = schedule;
  return schedule.kind === 'cron'
    ? describeCron(CronExpression.parse(schedule.cron, { zone, dst, dialect: schedule.dialect }))
    : describeRule(RecurrenceRule.parse(schedule.rrule, { zone, dst, startAt: schedule.startAt?.getTime() }));
}
