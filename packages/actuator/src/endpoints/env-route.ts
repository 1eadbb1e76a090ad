import { canonicalKey } from '../../../config/index.js';
import type { Route, Subject } from '../http/route.js';
import { looksSecret, MASK } from './looks-secret.js';

/** `env`: each setting with its source. `showValues` is all, none, or the keys below which values are shown. */
export function envRoute({ context: { config } }: Subject, showValues: boolean | readonly string[]): Route {
  return {
    method: 'GET',
    path: 'env',
    handle() {
      const prefixes = typeof showValues === 'boolean' ? [] : showValues;
      const allowed = new Set(prefixes.flatMap((prefix) => config.entries(prefix)));
      const named = new Set(prefixes.map(canonicalKey));
      const properties = config.entries().map((entry) => {
        const { key, rawValue, origin, source } = entry;
        const isAllowed = showValues === true || allowed.has(entry) || named.has(canonicalKey(key));
        // A config tree is how secrets are mounted, whatever their files are called.
        const shown = isAllowed && source !== 'configtree' && !looksSecret(key, rawValue);
        // As written, because a placeholder may stand for a secret.
        return { key, value: shown ? rawValue : MASK, source, origin };
      });
      return { json: { activeProfiles: config.profiles, properties } };
    },
  };
}
