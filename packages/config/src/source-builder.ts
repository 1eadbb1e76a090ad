import { limitError } from './config-error.js';
import { LIMITS } from './limits.js';
import type { ConfigEntry, Source, SourceKind } from './source.js';

/** Collects the entries of one file or object, document by document, within the limits. */
export class SourceBuilder {
  readonly #name: string;
  readonly #kind: SourceKind;
  readonly #documents: ConfigEntry[][] = [[]];
  #nodes = 0;
  #keyCharacters = 0;
  /** What was read, but probably not as it was meant. */
  readonly warnings: string[] = [];

  constructor(name: string, kind: SourceKind) {
    this.#name = name;
    this.#kind = kind;
  }

  /** The documents in the order written. */
  get documents(): readonly Source[] {
    return this.#documents;
  }

  originAt(line?: number): string {
    return line === undefined ? this.#name : `${this.#name}:${line}`;
  }

  startDocument(): void {
    this.#documents.push([]);
  }

  add(key: string, rawValue: string, line?: number): void {
    const origin = this.originAt(line);
    if (key.length > LIMITS.keyLength) {
      throw limitError(origin, `a key is longer than ${LIMITS.keyLength} characters. Shorten it.`);
    }
    if ((this.#keyCharacters += key.length) > LIMITS.keyCharacters) {
      const problem = `the keys, each written out in full, have more than ${LIMITS.keyCharacters} characters.`;
      throw limitError(origin, `${problem} Use shorter keys or fewer values.`);
    }
    this.#documents.at(-1)!.push({ key, rawValue, origin, source: this.#kind });
  }

  warn(line: number, problem: string): void {
    this.warnings.push(`${this.originAt(line)}: ${problem}`);
  }

  /** Counts a value, map or list of a nested format. */
  visit(depth: number, line?: number): void {
    if (depth > LIMITS.depth) throw this.tooDeep(line);
    if (++this.#nodes > LIMITS.nodes) throw this.tooMany(line);
  }

  /** Refuses a flat format with too many lines that are neither blank nor comments, before any is parsed. */
  checkLines(lines: readonly string[]): void {
    let count = 0;
    const past = lines.findIndex((line) => /^\s*[^\s#!]/.test(line) && ++count > LIMITS.nodes);
    if (past >= 0) throw this.tooMany(past + 1);
  }

  tooMany(line?: number): Error {
    const problem = `there are more than ${LIMITS.nodes} values, counting each use of an alias. Use fewer.`;
    return limitError(this.originAt(line), problem);
  }

  tooDeep(line?: number): Error {
    const problem = `values nest more than ${LIMITS.depth} deep, or one contains itself. Flatten them.`;
    return limitError(this.originAt(line), problem);
  }
}

/** The flat key of `name` within `parent`. A name in brackets, Spring's way to write a dotted one, takes no dot. */
export function childKey(parent: string, name: string): string {
  return parent === '' || name.startsWith('[') ? parent + name : `${parent}.${name}`;
}
