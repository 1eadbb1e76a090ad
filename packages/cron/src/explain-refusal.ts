import { quote, unlessThrows, whyUnexpanded } from '../../support/index.js';
import { formatDuration, parseDuration } from '../../time/index.js';
import type { CronDialect } from './cron-options.js';
import { InvalidCronError } from './invalid-cron-error.js';
import { LONGEST_EXPRESSION, parseCron, singleSpaced } from './parse-cron.js';
import { type Repair, REPAIRERS } from './repairs.js';

/**
 * Gives a better error than `refusal` where the text was written for another tool, or damaged on its way here.
 * An expression that it offers is valid, and fires when the text was meant to.
 */
export function explainRefusal(input: unknown, stated: CronDialect | undefined, refusal: unknown): unknown {
  if (!(refusal instanceof InvalidCronError) || typeof input !== 'string') return refusal;
  if (input.length > LONGEST_EXPRESSION) return refusal;
  const written = singleSpaced(input);
  const unexpanded = whyUnexpanded(written);
  if (unexpanded) return new InvalidCronError(written, unexpanded);

  const repairs: Repair[] = [];
  let text: string | undefined = written;
  for (const repairer of REPAIRERS) {
    const repair = repairer(text);
    if (!repair) continue;
    repairs.push(repair);
    text = repair.text === undefined ? undefined : singleSpaced(repair.text);
    if (text === undefined) break;
  }
  const advice = text === undefined ? undefined : (otherKind(text) ?? replacement(text, stated, repairs));
  const sentences = [...repairs.map(({ cause }) => cause), ...(advice ? [advice] : [])];
  if (sentences.length === 0) return refusal;
  const problem = sentences.map((one, at) => (at === 0 ? one : one[0]!.toUpperCase() + one.slice(1))).join(' ');
  const isInField = repairs.length > 0 && repairs.every(({ inField }) => inField);
  return new InvalidCronError(written, problem, isInField ? refusal.field : undefined);
}

function replacement(text: string, stated: CronDialect | undefined, repairs: readonly Repair[]): string | undefined {
  if (repairs.length === 0) return undefined;
  const zone = repairs.find((repair) => repair.zone)?.zone;
  const tool = repairs.findLast((repair) => repair.tool)?.tool;
  const dialect =
    unlessThrows(() => parseCron(text, stated).dialect) ?? unlessThrows(() => parseCron(text, undefined).dialect);
  if (dialect === undefined || (!tool && stated !== undefined && dialect !== stated)) {
    return 'correct that first: it is not the only fault.';
  }
  const options = [zone && `zone: '${zone}'`, stated !== undefined && dialect !== stated && `dialect: '${dialect}'`];
  const given = options.filter(Boolean).join(' and ');
  const notes = repairs.flatMap(({ note }) => note ?? []);
  return [
    `${tool ? `for the times that it has in ${tool}` : 'instead'}, write ${quote(text)}${given && ` with ${given}`}.`,
    ...notes,
  ].join(' ');
}

/** For a schedule that is no cron expression at all. */
function otherKind(text: string): string | undefined {
  const instead = 'In place of cron, set';
  const interval = (amount: string | undefined): string | undefined =>
    amount && /[a-z]/i.test(amount) ? unlessThrows(() => formatDuration(parseDuration(amount))) : undefined;
  const rate = interval(/^rate ?\((.*)\)$/i.exec(text)?.[1]);
  if (rate) return `it is a rate of AWS. ${instead} fixedRate: '${rate}'.`;
  const every = interval(/^@every (.*)$/i.exec(text)?.[1]);
  if (every) return `@every is an interval. ${instead} fixedRate: '${every}' and initialDelay: '${every}'.`;
  const bare = interval(text);
  if (bare) return `it is a duration. ${instead} fixedRate: '${bare}'.`;
  const time = /^at ?\((\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)\)$/i.exec(text)?.[1];
  if (time) {
    return `it is a one-time schedule of AWS. ${instead} at: '${time}Z'. If it names a zone in AWS, put that offset for Z.`;
  }
  if (/^@reboot$/i.test(text)) return `@reboot means once, at start. ${instead} initialDelay: 0.`;
  if (/\*-\S+-\S+ \S+:\S|^OnCalendar=|\bFREQ=/i.test(text)) {
    return 'it is a calendar event of systemd or iCalendar. Write second, minute, hour, day-of-month, month and day-of-week.';
  }
  return undefined;
}
