import type { ConfigEntry } from './source.js';

const SECRET_WORD = /pass|pwd|secret|token|key|credential|auth|private|cookie|session|signature|salt|cert|dsn|webhook/i;
const REFERENCE = /^\$[{<](?:[A-Z]+|[a-zA-Z\d-]+(?:[._][a-zA-Z\d-]+)+)[}>]$/;
const BASE64_END = /(?:[\w+/-]{20}|-----)$/;

/** Whether `text` has a word that goes with secrets, such as `password` or `token`. */
export function hasSecretWord(text: string): boolean {
  return SECRET_WORD.test(text);
}

/**
 * Whether what looks like a placeholder in the last of `path` may be a piece of a secret. Each entry of `path` refers
 * to the next. A value that is only a reference, such as `${DB_PASSWORD}`, gives nothing away.
 */
export function mayBePartOfSecret(path: readonly ConfigEntry[]): boolean {
  const value = path.at(-1)?.rawValue;
  if (value === undefined || REFERENCE.test(value)) return false;
  const hasLogin = value.includes('://') && value.includes('@');
  return hasLogin || path.some(({ key }) => hasSecretWord(key));
}

/** Whether `line` is more of the base64 that ends the line `above`. Taken for a key, it would be shown as one. */
export function continuesBase64(line: string, above = ''): boolean {
  const text = line.trim();
  const isBase64 = /^[\w+/-]+={0,2}$/.test(text) && /[a-z]/.test(text) && /[A-Z]/.test(text) && /[\d+/]|==/.test(text);
  return isBase64 && !/^\s*[#!]/.test(above) && BASE64_END.test(above.trimEnd().slice(-20));
}
