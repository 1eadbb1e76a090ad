import { quote, type Reader, SchedulingError, whyUnexpanded } from '../../support/index.js';

/** A length of time: a number (of milliseconds, unless a `timeUnit` applies), `90s`, `1.5h`, `1h 30m` or `PT5M`. */
export type Duration = number | string;

type UnitName = 'nanoseconds' | 'microseconds' | 'milliseconds' | 'seconds' | 'minutes' | 'hours' | 'days';

/** The unit of a bare number. */
export type TimeUnit = UnitName | Uppercase<UnitName> | 'ns' | 'us' | 'ms' | 's' | 'm' | 'h' | 'd';

const UNITS: readonly (readonly [milliseconds: number, ...names: string[]])[] = [
  [604_800_000, 'w', 'week', 'weeks'],
  [86_400_000, 'd', 'day', 'days'],
  [3_600_000, 'h', 'hr', 'hrs', 'hour', 'hours'],
  [60_000, 'm', 'min', 'mins', 'minute', 'minutes'],
  [1000, 's', 'sec', 'secs', 'second', 'seconds'],
  [1, 'ms', 'millisecond', 'milliseconds'],
  [1e-3, 'us', 'microsecond', 'microseconds'],
  [1e-6, 'ns', 'nanosecond', 'nanoseconds'],
];
const MILLISECONDS = new Map(UNITS.flatMap(([size, ...names]) => names.map((name) => [name, size] as const)));

const LONGEST_TEXT = 100;
const NUMBER = String.raw`(\d+(?:\.\d+)?|\.\d+)`;
const BARE = new RegExp(`^${NUMBER}$`);
const PART = new RegExp(String.raw`${NUMBER}\s*([a-z]+)\s*`, 'gy');
/** As in Java, each part may have a sign, and a comma for its point. */
const AMOUNT = String.raw`([+-]?(?:\d+(?:[.,]\d+)?|\.\d+))`;
const ISO = new RegExp(
  `^p(?=.)(?:${AMOUNT}w)?(?:${AMOUNT}d)?(?:t(?=.)(?:${AMOUNT}h)?(?:${AMOUNT}m)?(?:${AMOUNT}s)?)?$`,
);
const JAVA_LONG_MAX = 2 ** 63;

/** Milliseconds in one `unit`. */
export function parseTimeUnit(unit: string): number {
  const size = typeof unit === 'string' ? MILLISECONDS.get(unit.trim().toLowerCase()) : undefined;
  if (size !== undefined) return size;
  throw new SchedulingError(
    'ERR_INVALID_DURATION',
    `${quote(unit)} is not a time unit. Use milliseconds, seconds, minutes, hours or days.`,
  );
}

/** Whether a duration is written without a unit. */
export function isBareNumber(duration: unknown): boolean {
  return typeof duration === 'number' || (typeof duration === 'string' && BARE.test(duration.trim()));
}

/** A duration in milliseconds, even if it is negative or too long; `NaN` for what is none. */
export function measureDuration(duration: unknown, unit: string = 'ms'): number {
  const size = parseTimeUnit(unit);
  if (typeof duration === 'number') return duration * size;
  if (typeof duration !== 'string' || duration.length > LONGEST_TEXT) return NaN;
  const text = duration.trim().toLowerCase();
  // Spring also writes a signed duration as -(1h 30m).
  const [, sign, inParentheses, plain] = /^([+-])(?:\((.*)\)|(.*))$/.exec(text) ?? [];
  const length = parseText(inParentheses ?? plain ?? text, size);
  return sign === '-' ? 0 - length : length;
}

/** Converts a duration to milliseconds. A bare number counts in `unit`. Zero is allowed; less is not. */
export function parseDuration(duration: Duration, unit: string = 'ms'): number {
  const value = measureDuration(duration, unit);
  if (value >= 0 && value <= Number.MAX_SAFE_INTEGER) {
    // Rounds to nanoseconds, because 1.1 * 1000 is not 1100 in binary.
    return Number.isInteger(value) ? value : Number(value.toFixed(6));
  }
  throw new SchedulingError(
    'ERR_INVALID_DURATION',
    `${quote(duration)} is not a duration: ${whyUnexpanded(duration) ?? `${reason(duration, value)}.`}`,
  );
}

function parseText(text: string, bareSize: number): number {
  if (BARE.test(text)) return Number(text) * bareSize;
  const iso = ISO.exec(text);
  if (iso) {
    const amounts = iso.slice(1).map((amount = '0') => Number(amount.replace(',', '.')));
    return amounts.reduce((sum, amount, index) => sum + amount * UNITS[index]![0], 0);
  }
  let total = 0;
  let read = 0;
  let previous = Infinity;
  for (const [part, amount, name] of text.matchAll(PART)) {
    const size = MILLISECONDS.get(name!) ?? NaN;
    if (!(size < previous)) return NaN;
    total += Number(amount) * size;
    read += part.length;
    previous = size;
  }
  return read > 0 && read === text.length ? total : NaN;
}

function reason(duration: unknown, value: number): string {
  const longest = `the longest is ${Number.MAX_SAFE_INTEGER} ms`;
  const text =
    typeof duration === 'string' || typeof duration === 'number' ? String(duration).trim().slice(0, LONGEST_TEXT) : '';
  if (Number(text) === JAVA_LONG_MAX) return `it is Java's Long.MAX_VALUE, which stands for never, and ${longest}`;
  if (value > 0) return longest;
  if (/^(?:\S+ +){4,6}\S+$/.test(text) && /[*?]/.test(text) && !/^\d+(?: \* \d+)+$/.test(text)) {
    return 'it looks like a cron expression, which goes in the option cron';
  }
  if (/FREQ=/i.test(text)) return 'it looks like a recurrence rule, which goes in the option rrule';
  const rate = /^rate ?\((\d+ \w+)\)$/i.exec(text)?.[1];
  if (rate && measureDuration(rate) > 0) return `it is a rate of AWS. Write ${quote(rate)}`;
  if (value < 0 || /^-\s*[\dp]/i.test(text)) return 'it must not be negative';
  return 'write a number of milliseconds, or a text such as "90s", "1.5h", "1h 30m" or "PT5M"';
}

/** Writes milliseconds as `1h 30m`, in a form that {@link parseDuration} reads back. */
export function formatDuration(milliseconds: number): string {
  const parts: string[] = [];
  let rest = milliseconds;
  for (const [size, name] of UNITS.slice(1, 5)) {
    if (rest >= size) parts.push(`${Math.floor(rest / size)}${name}`);
    rest %= size;
  }
  if (rest > 0 || parts.length === 0) parts.push(`${Number(rest.toFixed(3))}ms`);
  return parts.join(' ');
}

/** Reads an option that holds a duration, as milliseconds. */
export const readDuration: Reader<number> = (input) => parseDuration(input as Duration);
