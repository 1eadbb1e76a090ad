import { quote } from './text.js';

const LONGEST_WORD = 200;

/** ` Did you mean "x"?` when a candidate is a few edits from `word`, otherwise an empty string. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const best = nearestWord(word, candidates);
  return best === undefined ? '' : ` Did you mean ${quote(best)}?`;
}

/** The candidate that is nearest to `word`, if it is a few edits away. */
export function nearestWord(word: string, candidates: Iterable<string>): string | undefined {
  if (word.length > LONGEST_WORD) return undefined;
  let best: string | undefined;
  let fewest = Math.min(4, Math.max(2, Math.floor(word.length / 3))) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= fewest) continue;
    const edits = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (edits < fewest) [best, fewest] = [candidate, edits];
  }
  return best;
}

/** How many letters have to be added, removed, replaced or swapped with a neighbour. */
export function editDistance(from: string, to: string): number {
  let earlier: number[] = [];
  let previous = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let row = 0; row < from.length; row++) {
    const current = [row + 1];
    for (let column = 0; column < to.length; column++) {
      const replace = previous[column]! + (from[row] === to[column] ? 0 : 1);
      const swapped = row > 0 && column > 0 && from[row] === to[column - 1] && from[row - 1] === to[column];
      current.push(
        Math.min(
          swapped ? earlier[column - 1]! + 1 : Infinity,
          replace,
          previous[column + 1]! + 1,
          current[column]! + 1,
        ),
      );
    }
    [earlier, previous] = [previous, current];
  }
  return previous[to.length]!;
}
