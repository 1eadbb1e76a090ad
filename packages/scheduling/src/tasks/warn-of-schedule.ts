import { printable, quote } from '../../../support/index.js';
import { CronSchedule } from '../triggers/schedule.js';
import type { Task } from './task.js';

const BEFORE_1970 = Date.UTC(1969, 0);

/** Logs what is doubtful about a task's schedule. */
export function warnOfSchedule({ name, timing, policies, host }: Task): void {
  const warn = (text: string): void => host.logger.warn(`${printable(name)}: ${text}`);
  const first = (): number => (timing.kind === 'once' && timing.onWall ? timing.first(0) : host.clock.now());
  if (policies.endAt < Infinity && policies.endAt < first()) warn('its endAt has passed, so it will never fire.');
  if (!(timing instanceof CronSchedule)) return;
  const { warnings, text, dialect } = timing.expression;
  for (const warning of warnings) warn(warning);
  // Only that dialect has years, which can all be past. One that never had a time has its warning already.
  if (dialect === 'quartz' && timing.next(host.clock.now()) === Infinity && timing.next(BEFORE_1970) !== Infinity) {
    warn(`${quote(text)} has no time left in the future, so it will never fire.`);
  }
}
