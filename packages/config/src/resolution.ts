import { quote } from '../../support/index.js';
import { ConfigError, limitError } from './config-error.js';
import { LIMITS } from './limits.js';
import { mayHavePlaceholder, parseTemplate, type Placeholder, type Template } from './parse-template.js';
import { isRandom } from './random-values.js';
import { canonicalKey } from './relaxed-key.js';
import { mayBePartOfSecret } from './secrets.js';
import type { Snapshot } from './snapshot.js';
import type { ConfigEntry } from './source.js';
import { systemValue } from './system-values.js';

/** What placeholders are looked up in. */
export type Values = Pick<Snapshot, 'find' | 'findExact' | 'guess' | 'random'>;

/** Resolves the placeholders of one text or value. What has been substituted is never scanned again. */
export class Resolution {
  readonly #snapshot: Values;
  readonly #comparing: boolean;
  readonly #values = new Map<ConfigEntry, string>();
  readonly #origins = new Set<string>();
  /** The entries being resolved, outermost first. */
  readonly #path: ConfigEntry[] = [];
  #count = 0;
  /** How many random values each entry has taken. */
  readonly #draws = new Map<ConfigEntry, number>();

  /** A result for `comparing` is only held against another: it draws no value anew, and its errors make no guess. */
  constructor(snapshot: Values, { comparing = false } = {}) {
    this.#snapshot = snapshot;
    this.#comparing = comparing;
  }

  /** Where the values used so far came from, in order of first use. */
  get origins(): string[] {
    return [...this.#origins];
  }

  /** Resolves text from the program, where an unclosed placeholder is a typing mistake. */
  text(text: string): string {
    const { template, unclosedAt } = parseTemplate(text, this.#where());
    if (unclosedAt !== undefined) {
      const closer = text[unclosedAt + 1] === '{' ? '}' : '>';
      throw new ConfigError(
        'ERR_PLACEHOLDER_SYNTAX',
        `The placeholder at character ${unclosedAt + 1} is not closed. ` +
          `Add "${closer}", or put a backslash before the "$" to keep it as text.`,
      );
    }
    return this.#expand(template, 0);
  }

  /** Resolves a configured value, where an unclosed placeholder is text: a password may contain `${`. */
  value(entry: ConfigEntry, depth = 0): string {
    this.#origins.add(entry.origin);
    const known = this.#values.get(entry);
    if (known !== undefined) return known;
    if (this.#path.includes(entry)) throw this.#cycle(entry);
    this.#path.push(entry);
    const { rawValue, origin } = entry;
    const value = mayHavePlaceholder(rawValue)
      ? this.#expand(parseTemplate(rawValue, origin).template, depth)
      : rawValue;
    this.#path.pop();
    this.#values.set(entry, value);
    return value;
  }

  #expand(template: Template, depth: number): string {
    let result = '';
    for (const part of template) {
      result += typeof part === 'string' ? part : this.#substitute(part, depth + 1);
      if (result.length > LIMITS.resolvedLength) {
        throw this.#limit(`placeholders expand to more than ${LIMITS.resolvedLength} characters`);
      }
    }
    return result;
  }

  #substitute(placeholder: Placeholder, depth: number): string {
    if (depth > LIMITS.depth) throw this.#limit(`placeholders nest more than ${LIMITS.depth} deep`);
    if (++this.#count > LIMITS.placeholders)
      throw this.#limit(`it takes more than ${LIMITS.placeholders} placeholders`);
    const key = this.#expand(placeholder.key, depth);
    if (key.length > LIMITS.keyLength) throw this.#limit(`a key is longer than ${LIMITS.keyLength} characters`);
    const name = key.trim();
    const entry = this.#findWithColon(placeholder) ?? this.#find(name);
    if (entry) return this.value(entry, depth);
    if (isRandom(name)) return this.#random(name);
    const { fallback } = placeholder;
    const value = systemValue(name, { hasDefault: Boolean(fallback) }) ?? (fallback && this.#expand(fallback, depth));
    if (value === undefined) throw this.#missing(name);
    return value;
  }

  /** As in Spring, `${a:b}` is the key `a:b` if there is one. */
  #findWithColon({ key, fallback }: Placeholder): ConfigEntry | undefined {
    const isPlain = key.length === 1 && fallback?.length === 1;
    return isPlain ? this.#snapshot.findExact(`${key[0] as string}:${fallback[0] as string}`) : undefined;
  }

  #random(key: string): string {
    const { random } = this.#snapshot;
    const entry = this.#path.at(-1);
    if (!entry) return this.#comparing ? key : random.get(key, this.#where());
    const draw = this.#draws.get(entry) ?? 0;
    this.#draws.set(entry, draw + 1);
    return random.get(key, this.#where(), `${canonicalKey(entry.key)} ${draw}`);
  }

  #find(key: string): ConfigEntry | undefined {
    const entry = this.#snapshot.find(key);
    // `db.url: ${DB_URL:local}` asks for the variable, not for itself under another spelling.
    return entry !== undefined && entry === this.#path.at(-1) ? this.#snapshot.findExact(key) : entry;
  }

  #where(): string {
    const entry = this.#path.at(-1);
    return entry ? `${quote(entry.key)} (${entry.origin})` : 'The text';
  }

  #limit(problem: string): ConfigError {
    return limitError(this.#where(), `${problem}. Use fewer or shorter references.`);
  }

  #missing(key: string): ConfigError {
    if (key === '') {
      return new ConfigError('ERR_PLACEHOLDER_SYNTAX', `${this.#where()} has a placeholder without a key. Name one.`);
    }
    if (mayBePartOfSecret(this.#path)) {
      return new ConfigError(
        'ERR_PLACEHOLDER_MISSING',
        `${this.#where()} has a placeholder whose key is not set. It is not shown, as the value may be a secret. ` +
          'Set that key, or put a backslash before the "$" to keep it as text.',
      );
    }
    const guess = this.#comparing ? '' : this.#snapshot.guess(key, this.#path);
    const user = this.#path.length > 0 ? `, which ${this.#where()} refers to,` : '';
    return new ConfigError(
      'ERR_PLACEHOLDER_MISSING',
      `The configuration key ${quote(key)}${user} is not set.${guess} ` +
        'Set it in a configuration file or the environment, or give the placeholder a default: $<key:default>.',
    );
  }

  #cycle(entry: ConfigEntry): ConfigError {
    const steps = this.#path.slice(this.#path.indexOf(entry)).map(({ key, origin }) => `${quote(key)} (${origin})`);
    return new ConfigError(
      'ERR_PLACEHOLDER_CYCLE',
      `Placeholders form a cycle: ${steps.join(' -> ')} -> ${quote(entry.key)}. Give one of these keys a plain value.`,
    );
  }
}
