import { isBlank, isRecord, messageOf, type OptionFault, plainOptions } from '../../../support/index.js';
import { measureDuration } from '../../../time/index.js';
import { NESTED_OPTIONS, taskOptionReaders } from './policies.js';
import {
  CRON_QUALIFIERS,
  DISABLING_ATTRIBUTES,
  INITIAL_DELAYS,
  qualifiersUnfitFor,
  SCHEDULE_KINDS,
} from './schedule-attributes.js';

type Fields = Record<string, unknown>;

/** These hold the user's own objects, not options. */
const OPAQUE = new Set(['trigger', 'component', 'gate']);
const DEEPEST = 4;
const OPTIONAL = new Set([...Object.keys(taskOptionReaders), ...CRON_QUALIFIERS, ...INITIAL_DELAYS, 'scheduler']);
const ATTRIBUTES = [...OPTIONAL, ...SCHEDULE_KINDS];
/** Empty text is the empty list, which replaces another. */
const LISTS = ['dates', 'weekdays', 'windows'];
const NEGATIVE_DELAY =
  "its placeholder gives a negative delay, as a shell's ${NAME:-default} does. Write ${NAME:default}, or -1 for no delay.";

/** Whether empty text for an option, or for its `member`, counts as leaving it out. */
export function mayBeEmpty(option: string, member?: string): boolean {
  if (member === undefined) return OPTIONAL.has(option);
  return !LISTS.includes(member) && NESTED_OPTIONS[option]?.members.includes(member) === true;
}

/**
 * Copies a definition with every text resolved, and without the options that are then not set. An attribute that cannot
 * be resolved is kept as written, with a fault.
 */
export function resolveDefinition(
  raw: Readonly<Fields>,
  resolve: ((text: string) => string) | undefined,
  faults: OptionFault[],
): Readonly<Fields> {
  if (typeof raw !== 'object' || raw === null || Array.isArray(raw)) return raw;
  const resolved: Fields = {};
  let isUnsettled = false;
  const given = plainOptions(raw, ATTRIBUTES);
  for (const option of Object.keys(given)) {
    const nested = Object.hasOwn(NESTED_OPTIONS, option) ? NESTED_OPTIONS[option] : undefined;
    let value = nested ? plainOptions(given[option], nested.members) : given[option];
    try {
      if (resolve && !OPAQUE.has(option)) value = mapTexts(value, resolve);
    } catch (error) {
      faults.push({ option, message: messageOf(error) });
    }
    if (isBlank(value) && mayBeEmpty(option)) continue;
    if (value !== given[option] && mayBeShellDefault(option, value)) faults.push({ option, message: NEGATIVE_DELAY });
    isUnsettled ||= saysNone(option, value);
    // Assigning to `__proto__` would hide it from the check for unknown options.
    if (option === '__proto__') faults.push({ option: '', message: '"__proto__" is not an option.' });
    else resolved[option] = nested ? withoutEmptyMembers(option, value) : value;
  }
  if (isUnsettled) settleSchedule(resolved, faults);
  return resolved;
}

/** Whether `raw` has an initial delay that does not stand for none. */
export function setsInitialDelay(raw: Readonly<Fields>, resolve: ((text: string) => string) | undefined): boolean {
  return INITIAL_DELAYS.some((attribute) => {
    const value = resolveDefinition({ [attribute]: raw[attribute] }, resolve, [])[attribute];
    return value !== undefined && !saysNone(attribute, value);
  });
}

/** `${DELAY:-30s}` gives `-30s`, which would otherwise pass for no delay. */
function mayBeShellDefault(attribute: string, resolved: unknown): boolean {
  return INITIAL_DELAYS.includes(attribute) && saysNone(attribute, resolved) && String(resolved).trim() !== '-1';
}

function withoutEmptyMembers(option: string, value: unknown): unknown {
  if (!isRecord(value)) return value;
  const members = Object.entries(value);
  const kept = members.filter(([member, item]) => !(isBlank(item) && mayBeEmpty(option, member)));
  if (kept.length === members.length) return value;
  // `retry: {}` and `cluster: {}` have a meaning, but there is no overlap or misfire without a policy.
  return kept.length === 0 && NESTED_OPTIONS[option]!.shorthand === 'policy' ? undefined : Object.fromEntries(kept);
}

/** Spring's defaults for the attributes that a task does not use: empty text, and a negative number. */
function saysNone(attribute: string, value: unknown): boolean {
  if (value === undefined) return false;
  if (isBlank(value)) return DISABLING_ATTRIBUTES.includes(attribute);
  if (INITIAL_DELAYS.includes(attribute)) return measureDuration(value) < 0;
  return value === -1 && attribute.startsWith('fixed');
}

/** Such an attribute gives way to a schedule that is set. An empty one never leaves a one-off task behind. */
function settleSchedule(definition: Fields, faults: OptionFault[]): void {
  const isNone = (attribute: string): boolean => saysNone(attribute, definition[attribute]);
  const isSet = (attribute: string): boolean => definition[attribute] !== undefined && !isNone(attribute);
  const empty = SCHEDULE_KINDS.some(isSet) ? undefined : SCHEDULE_KINDS.find((kind) => isBlank(definition[kind]));
  if (empty)
    faults.push({ option: empty, message: 'expected a schedule that is not empty. To disable the task, write "-".' });
  else if (!DISABLING_ATTRIBUTES.some(isSet)) return;
  const unused = DISABLING_ATTRIBUTES.filter((attribute) => attribute !== empty && isNone(attribute));
  const idle =
    unused.includes('cron') || unused.includes('rrule') ? qualifiersUnfitFor(SCHEDULE_KINDS.find(isSet) ?? '') : [];
  for (const attribute of [...unused, ...idle]) delete definition[attribute];
}

/** Copies an option's value with `map` applied to each text in it. */
export function mapTexts(value: unknown, map: (text: string) => string, depth = 0): unknown {
  if (typeof value === 'string') return map(value);
  if (depth >= DEEPEST) return value;
  if (Array.isArray(value)) return value.map((item) => mapTexts(item, map, depth + 1));
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapTexts(item, map, depth + 1)]));
}
