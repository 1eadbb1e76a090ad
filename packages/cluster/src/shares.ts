/** Its multiples spread as evenly as any can over the range from 0 to 1. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** A number from 0 up to 1 that looks random, and is the same on every node. */
export function stableShare(text: string): number {
  // FNV-1a, with the last steps of MurmurHash3 to spread names that differ only at the end.
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32;
}

/** Which of `shares` gets run number `run` of a task. Over tasks, and over the runs of one, each gets its part. */
export function chooseByShare(shares: readonly number[], task: string, run: number): number {
  let point = ((stableShare(task) + run * GOLDEN_RATIO) % 1) * shares.reduce((sum, share) => sum + share, 0);
  return shares.findIndex((share) => (point -= share) < 0);
}
