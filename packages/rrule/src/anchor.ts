import { FREQUENCIES, type RuleParts, TIME_PARTS, WEEKDAYS } from './rule-parts.js';
import { reject } from './rule-time.js';

/** The parts that a rule leaves to its anchor, as the wall time `anchor` has them. */
export function impliedParts(parts: RuleParts, anchor: number): Omit<RuleParts, 'FREQ'> {
  const { FREQ, BYDAY, BYMONTHDAY, BYYEARDAY, BYWEEKNO, BYMONTH } = parts;
  const date = new Date(anchor);
  const implied: Record<string, (number | string)[]> = {};
  if (!(BYDAY ?? BYMONTHDAY ?? BYYEARDAY)) {
    if (FREQ === 'WEEKLY' || BYWEEKNO) implied.BYDAY = [WEEKDAYS[date.getUTCDay()]!];
    else if (FREQ === 'MONTHLY' || FREQ === 'YEARLY') implied.BYMONTHDAY = [date.getUTCDate()];
    if (FREQ === 'YEARLY' && !BYWEEKNO && !BYMONTH) implied.BYMONTH = [date.getUTCMonth() + 1];
  }
  const time = [date.getUTCSeconds(), date.getUTCMinutes(), date.getUTCHours()];
  for (let index = Math.min(FREQUENCIES.indexOf(FREQ), TIME_PARTS.length) - 1; index >= 0; index--) {
    if (!parts[TIME_PARTS[index]!]) implied[TIME_PARTS[index]!] = [time[index]!];
  }
  return implied;
}

/** Refuses a rule that has no anchor and needs one. Counted from the start of the process, it would move with each. */
export function checkNeedsNoAnchor(parts: RuleParts): void {
  const anchor = 'startAt or a DTSTART';
  if ((parts.INTERVAL ?? 1) > 1) reject(`INTERVAL=${parts.INTERVAL} needs a date to count from. Give it ${anchor}.`);
  if (parts.COUNT) reject(`COUNT needs a date to count from. Give it ${anchor}.`);
  const missing = Object.keys(impliedParts(parts, 0));
  if (missing.length === 0) return;
  const onlyZeros = missing.every((name) => name === 'BYMINUTE' || name === 'BYSECOND');
  const add = onlyZeros ? missing.map((name) => `;${name}=0`).join('') : missing.join(', ');
  reject(`it does not say exactly when it fires. Add ${add} to it, or give it ${anchor} to take that from.`);
}
