import { limitError } from './config-error.js';
import { LIMITS } from './limits.js';

/** `${key:fallback}` or `$<key:fallback>`. */
export interface Placeholder {
  readonly key: Template;
  readonly fallback?: Template;
}

/** Plain text and placeholders, in order. */
export type Template = readonly (string | Placeholder)[];

/** Whether `text` needs parsing at all. */
export function mayHavePlaceholder(text: string): boolean {
  return text.includes('${') || text.includes('$<');
}

/** The text that resolves to exactly `plain`. */
export function escapePlaceholders(plain: string): string {
  return plain.replace(/(?<!\\)(\\*)(\$[{<])/g, '$1$1\\$2');
}

/** Parses in one pass. From a placeholder that is never closed, at `unclosedAt`, the rest is plain text. */
export function parseTemplate(text: string, origin: string): { template: Template; unclosedAt?: number } {
  let at = 0;
  let unclosedAt: number | undefined;
  const opensAt = (index: number): boolean => text.startsWith('${', index) || text.startsWith('$<', index);

  function readPlaceholder(depth: number): Placeholder | undefined {
    if (depth > LIMITS.depth) {
      throw limitError(origin, `placeholders nest more than ${LIMITS.depth} deep. Nest fewer of them.`);
    }
    const brackets = text[at + 1] === '{' ? '{}' : '<>';
    at += 2;
    const key = readParts(depth, brackets, ':');
    if (text[at] !== ':') return at++ < text.length ? { key } : undefined;
    at++;
    const fallback = readParts(depth, brackets, '');
    return at++ < text.length ? { key, fallback } : undefined;
  }

  /** Reads up to the closing one of `brackets`, to `separator`, or to the end. */
  function readParts(depth: number, brackets: string, separator: string): Template {
    const parts: (string | Placeholder)[] = [];
    let plain = '';
    let open = 0;
    while (at < text.length) {
      const character = text[at]!;
      if (character === '\\') {
        plain += readBackslashes(brackets + separator);
      } else if (opensAt(at)) {
        const start = at;
        const placeholder = readPlaceholder(depth + 1);
        if (placeholder) parts.push(plain, placeholder);
        else if (depth === 0) parts.push(plain, text.slice((unclosedAt = start)));
        plain = '';
      } else {
        if (open === 0 && (character === brackets[1] || character === separator)) break;
        if (character === brackets[0]) open++;
        if (character === brackets[1]) open--;
        plain += character;
        at++;
      }
    }
    return [...parts, plain];
  }

  /** Backslashes mean something only before syntax: there, two give one, and an odd one makes the syntax plain. */
  function readBackslashes(syntax: string): string {
    const start = at;
    while (text[at] === '\\') at++;
    const count = at - start;
    if (at === text.length || !(opensAt(at) || syntax.includes(text[at]!))) return text.slice(start, at);
    return '\\'.repeat(count >> 1) + (count % 2 === 1 ? text[at++]! : '');
  }

  const template = readParts(0, '', '');
  return { template, unclosedAt };
}
