import { WEEKDAYS } from './cron-field.js';

const mapItems = (field: string, map: (item: string) => string): string => field.split(',').map(map).join(',');

/** Five fields as six, in which both day fields must match. A weekday step keeps its start: Spring's is Monday. */
export function asSpring([minute, hour, date, month, weekday]: readonly string[]): string {
  const steps = mapItems(weekday!, (item) => item.replace(/^(?:\*|SUN)\//i, '0-7/'));
  return ['0', minute, hour, date, month, steps].join(' ');
}

/** Spring's last five fields, in which either day field may match. */
export function asUnix([minute, hour, date, month, weekday]: readonly string[]): string {
  const steps = mapItems(weekday!, (item) => item.replace(/^\*\//, '1-7/').replace(/^SUN\/\d+$/i, 'SUN'));
  return [minute, hour, date, month, steps].join(' ');
}

/** A day-of-week field with names for Quartz's numbers, because names mean the same in every dialect. */
export function withWeekdayNames(field: string): string {
  return field.replace(/(?<=^|[,-])\d+/g, (digits) => WEEKDAYS[Number(digits) - 1] ?? '?');
}
