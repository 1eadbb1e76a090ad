import type { RandomValues } from '../random-values.js';
import { canonicalKey } from '../relaxed-key.js';
import { Resolution, type Values } from '../resolution.js';
import { Snapshot } from '../snapshot.js';
import type { ConfigEntry } from '../source.js';
import { byRank, type Document } from './document.js';

/** The documents that apply so far in a load, and what the placeholders in directives resolve against. */
export class ActiveDocuments implements Values {
  readonly #documents: Document[] = [];
  /** By canonical key. It is filled only as far as a placeholder needs it, which most directives do not have. */
  readonly #index = new Map<string, Map<Document, ConfigEntry[]>>();
  /** The same, ranked. */
  readonly #spellings = new Map<string, Snapshot>();
  #indexed = 0;

  constructor(readonly random: RandomValues) {}

  add(document: Document): void {
    this.#documents.push(document);
  }

  /** Highest first. */
  list(): Document[] {
    return this.#documents.toSorted(byRank);
  }

  resolve(entry: ConfigEntry): string {
    return new Resolution(this).value(entry);
  }

  /** The items of a list, each of which may hold several with commas between them. */
  items(entries: readonly ConfigEntry[]): string[] {
    return entries.flatMap((entry) => this.resolve(entry).split(',')).flatMap((item) => item.trim() || []);
  }

  find(key: string): ConfigEntry | undefined {
    return this.#spellingsOf(key).find(key);
  }

  findExact(key: string): ConfigEntry | undefined {
    return this.#spellingsOf(key).findExact(key);
  }

  guess(): string {
    return ' It is needed to choose files or profiles, so it must be set in a source that is read before those.';
  }

  #spellingsOf(key: string): Snapshot {
    for (; this.#indexed < this.#documents.length; this.#indexed++) {
      const document = this.#documents[this.#indexed]!;
      for (const entry of document.entries) {
        const canonical = canonicalKey(entry.key);
        const holders = this.#index.get(canonical) ?? new Map<Document, ConfigEntry[]>();
        if (!holders.has(document)) this.#index.set(canonical, holders.set(document, []));
        holders.get(document)!.push(entry);
        this.#spellings.delete(canonical);
      }
    }
    const canonical = canonicalKey(key);
    if (!this.#spellings.has(canonical)) {
      const holders = [...(this.#index.get(canonical) ?? [])].sort(([one], [other]) => byRank(one, other));
      this.#spellings.set(canonical, new Snapshot(holders.map(([, entries]) => entries)));
    }
    return this.#spellings.get(canonical)!;
  }
}
