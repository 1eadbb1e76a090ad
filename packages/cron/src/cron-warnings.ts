import { quote } from '../../support/index.js';
import type { CronField } from './cron-field.js';
import type { CronDialect } from './cron-options.js';
import { asSpring, asUnix } from './day-dialects.js';
import { matchesEveryDay } from './day-rules.js';
import { FIELD_ORDER, type ParsedCron } from './parse-cron.js';

const TIME_FIELDS = 3;
const OF_A_UNIT = ['a minute', 'an hour'];

/** What is valid in an expression, but probably not meant. */
export function warningsOf(parsed: ParsedCron, stated: CronDialect | undefined): string[] {
  const fields = FIELD_ORDER.map(parsed.field);
  const doubts: (string | undefined)[] = [];
  for (const field of fields) {
    if (field.text.includes('/')) doubts.push(...field.items.map((item) => unevenStep(fields, field, item)));
  }
  doubts.push(forgottenZero(fields, parsed));
  // To state the dialect is to choose its rule.
  if (stated === undefined && !parsed.pattern.isEmpty) doubts.push(bothDayFields(fields, parsed.dialect));
  return doubts.filter(Boolean).map((doubt) => `In the cron expression ${quote(parsed.text)}, ${doubt}`);
}

// A step restarts with the next larger unit, so "*/90" and "*/45" minutes are not the intervals they look like.
function unevenStep(fields: readonly CronField[], field: CronField, item: string): string | undefined {
  const [range = '', stepText] = item.split('/');
  if (stepText === undefined) return undefined;
  const [step, at] = [Number(stepText), fields.indexOf(field)];
  const isUneven = at < TIME_FIELDS && !range.includes('-') && field.cycle % step !== 0;
  if (step <= field.cycle && !isUneven) return undefined;
  // A rate would drop whatever else the expression restricts.
  const fitsRate = (other: CronField, index: number): boolean =>
    other === field || (index < Math.min(at, TIME_FIELDS) ? /^\d+$/.test(other.text) : !other.isSet);
  const isRate = field.unit && field.items.length === 1 && !range.includes('-') && fields.every(fitsRate);
  return (
    `${quote(item)} in the ${field.name} field is not an interval of ${step}: ` +
    `it matches only ${field.expand(item).join(',')} and then starts over. ` +
    (isRate
      ? `For an even interval, counted from the task's start, use fixedRate: '${step}${field.unit}'; otherwise list the values.`
      : 'List the values.')
  );
}

/** A `*` below a field that names points in time. Below a range, as in `* 9-17 * * *`, it is meant. */
function forgottenZero(fields: readonly CronField[], { dialect, text }: ParsedCron): string | undefined {
  const [second, minute] = fields as [CronField, CronField];
  const from = second.isSet ? 1 : 0;
  const to = fields.findIndex((field, at) => at >= from && field.isSet);
  if (to <= from || to >= TIME_FIELDS || (second.isSet && !/^\d+$/.test(second.text))) return undefined;
  if (fields[to]!.items.some((item) => item.includes('-') && !item.includes('/'))) return undefined;
  const stars = [second, minute].slice(from, to);
  const skipped = dialect === 'unix' ? 1 : 0;
  const once = text.split(' ').map((word, at) => (at + skipped >= from && at + skipped < to ? '0' : word));
  return (
    `"*" in the ${stars.map(({ name }) => name).join(' and ')} ${stars.length > 1 ? 'fields' : 'field'} makes it fire ` +
    `${60 ** stars.length} times in ${OF_A_UNIT[to - 1]}. For one run, write ${quote(once.join(' '))}. ` +
    'If all are meant, put 0-59 in place of "*".'
  );
}

function bothDayFields(fields: readonly CronField[], dialect: CronDialect): string | undefined {
  const [second, , , date, , weekday] = fields as [CronField, CronField, CronField, CronField, CronField, CronField];
  if (!date.isSet || !weekday.isSet) return undefined;
  const unrestricted = [date, weekday].filter((field) => matchesEveryDay(field, dialect)).length;
  // The tools that let either field match take one that covers everything as not set, and so agree with Spring.
  if (unrestricted >= (dialect === 'unix' ? 2 : 1)) return undefined;
  const five = fields.slice(1, 6).map(({ text }) => text);
  const confirm = `To keep it as it is, set dialect: '${dialect}'.`;
  if (dialect === 'unix') {
    return (
      'both day fields are set. It fires on days that match either, as in crontab, while Spring and Jenkins require ' +
      `both. For days that match both, write ${quote(asSpring(five))}. ${confirm}`
    );
  }
  const either = /^0+$/.test(second.text) ? `write ${quote(asUnix(five))}` : 'declare one task for each';
  return (
    'both day fields are set. It fires only on days that match both, as in Spring, while crontab and NestJS take ' +
    `either. For days that match either, ${either}. ${confirm}`
  );
}
