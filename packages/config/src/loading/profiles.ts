import { quote } from '../../../support/index.js';
import { ConfigError } from '../config-error.js';
import { matchesProfiles } from '../profile-expression.js';
import { canonicalKey } from '../relaxed-key.js';
import { Resolution } from '../resolution.js';
import { Snapshot } from '../snapshot.js';
import type { ConfigEntry, Source } from '../source.js';

// Canonical keys, each also as a list.
const ACTIVE = /^profilesactive\d*$/;
const CONDITION = /^(?:spring)?configactivateonprofile\d*$/;
const LEGACY_CONDITION = /^springprofiles\d*$/;

function select(source: Source, canonical: RegExp): ConfigEntry[] {
  return source.filter(({ key }) => /profile/i.test(key) && canonical.test(canonicalKey(key)));
}

/** The names in comma-separated `lists`. They become part of file names, so they cannot hold a path. */
export function profileNames(lists: readonly string[], origin: string): string[] {
  const names = lists.flatMap((list) => list.split(',').map((name) => name.trim())).filter((name) => name !== '');
  const invalid = names.find((name) => !/^[\p{L}\p{N}_.+@-]{1,100}$/u.test(name));
  if (invalid !== undefined) {
    throw new ConfigError(
      'ERR_CONFIG_PROFILE',
      `${origin}: ${quote(invalid)} is not a profile name. ` +
        'Use up to 100 letters, digits and - _ . + @, with commas between names.',
    );
  }
  return [...new Set(names)];
}

/** The profiles named by the highest of `sources` that sets `profiles.active`, and where it does. */
export function declaredProfiles(sources: readonly Source[]): { names: string[]; origin?: string } {
  const declaration = sources.map((source) => select(source, ACTIVE)).find((entries) => entries.length > 0);
  if (!declaration) return { names: [] };
  const entries = [...new Map(declaration.map((entry) => [canonicalKey(entry.key), entry])).values()];
  const resolution = new Resolution(new Snapshot(sources, []));
  const lists = entries.map((entry) => resolution.value(entry));
  const { origin } = entries[0]!;
  return { names: profileNames(lists, origin), origin };
}

/** Whether a document counts under the `active` profiles. Until those are known, only an unconditional one does. */
export function applies(document: Source, active: readonly string[] | undefined): boolean {
  const legacy = select(document, LEGACY_CONDITION).find(
    ({ source, rawValue }) => source === 'file' && rawValue !== '',
  );
  if (legacy) {
    // Ignoring the key would apply one profile's schedules to all.
    throw new ConfigError(
      'ERR_CONFIG_PROFILE',
      `${legacy.origin}: "spring.profiles" is not supported. Write "spring.config.activate.on-profile" ` +
        'to limit this document to a profile, or "spring.profiles.active" to choose one.',
    );
  }
  const conditions = select(document, CONDITION);
  if (conditions.length === 0) return true;
  return active !== undefined && conditions.some(({ rawValue, origin }) => matchesProfiles(rawValue, active, origin));
}
