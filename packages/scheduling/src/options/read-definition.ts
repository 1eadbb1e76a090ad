import { looksLikeRule } from '../../../rrule/index.js';
import {
  collectOptions,
  InvalidOptionsError,
  type OptionFault,
  readBoolean,
  readChoice,
  type Reader,
  type ReadOptions,
  readText,
  refuse,
  unlessThrows,
} from '../../../support/index.js';
import { type Duration, measureDuration, parseDuration, TimeZone } from '../../../time/index.js';
import {
  CronTrigger,
  PeriodicTrigger,
  readPeriod,
  readTrigger,
  RRuleTrigger,
  scheduleOf,
} from '../triggers/built-in-triggers.js';
import { readInstant } from '../triggers/read-instant.js';
import { DisabledSchedule, OnceSchedule } from '../triggers/schedule.js';
import type { Trigger } from '../triggers/trigger.js';
import { checkCombination, readTaskOptions, taskOptionReaders } from './policies.js';
import { resolveDefinition } from './resolve-definition.js';
import {
  CRON_QUALIFIERS,
  DISABLING_ATTRIBUTES,
  INITIAL_DELAYS,
  qualifiersUnfitFor,
  SCHEDULE_KINDS,
} from './schedule-attributes.js';
import { checkShiftable } from './shifted-schedule.js';
import type { TaskOptions } from './task-options.js';

export * from './schedule-attributes.js';

/** A task's definition before it is validated. */
export type RawDefinition = Readonly<Record<string, unknown>>;

/** A valid definition, in the form that `TaskScheduler.schedule` takes. */
export interface TaskPlan {
  readonly trigger: Trigger | Date;
  readonly options: TaskOptions;
  readonly scheduler: string | undefined;
}

/** What also holds for a disabled task, which `runNow()` still runs. */
const RUN_POLICIES = ['gate', 'timeout', 'abandonAfter', 'retry', 'overlap', 'historySize', 'cluster'] as const;

const asGiven = (input: unknown): unknown => input;

/** Readers of a task's definition. Durations of the schedule are read later, once the unit is known. */
export const definitionReaders = {
  cron: (input: unknown): string =>
    looksLikeRule(input) ? refuse('a cron expression', input, ' Give a recurrence rule as rrule.') : readText(input),
  rrule: readText,
  zone: (input: unknown): string => (TimeZone.of(readText(input)), readText(input)),
  dialect: readChoice('spring', 'unix', 'quartz'),
  dst: readChoice('once', 'wall-clock'),
  fixedRate: asGiven,
  fixedRateString: asGiven,
  fixedDelay: asGiven,
  fixedDelayString: asGiven,
  initialDelay: asGiven,
  initialDelayString: asGiven,
  at: readInstant,
  trigger: readTrigger,
  scheduler: readText,
  ...taskOptionReaders,
};

const isDash = (value: unknown): boolean => typeof value === 'string' && value.trim() === '-';

/** Whether `enabled` is false, or a schedule attribute is `"-"`. */
export function isDisabled(definition: RawDefinition): boolean {
  if (DISABLING_ATTRIBUTES.some((attribute) => isDash(definition[attribute]))) return true;
  // A fault is reported with the definition's others.
  return definition.enabled !== undefined && unlessThrows(() => readBoolean(definition.enabled)) === false;
}

/** What an application adds to the reading of definitions. */
export interface DefinitionSettings {
  /** Resolves placeholders. */
  readonly resolve?: (text: string) => string;
  /** The zone of cron expressions and rules that name none. */
  readonly zone?: string;
  /** `false` disables every task. */
  readonly enabled?: boolean;
}

/** Resolves and validates a definition, unless it is disabled. Throws an error that names every fault. */
export function readDefinition(subject: string, raw: RawDefinition, settings: DefinitionSettings): TaskPlan {
  const unresolved: OptionFault[] = [];
  const definition = resolveDefinition(raw, settings.resolve, unresolved);
  if (settings.enabled === false || isDisabled(Object(definition) as RawDefinition)) {
    const { name, component } = definition as TaskOptions;
    const options = {
      ...runPolicies(definition),
      component,
      name: typeof name === 'string' && name.trim() ? name : undefined,
    };
    const scheduler = typeof definition.scheduler === 'string' ? definition.scheduler : undefined;
    return { trigger: new DisabledSchedule(raw), options, scheduler };
  }
  const found: OptionFault[] = [];
  const values = collectOptions(definition, definitionReaders, found);
  const trigger = readSchedule(Object(definition) as RawDefinition, values, settings.zone, found);
  checkCombination(values, found);
  if (trigger && values.exclude?.shift) checkShiftable(scheduleOf(trigger), found);
  const isKnown = (fault: OptionFault): boolean =>
    unresolved.some(({ option }) => fault.option.split('.')[0] === option);
  const faults = [...unresolved, ...found.filter((fault) => !isKnown(fault))];
  if (!trigger || faults.length > 0) throw new InvalidOptionsError(subject, faults);
  const options: Record<string, unknown> = {};
  for (const option in values) if (option in taskOptionReaders) options[option] = definition[option];
  return { trigger, options, scheduler: values.scheduler };
}

/** Validates changes by themselves, where they leave a task disabled and so are not read. Throws as `readDefinition`. */
export function checkChanges(subject: string, changes: RawDefinition): void {
  const disables = (option: string): boolean =>
    (option === 'enabled' || DISABLING_ATTRIBUTES.includes(option)) && isDisabled({ [option]: changes[option] });
  const rest = Object.fromEntries(Object.entries(changes).filter(([option]) => !disables(option)));
  const hasAny = (attributes: readonly string[]): boolean => attributes.some((name) => name in rest);
  const standIn = hasAny(CRON_QUALIFIERS) ? { cron: '@daily' } : { fixedRate: '1d' };
  readDefinition(subject, hasAny(SCHEDULE_KINDS) ? rest : { ...standIn, ...rest }, {});
}

/** Those that are valid: a disabled task is refused for none. */
function runPolicies(definition: RawDefinition): TaskOptions {
  const kept: Record<string, unknown> = {};
  for (const option of RUN_POLICIES) {
    if (definition[option] === undefined) continue;
    const wanted = { ...kept, [option]: definition[option] };
    if (unlessThrows(() => readTaskOptions('', wanted))) kept[option] = definition[option];
  }
  return kept;
}

function readSchedule(
  definition: RawDefinition,
  values: ReadOptions<typeof definitionReaders>,
  defaultZone: string | undefined,
  faults: OptionFault[],
): Trigger | Date | undefined {
  const given = (attributes: readonly string[]): string[] =>
    attributes.filter((name) => definition[name] !== undefined);
  const attempt = <Value>(option: string, read: Reader<Value>): Value | undefined =>
    collectOptions({ [option]: definition[option] }, { [option]: read }, faults)[option];
  const kinds = given(SCHEDULE_KINDS);
  const delays = given(INITIAL_DELAYS);
  const [kind = delays[0]] = kinds;
  if (kind === undefined || kinds.length > 1 || delays.length > 1) {
    const message =
      kind === undefined
        ? 'it has no schedule. Set one of cron, rrule, fixedRate, fixedDelay or initialDelay.'
        : `${(kinds.length > 1 ? kinds : delays).join(' and ')} exclude each other. Keep one, or declare two tasks.`;
    faults.push({ option: '', message });
    return undefined;
  }
  const isInterval = !['cron', 'rrule', 'at', 'trigger'].includes(kind);
  const misplaced = [...qualifiersUnfitFor(kind), ...(isInterval ? [] : [...delays, 'timeUnit'])];
  for (const option of given(misplaced)) faults.push({ option, message: `it does not go with ${kind}. Remove it.` });

  const { cron, zone = defaultZone, dialect, dst, timeUnit } = values;
  if (kind === 'cron') return cron ? attempt(kind, () => new CronTrigger(cron, { zone, dialect, dst })) : undefined;
  if (kind === 'rrule') {
    const { rrule, startAt } = values;
    // With a faulty `startAt`, the rule would also be blamed for lacking one.
    if (!rrule || (startAt === undefined && definition.startAt !== undefined)) return undefined;
    const options = { zone: values.zone, defaultZone, dst, startAt: definition.startAt as Date | undefined };
    return attempt(kind, () => new RRuleTrigger(rrule, options));
  }
  if (kind === 'at') return values.at === undefined ? undefined : new Date(values.at);
  if (kind === 'trigger') return values.trigger;
  const [delay] = delays;
  const duration = (option: string, read: Reader<number>, ifEndless: string): number | undefined => {
    const value = attempt(option, read);
    if (value !== undefined || !(measureDuration(definition[option], timeUnit) > Number.MAX_SAFE_INTEGER)) return value;
    return void faults.push({ option, message: `${faults.pop()!.message} ${ifEndless}` });
  };
  const readDelay: Reader<number> = (input) => parseDuration(input as Duration, timeUnit);
  const initialDelay = delay ? duration(delay, readDelay, 'For a task that never runs, write "-".') : 0;
  if (kind === delay) return new OnceSchedule('delay', initialDelay ?? 0);
  const runOnce = `For a task that runs once, remove ${kind} and ${delay ? `keep ${delay}` : 'set initialDelay: 0'}.`;
  const period = duration(kind, (input) => readPeriod(input, timeUnit), runOnce);
  if (!period) return undefined;
  const fixedRate = kind.startsWith('fixedRate');
  return new PeriodicTrigger(
    period,
    timeUnit ? { fixedRate, initialDelay, timeUnit: 'ms' } : { fixedRate, initialDelay },
  );
}
