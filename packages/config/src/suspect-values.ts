import { quote } from '../../support/index.js';
import type { Values } from './resolution.js';
import type { ConfigEntry, Source } from './source.js';

/** What Maven replaces as it builds a Boot application, such as `@project.version@`. */
export const BUILD_TOKEN = /(?<![\w@])@[a-z][\w.-]*@(?![\w@])/i;
export const BUILD_TOKEN_PROBLEM =
  'has an @name@ token, which Maven would replace in a build and nothing replaces here. ' +
  'Write the value itself, or a ${name} placeholder.';

const SHELL_DEFAULT = /\$\{([\w.-]+):-([^${}]*)/g;
const SHELL_DEFAULT_PROBLEM =
  'has a shell\'s ${NAME:-default}. Here all after the colon is the default, so it starts with "-". ' +
  'Write ${NAME:default}, or $<NAME:-default> if the "-" is meant.';

/** Warnings of values that are valid, but were written for another tool. They show no value. */
export function suspectValues(sources: readonly Source[], values: Values): string[] {
  return sources.flat().flatMap((entry) => {
    const isToken = entry.source === 'file' && BUILD_TOKEN.test(entry.rawValue);
    if (!(isToken || usesShellDefault(entry, values)) || values.find(entry.key) !== entry) return [];
    return `${entry.origin}: the value of ${quote(entry.key)} ${isToken ? BUILD_TOKEN_PROBLEM : SHELL_DEFAULT_PROBLEM}`;
  });
}

function usesShellDefault({ key, rawValue, source }: ConfigEntry, values: Values): boolean {
  if (source === 'configtree' || !rawValue.includes(':-')) return false;
  return [...rawValue.matchAll(SHELL_DEFAULT)].some(([, name = '', rest = '']) => {
    // `${cron:-}` disables a task, and outside a .env file `${delay:-1}` is a number.
    if (rest === '' && /cron|rrule/i.test(key)) return false;
    const isShell = source === 'dotenv' || /profiles/i.test(key) || /\S\s/.test(rest);
    // `PORT=${PORT:-80}` finds itself.
    return isShell && [undefined, key].includes(values.find(name)?.key);
  });
}
