import { isBlank, readChoice, readOptions } from '../../support/index.js';

/** Whose cron syntax an expression is in. They differ in fields, weekday numbers and how the day fields combine. */
export type CronDialect = 'spring' | 'unix' | 'quartz';

/**
 * What happens when the clocks change.
 *
 * - `once`: a repeated wall time fires on its first pass only, and skipped wall times fire once, when the gap ends.
 *   An expression that covers all 24 hours fires whenever the wall clock matches.
 * - `wall-clock`: fire whenever the wall clock matches, so a daily 02:30 is lost in spring and doubled in autumn.
 */
export type DstRule = 'once' | 'wall-clock';

/** How to read a cron expression. */
export interface CronOptions {
  /** An IANA name, `UTC` or an offset such as `+02:00`. Default: the host's zone. */
  readonly zone?: string | undefined;
  /** Default: `unix` for five fields, `spring` for six fields and macros, `quartz` for seven. */
  readonly dialect?: CronDialect | undefined;
  /** Default: `once`. */
  readonly dst?: DstRule | undefined;
}

const readers = {
  // Checked where it is looked up.
  zone: (input: unknown): string | undefined => (isBlank(input) ? undefined : (input as string)),
  dialect: readChoice<CronDialect>('spring', 'unix', 'quartz'),
  dst: readChoice<DstRule>('once', 'wall-clock'),
};

/** Refuses options that the types would have refused: a misspelt `zone` would otherwise run in the host's. */
export function readCronOptions(options: CronOptions): CronOptions {
  return readOptions('Cron options', options, readers);
}
