import { types } from 'node:util';
import { type Reader, refuse } from '../../../support/index.js';

const ISO_INSTANT = /^(\d{4}-\d\d-\d\d)[T ]\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[+-]\d\d:\d\d)$/i;

/** Whether `text` is a day that exists, written `YYYY-MM-DD`. `Date.parse` alone would take 30 February. */
export function isCalendarDate(text: string): boolean {
  return /^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text) === true;
}

/** Reads a date, or ISO-8601 text, as epoch milliseconds. Text needs an offset, or machines would disagree on it. */
export const readInstant: Reader<number> = (input) => {
  const match = typeof input === 'string' ? ISO_INSTANT.exec(input.trim()) : null;
  const fromText = match && isCalendarDate(match[1]!) ? Date.parse(match[0].toUpperCase().replace(' ', 'T')) : NaN;
  const instant = types.isDate(input) ? input.getTime() : fromText;
  return Number.isNaN(instant)
    ? refuse('a Date, or a time with its offset such as "2030-01-31T09:00:00Z"', input)
    : instant;
};
