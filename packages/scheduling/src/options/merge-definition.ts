import { CronExpression } from '../../../cron/index.js';
import { isBlank, unlessThrows } from '../../../support/index.js';
import type { ScheduleDescription } from '../triggers/schedule.js';
import {
  CRON_QUALIFIERS,
  DISABLING_ATTRIBUTES,
  INITIAL_DELAYS,
  type RawDefinition,
  SCHEDULE_KINDS,
} from './read-definition.js';

/** A schedule as the attributes that would declare it. The dialect is left out where the fields imply it. */
export function attributesOf(schedule: ScheduleDescription): RawDefinition {
  switch (schedule.kind) {
    case 'cron': {
      const { cron, zone, dialect, dst } = schedule;
      const implied = unlessThrows(() => CronExpression.parse(cron, { zone: 'UTC' }).dialect);
      return { cron, zone, dst, dialect: dialect === implied ? undefined : dialect };
    }
    case 'fixedRate':
    case 'fixedDelay':
      return { [schedule.kind]: `${schedule.period}ms`, initialDelay: `${schedule.initialDelay}ms` };
    case 'once':
      return schedule.at ? { at: schedule.at } : { initialDelay: `${schedule.initialDelay}ms` };
    case 'custom':
      return { trigger: schedule.trigger };
    case 'none':
      return {};
  }
}

/** Whether `changes` gives a schedule, as opposed to policies alone. */
export function namesSchedule(changes: RawDefinition): boolean {
  return DISABLING_ATTRIBUTES.some((attribute) => changes[attribute] !== undefined);
}

/** Lays `changes` over `base`. A new schedule displaces the old one, and whatever qualified only that. */
export function mergeDefinition(base: RawDefinition, changes: RawDefinition): RawDefinition {
  const changed = (attribute: string): boolean => changes[attribute] !== undefined;
  const kind = SCHEDULE_KINDS.find((one) => changed(one) && !isBlank(changes[one])) ?? SCHEDULE_KINDS.find(changed);
  const displaced = [
    ...(kind ? SCHEDULE_KINDS : []),
    ...(kind && kind !== 'cron' ? CRON_QUALIFIERS : []),
    ...(kind && !kind.startsWith('fixed') ? [...INITIAL_DELAYS, 'timeUnit'] : []),
    ...(INITIAL_DELAYS.some(changed) ? INITIAL_DELAYS : []),
  ];
  return { ...Object.fromEntries(Object.entries(base).filter(([key]) => !displaced.includes(key))), ...changes };
}
