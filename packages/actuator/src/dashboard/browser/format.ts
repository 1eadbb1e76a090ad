import { byId } from './dom.js';

const OUTCOMES: Record<string, string> = {
  success: '✓ Succeeded',
  failure: '✕ Failed',
  timeout: '✕ Timed out',
  aborted: '✕ Aborted',
  lost: '✕ Lost',
  skipped: 'Skipped',
};

function inUtc(): boolean {
  return byId<HTMLSelectElement>('zone').value === 'utc';
}

function span(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000);
  const parts: [number, string][] = [
    [Math.floor(seconds / 86_400), 'd'],
    [Math.floor(seconds / 3600) % 24, 'h'],
    [Math.floor(seconds / 60) % 60, 'm'],
    [seconds % 60, 's'],
  ];
  const first = parts.findIndex(([amount]) => amount > 0);
  const shown = parts.slice(first, first + 2).filter(([amount]) => amount > 0);
  return shown.map((part) => part.join('')).join(' ');
}

function dateAndTime(instant: number): string[] {
  const offset = inUtc() ? 0 : new Date(instant).getTimezoneOffset() * 60_000;
  return (new Date(instant - offset).toJSON() ?? 'T').slice(0, -5).split('T');
}

/** A number with its thousands set apart. */
export function count(value: number): string {
  return value.toLocaleString('en-US');
}

/** A length of time, as in `1m 35s`. */
export function duration(milliseconds: number): string {
  if (milliseconds < 1) return '<1ms';
  if (milliseconds < 999.5) return `${Math.round(milliseconds)}ms`;
  return milliseconds < 10_000 ? `${(milliseconds / 1000).toFixed(1)}s` : span(milliseconds);
}

/** An instant as seen from `now`, as in `25s ago`. */
export function relative(instant: number, now: number): string {
  if (Math.abs(instant - now) < 500) return 'now';
  return instant > now ? `in ${span(instant - now)}` : `${span(now - instant)} ago`;
}

/** An instant in the chosen zone. Leaves out the date if it is that of `now`. */
export function exact(instant: number, now?: number): string {
  const [date, time] = dateAndTime(instant);
  const today = now !== undefined && dateAndTime(now)[0] === date;
  return `${today ? '' : `${date} `}${time}${inUtc() ? 'Z' : ''}`;
}

/** How a run ended, in words. */
export function outcome(name: string): string {
  return OUTCOMES[name] ?? name;
}

/** The text and the classes of the badge that shows a task's state. */
export function badge({ state, stuck }: { state: string; stuck: boolean }): [string, string] {
  return stuck ? ['stuck', 'badge bad'] : [state, `badge ${state}`];
}
