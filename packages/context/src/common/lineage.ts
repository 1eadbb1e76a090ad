import type { Class } from './extension-points.js';

/** An object and those it inherits from, the most distant first. */
export function lineage(start: object): object[] {
  const all: object[] = [];
  for (let link: object | null = start; link; link = Object.getPrototypeOf(link) as object | null) all.unshift(link);
  return all;
}

/** The prototypes of a class's instances, the most distant first. A function that is no class has none. */
export function prototypesOf(type: Class | undefined): object[] {
  return type?.prototype ? lineage(type.prototype as object) : [];
}
