import { quote } from '../../../support/index.js';
import { fileError } from '../config-error.js';
import { continuesBase64 } from '../secrets.js';
import type { SourceBuilder } from '../source-builder.js';

const ASSIGNMENT = /^(?:export\s+)?([\p{L}\p{N}_.[\]-]+)(?:\s*=|:(?=\s|$))(.*)$/su;

/**
 * Reads a `.env` file. dotenv interprets quoted values. Entries are told apart here, because dotenv knows no line
 * numbers, drops what it cannot read, and would cut `MON#2` down to `MON`.
 */
export async function readDotenv(text: string, builder: SourceBuilder): Promise<void> {
  const { default: dotenv } = await import('dotenv');
  const lines = text.split('\n');
  builder.checkLines(lines);
  for (let index = 0; index < lines.length; index++) {
    const content = lines[index]!.trimStart();
    if (content === '' || content.startsWith('#')) continue;
    const line = index + 1;
    const [, key, rest = ''] = ASSIGNMENT.exec(content) ?? [];
    if (key === undefined) {
      throw fileError(
        builder.originAt(line),
        'this line is not KEY=value. Correct it, or start it with # as a comment.',
      );
    }
    if (continuesBase64(content, lines[index - 1])) {
      builder.warn(line, 'this looks like more of the value above, and is left out. Put that value on one line.');
      continue;
    }
    const value = rest.trimStart();
    if (!/^["'`]/.test(value)) {
      const comment = rest.search(/\s#/);
      builder.add(key, (comment < 0 ? rest : rest.slice(0, comment)).trim(), line);
      continue;
    }
    const quoted = quotedLines(value, lines, index);
    if (!quoted) {
      throw fileError(
        builder.originAt(line),
        `the quote that opens the value of ${quote(key)} is not closed at its end. ` +
          'Close it, or put the whole value in another kind of quotes.',
      );
    }
    builder.add(key, dotenv.parse(`value=${quoted.join('\n')}`).value ?? '', line);
    index += quoted.length - 1;
  }
}

/** The lines of the quoted value that begins with `first` on line `index`, from quote to quote. */
function quotedLines(first: string, lines: readonly string[], index: number): string[] | undefined {
  const mark = first[0]!;
  const unescaped = new RegExp(`(?<!\\\\)${mark}`);
  const closing = new RegExp(`${mark}\\s*(?:#|$)`);
  const taken: string[] = [];
  for (let at = index; at < lines.length; at++) {
    const opening = at === index ? mark : '';
    const body = at === index ? first.slice(1) : lines[at]!;
    const next = body.search(unescaped);
    // Only the first quote may close, so that a forgotten one cannot swallow the entries below.
    let end = next >= 0 && body.slice(next).search(closing) === 0 ? next : -1;
    // dotenv also takes "{"a":1}" and "C:\dir\" on one line.
    if (end < 0 && at === index && !body.includes('#')) end = body.search(closing);
    if (end >= 0) return [...taken, opening + body.slice(0, end + 1)];
    if (next >= 0) return undefined;
    taken.push(opening + body);
  }
  return undefined;
}
