// CommonJS, because only its `require` loads at first use, at once, and in a way that bundlers follow.
import type * as Library from 'rrule-temporal';

/** The RFC 5545 library. */
export function loadLibrary(): typeof Library {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  return require('rrule-temporal') as typeof Library;
}
