import type { Directive, Directives } from '../directives.js';
import type { ConfigEntry, Source } from '../source.js';

/** Where a document stands among all: the later in dictionary order overrides the earlier. */
export type Rank = readonly number[];

/** A source with its place in one load. */
export interface Document {
  readonly entries: Source;
  readonly directives: Directives;
  readonly rank: Rank;
  /** Whether it came to apply only once the profiles were chosen. */
  readonly belongsToProfile: boolean;
  /** The file in `config/` that it comes from or through, which may be another program's. */
  readonly foreign?: string | undefined;
}

/** Sorts the highest first. */
export function byRank({ rank: one }: { rank: Rank }, { rank: other }: { rank: Rank }): number {
  const at = one.findIndex((step, index) => step !== other[index]);
  return at < 0 ? other.length - one.length : (other[at] ?? -1) - one[at]!;
}

/** The list `name` of the first of `documents` that has it. As in Boot, a list replaces those below it whole. */
export function highest(documents: readonly Document[], name: Directive): ConfigEntry[] {
  return documents.find(({ directives }) => directives.get(name).length > 0)?.directives.get(name) ?? [];
}
