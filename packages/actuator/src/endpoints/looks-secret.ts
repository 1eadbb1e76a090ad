import { hasSecretWord } from '../../../config/index.js';

/** What stands in for a value that is not shown. */
export const MASK = '******';

/** A guess. A value can give a secret away too: in a connection string, in JSON, or through a placeholder. */
export function looksSecret(key: string, ...values: string[]): boolean {
  const hasLogin = (value: string): boolean => /[:/]/.test(value.slice(0, Math.max(0, value.lastIndexOf('@'))));
  return hasSecretWord(key) || values.some((value) => hasSecretWord(value) || hasLogin(value));
}
