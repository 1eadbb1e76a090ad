import { CronExpression } from '../../../cron/index.js';
import { statesZone } from '../../../rrule/index.js';
import { isBlank, unlessThrows } from '../../../support/index.js';
import { RRuleTrigger } from '../triggers/built-in-triggers.js';
import { readInstant } from '../triggers/read-instant.js';
import type { ScheduleDescription } from '../triggers/schedule.js';
import {
  DISABLING_ATTRIBUTES,
  INITIAL_DELAYS,
  qualifiersUnfitFor,
  type RawDefinition,
  SCHEDULE_KINDS,
} from './read-definition.js';

/** The definition that would declare a schedule with those options. */
export function definitionFor(schedule: ScheduleDescription, options: RawDefinition): RawDefinition {
  if (schedule.kind !== 'rrule' || !schedule.startAt) return { ...attributesOf(schedule), ...options };
  const { rrule, zone, dst, startAt: anchor } = schedule;
  const startAt = options.startAt ?? anchor;
  // Only a trigger can count from one date while its task starts at another.
  return readInstant(startAt) === +anchor
    ? { ...attributesOf(schedule), ...options, startAt }
    : { trigger: new RRuleTrigger(rrule, { zone, dst, startAt: anchor }), ...options };
}

/** The dialect is left out where the fields imply it. */
function attributesOf(schedule: ScheduleDescription): RawDefinition {
  switch (schedule.kind) {
    case 'cron': {
      const { cron, zone, dialect, dst } = schedule;
      const implied = unlessThrows(() => CronExpression.parse(cron, { zone: 'UTC' }).dialect);
      return { cron, zone, dst, dialect: dialect === implied ? undefined : dialect };
    }
    case 'rrule':
      return { rrule: schedule.rrule, zone: schedule.zone, dst: schedule.dst };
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
    ...(kind ? qualifiersUnfitFor(kind) : []),
    ...(statesZone(changes.rrule) ? ['zone'] : []),
    ...(kind && !kind.startsWith('fixed') ? [...INITIAL_DELAYS, 'timeUnit'] : []),
    ...(INITIAL_DELAYS.some(changed) ? INITIAL_DELAYS : []),
  ];
  return { ...Object.fromEntries(Object.entries(base).filter(([key]) => !displaced.includes(key))), ...changes };
}
