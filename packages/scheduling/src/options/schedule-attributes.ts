/** The attributes that each name a schedule by themselves. */
export const SCHEDULE_KINDS: readonly string[] = [
  'cron',
  'rrule',
  'fixedRate',
  'fixedRateString',
  'fixedDelay',
  'fixedDelayString',
  'at',
  'trigger',
];
/** The two spellings of the initial delay. */
export const INITIAL_DELAYS: readonly string[] = ['initialDelay', 'initialDelayString'];
/** The attributes that qualify `cron`. */
export const CRON_QUALIFIERS: readonly string[] = ['zone', 'dialect', 'dst'];
/** Those of them that do not go with a kind of schedule. */
export function qualifiersUnfitFor(kind: string): readonly string[] {
  return kind === 'cron' ? [] : kind === 'rrule' ? ['dialect'] : CRON_QUALIFIERS;
}
/** The attributes where `"-"` disables a task. */
export const DISABLING_ATTRIBUTES: readonly string[] = [...SCHEDULE_KINDS, ...INITIAL_DELAYS];
