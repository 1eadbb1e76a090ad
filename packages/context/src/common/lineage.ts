/** An object and those it inherits from, the most distant first. */
export function lineage(start: object): object[] {
  const all: object[] = [];
  for (let link: object | null = start; link; link = Object.getPrototypeOf(link) as object | null) all.unshift(link);
  return all;
}
