import { types } from 'node:util';
import { isRecord } from '../../../support/index.js';
import { formatDuration, isBareNumber, parseTimeUnit } from '../../../time/index.js';
import type { Schedule } from '../triggers/schedule.js';
import { NESTED_OPTIONS, type Policies } from './policies.js';

const DURATIONS = [
  ['timeout'],
  ['abandonAfter'],
  ['jitter'],
  ['retry', 'delay'],
  ['retry', 'maxDelay'],
  ['retry', 'jitter'],
  ['misfire', 'threshold'],
  ['cluster', 'lease'],
] as const;
/** From here on, a bare number is most likely meant in milliseconds. */
const PLAUSIBLE_MILLISECONDS = 1000;

/** The policies that are valid, but do not do what they seem to. */
export function doubtfulPolicies(timing: Schedule, policies: Policies): string[] {
  if (timing.kind === 'none') return [];
  const { retry, exclude, source } = policies;
  const doubts = bareDurations(policies);
  if (source.runOnStart !== undefined) doubts.push(...idleRunOnStart(timing, policies));
  if (retry && retry.maxDelay < retry.delay) {
    doubts.push(`retry.maxDelay cuts retry.delay down to ${formatDuration(retry.maxDelay)}. Raise it, or remove it.`);
  }
  if (exclude && types.isAsyncFunction(exclude.predicate)) {
    doubts.push('its exclusion is an async function, so every slot will be skipped. Return true or false at once.');
  }
  for (const option in NESTED_OPTIONS) {
    const given: unknown = source[option as keyof typeof source];
    if (typeof given !== 'object' || isRecord(given)) continue;
    const type = Object.prototype.toString.call(given).slice('[object '.length, -1);
    const members = NESTED_OPTIONS[option]!.members.join(', ');
    doubts.push(`${option} is a ${type}, whose contents are ignored. Write an object with any of ${members}.`);
  }
  return doubts;
}

function bareDurations({ timeUnit, source }: Policies): string[] {
  if (timeUnit === undefined || parseTimeUnit(timeUnit) === 1) return [];
  return DURATIONS.flatMap((path) => {
    const given = (path as readonly string[]).reduce((value: unknown, key) => Object(value)[key], source);
    const amount = isBareNumber(given) ? Number(given) : 0;
    if (amount === 0 || amount >= PLAUSIBLE_MILLISECONDS) return [];
    const meant = formatDuration(amount * parseTimeUnit(timeUnit));
    return `${path.join('.')} is ${amount} ms, as timeUnit applies only to the schedule. Write '${meant}' or '${amount}ms'.`;
  });
}

function idleRunOnStart(timing: Schedule, { runOnStart, startAt }: Policies): string[] {
  if (timing.onCalendar) return [];
  const startsAtOnce = !timing.onWall && timing.first(0) === 0;
  if (runOnStart === startsAtOnce || (startsAtOnce && startAt > -Infinity)) return [];
  const fix = runOnStart
    ? 'Remove it, and call runNow() for a run at start.'
    : 'This one runs at start unless it has an initialDelay.';
  return [`runOnStart applies only to a cron task or a rule. ${fix}`];
}
