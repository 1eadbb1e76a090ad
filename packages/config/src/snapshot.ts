import { didYouMean } from '../../support/index.js';
import { RandomValues } from './random-values.js';
import { canonicalKey, isBelow, isSameKey, relax, type RelaxedKey, restOf } from './relaxed-key.js';
import type { ConfigEntry, Source } from './source.js';

interface Ranked {
  readonly entry: ConfigEntry;
  readonly relaxed: RelaxedKey;
  readonly rank: number;
}

/** An entry below some prefix, with what follows that in its key, as written. */
export type ChildEntry = ConfigEntry & { readonly rest: string };

/** What a load gives besides its sources. */
interface Circumstances {
  readonly profiles?: readonly string[];
  readonly warnings?: readonly string[];
  readonly random?: RandomValues;
}

/** A guess compares all keys, so one for each of a thousand missing keys would take quadratic time. */
const MOST_GUESSES = 20;
const LIST_ITEM = /\[\d+\]$|_\d+_?$/;

/** Everything that one load read. It never changes, so a candidate can be checked before it replaces another. */
export class Snapshot {
  readonly profiles: readonly string[];
  readonly warnings: readonly string[];
  readonly random: RandomValues;
  /** The canonical keys that `find` has found. */
  readonly asked = new Set<string>();
  readonly #guesses = new Map<string, string>();
  readonly #children = new Map<string, readonly ChildEntry[]>();
  readonly #all: Ranked[] = [];
  /** By canonical key; the strongest entry comes last. */
  readonly #spellings = new Map<string, Ranked[]>();
  /** The strongest entry of each exact spelling. */
  readonly #exact = new Map<string, Ranked>();

  /** `sources` come highest first. */
  constructor(sources: readonly Source[], { profiles = [], warnings = [], random }: Circumstances = {}) {
    this.profiles = Object.freeze([...profiles]);
    this.warnings = warnings;
    this.random = random ?? new RandomValues();
    sources.toReversed().forEach((source, rank) => {
      for (const entry of source) {
        const ranked = { entry: Object.freeze(entry), relaxed: relax(entry.key), rank };
        const spellings = this.#spellings.get(ranked.relaxed.canonical);
        if (spellings) spellings.push(ranked);
        else this.#spellings.set(ranked.relaxed.canonical, [ranked]);
        this.#exact.set(entry.key, ranked);
        this.#all.push(ranked);
      }
    });
  }

  /** The entry of the highest source that has `key`; within that source the exact spelling, or else the last. */
  find(key: string): ConfigEntry | undefined {
    const found = this.#winner(key, this.#exact.get(key)?.relaxed ?? relax(key));
    if (found) this.asked.add(found.relaxed.canonical);
    return found?.entry;
  }

  /** The strongest entry that is spelt exactly as `key`. */
  findExact(key: string): ConfigEntry | undefined {
    return this.#exact.get(key)?.entry;
  }

  /** The winning entries below `prefix`: lowest source first, each in the order written. */
  entries(prefix: string): ConfigEntry[] {
    return this.#winners(prefix).map(({ entry }) => entry);
  }

  /** All entries below `prefix`, overridden ones too, with a list for each source: the lowest first. */
  layers(prefix: string): Source[] {
    const layers = new Map<number, ConfigEntry[]>();
    for (const { entry, rank } of this.#below(prefix)) {
      if (!layers.get(rank)?.push(entry)) layers.set(rank, [entry]);
    }
    return [...layers.values()];
  }

  /** Like `entries`, with whole lists, or with all that is overridden too. A reload asks several times. */
  childrenOf(prefix: string, { overriddenToo }: { overriddenToo: boolean }): readonly ChildEntry[] {
    const id = `${overriddenToo} ${prefix}`;
    if (!this.#children.has(id)) {
      const found = overriddenToo ? this.#below(prefix) : wholeLists(this.#winners(prefix));
      this.#children.set(
        id,
        found.map(({ entry }) => ({ ...entry, rest: restOf(entry.key, prefix) })),
      );
    }
    return this.#children.get(id)!;
  }

  /** ` Did you mean "x"?` for a `key` that is not set, or nothing. `except` are the entries that ask for it. */
  guess(key: string, except: readonly ConfigEntry[]): string {
    if (!this.#guesses.has(key) && this.#guesses.size < MOST_GUESSES) {
      const declared = this.#all.filter(({ entry }) => entry.source !== 'env' && !except.includes(entry));
      this.#guesses.set(
        key,
        didYouMean(
          key,
          declared.map(({ entry }) => entry.key),
        ),
      );
    }
    return this.#guesses.get(key) ?? '';
  }

  #below(prefix: string): Ranked[] {
    const parent = relax(prefix);
    return this.#all.filter(({ relaxed }) => isBelow(relaxed, parent));
  }

  #winners(prefix: string): Ranked[] {
    return this.#below(prefix).filter((ranked) => this.#winner(ranked.entry.key, ranked.relaxed) === ranked);
  }

  #winner(key: string, relaxed: RelaxedKey): Ranked | undefined {
    const exact = this.#exact.get(key);
    const spellings = this.#spellings.get(relaxed.canonical) ?? [];
    for (let index = spellings.length - 1; index >= 0; index--) {
      const candidate = spellings[index]!;
      if (candidate.rank === exact?.rank) break;
      if (isSameKey(candidate.relaxed, relaxed)) return candidate;
    }
    return exact;
  }
}

/** Of each list among `winners`, only what its highest source gives, as when Boot binds one. */
function wholeLists(winners: readonly Ranked[]): Ranked[] {
  const listOf = ({ entry: { key }, relaxed }: Ranked): string =>
    LIST_ITEM.test(key) ? canonicalKey(key.replace(LIST_ITEM, '')) : relaxed.canonical;
  const lists = new Set(winners.filter(({ entry }) => LIST_ITEM.test(entry.key)).map(listOf));
  const highest = new Map(winners.map((ranked) => [listOf(ranked), ranked.rank]));
  return winners.filter((ranked) => !lists.has(listOf(ranked)) || highest.get(listOf(ranked)) === ranked.rank);
}
