import { quote } from '../../../support/index.js';
import { ConfigError } from '../config-error.js';
import type { Directive } from '../directives.js';
import { LIMITS } from '../limits.js';
import { canonicalKey } from '../relaxed-key.js';
import type { ConfigEntry } from '../source.js';
import type { Document } from './document.js';
import type { LoadContext } from './load-context.js';

const ACTIVE = 'spring.profiles.active';
const INCLUDE = 'spring.profiles.include';

/** The profiles of one load. */
export class Profiles {
  /** Those in force, lowest first: the included, then the active, each followed by its group; or else the defaults. */
  readonly names: readonly string[];
  /** Like `names`, but empty if that is only the implied `default`. */
  readonly active: readonly string[];
  readonly #context: LoadContext;
  /** What `profiles.active` gave, unless the option took its place. */
  readonly #declared: readonly string[] | undefined;

  /** Chooses them from the documents that apply so far. */
  constructor(option: string | readonly string[] | undefined, context: LoadContext) {
    this.#context = context;
    const documents = context.active.list();
    this.#declared = option === undefined ? (this.#highest(documents, ACTIVE)?.names ?? []) : undefined;
    const chosen = [
      ...documents.flatMap((document) => this.#namesIn(document, document.directives.get(INCLUDE)) ?? []),
      ...(this.#declared ?? profileNames([option!].flat(), 'The profiles option')),
    ];
    const defaults = (): string[] => this.#highest(documents, 'spring.profiles.default')?.names ?? [];
    const named = chosen.length > 0 ? chosen : defaults();
    this.names = this.#withGroups(named.length > 0 ? named : ['default'], documents);
    this.active = chosen.length === 0 && this.names.join() === 'default' ? [] : this.names;
  }

  /** Names what has not had the effect that was meant: above all, a profile's own document that chooses profiles. */
  check(): void {
    const { active, warnings } = this.#context;
    for (const name of this.names.filter((written) => /[\uff00-\uff5e]/.test(written))) {
      warnings.add(`The profile ${quote(name)} has full-width letters, so it is not ${quote(name.normalize('NFKC'))}.`);
    }
    const documents = active.list();
    const declared = this.#declared && this.#highest(documents, ACTIVE);
    if (declared && declared.names.join() !== this.#declared!.join()) {
      warnings.excuse(declared.document.foreign, tooLate(declared.document.directives.get(ACTIVE), 'profiles.active'));
    }
    for (const document of documents.filter(({ belongsToProfile }) => belongsToProfile)) {
      const { directives, foreign } = document;
      const included = directives.get(INCLUDE);
      if (this.#namesIn(document, included)?.some((name) => !this.names.includes(name))) {
        warnings.excuse(foreign, tooLate(included, INCLUDE));
      }
      for (const [entry] of [directives.get('spring.profiles.default'), ...directives.groups.map(([, list]) => list)]) {
        if (!entry) continue;
        warnings.add(
          `${entry.origin}: ${quote(entry.key)} has no effect in a file or document that belongs to a profile. ` +
            'Set it in a part that always applies.',
        );
      }
    }
  }

  #withGroups(names: readonly string[], documents: readonly Document[]): string[] {
    const groups = new Map<string, { document: Document; members: ConfigEntry[] }>();
    for (const document of documents.toReversed()) {
      for (const [name, members] of document.directives.groups) groups.set(name, { document, members });
    }
    const found = new Set<string>();
    const waiting = names.toReversed();
    for (let name = waiting.pop(); name !== undefined; name = waiting.pop()) {
      if (found.has(name)) continue;
      if (found.add(name).size > LIMITS.profiles) {
        throw new ConfigError('ERR_CONFIG_LIMIT', `More than ${LIMITS.profiles} profiles are active. Use fewer.`);
      }
      const group = groups.get(canonicalKey(name));
      for (const member of (group && this.#namesIn(group.document, group.members))?.reverse() ?? [])
        waiting.push(member);
    }
    return [...found];
  }

  #highest(documents: readonly Document[], name: Directive): { document: Document; names: string[] } | undefined {
    for (const document of documents) {
      const names = this.#namesIn(document, document.directives.get(name));
      if (names) return { document, names };
    }
    return undefined;
  }

  #namesIn({ foreign }: Document, entries: readonly ConfigEntry[]): string[] | undefined {
    const { active, warnings } = this.#context;
    const [first] = entries;
    return first && warnings.unlessExcused(foreign, () => profileNames(active.items(entries), first.origin));
  }
}

/** The names in comma-separated `lists`. They become part of file names, so they cannot hold a path. */
function profileNames(lists: readonly string[], origin: string): string[] {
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

function tooLate([entry]: readonly ConfigEntry[], key: string): ConfigError {
  const group = key === INCLUDE ? ' To have one profile bring others, use "spring.profiles.group".' : '';
  return new ConfigError(
    'ERR_CONFIG_PROFILE',
    `${entry!.origin}: a file or document that belongs to a profile cannot change "${key}". ` +
      `Set it in a part that always applies, or in the environment.${group}`,
  );
}
