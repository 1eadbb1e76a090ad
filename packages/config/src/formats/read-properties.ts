import { fileError } from '../config-error.js';
import { plainIndentation } from './decode-text.js';
import { continuesBase64 } from '../secrets.js';
import type { SourceBuilder } from '../source-builder.js';

const DOCUMENT_SEPARATOR = /^[#!]---$/;
const NOT_A_SEPARATOR =
  'this line is next to a comment, so it does not begin a new document. If it should, put blank lines around it.';
// Java would keep the quotes, which people who also write YAML and .env files do not mean.
const QUOTED = /^(?:"[^"]*"|'[^']*')$/;
const OWN_LINE = /^\s*(?:$|[#!]|[\w.[\]-]+\s*[=:])/;

/** Reads a Java properties file, with Spring's `#---` between documents. Blanks at the end of a line do not count. */
export async function readProperties(text: string, builder: SourceBuilder): Promise<void> {
  const { Properties } = await import('properties-file/parser');
  const lines = plainIndentation(text).split('\n');
  builder.checkLines(lines);
  const hasConditions = /config\.activate\./i.test(text);
  for (let index = 0; index < lines.length; index++) {
    const line = index + 1;
    const first = lines[index]!.trimEnd();
    if (DOCUMENT_SEPARATOR.test(first)) {
      // As in Boot, where it may be the rule of a banner.
      const inComment = [lines[index - 1], lines[index + 1]].some((other) => other?.trimStart()[0] === first[0]);
      if (!inComment) builder.startDocument();
      else if (hasConditions) builder.warn(line, NOT_A_SEPARATOR);
    }
    if (/^\s*(?:$|[#!])/.test(first)) continue;
    if (continuesBase64(first, lines[index - 1])) {
      builder.warn(line, 'this looks like more of the value above, and is left out. End each line but the last in \\.');
      continue;
    }
    const entry = [trimLine(lines, index, builder)];
    while (continues(entry.at(-1)!) && index + 1 < lines.length) entry.push(trimLine(lines, ++index, builder));
    let properties;
    try {
      // One entry at a time, since the library's error has no line number.
      properties = new Properties(plainSeparator(entry.join('\n'))).getProperties();
    } catch {
      throw fileError(builder.originAt(line), '\\u needs four hexadecimal digits. For a backslash itself, write \\\\.');
    }
    for (const { key, value, escapedValue } of properties) {
      builder.add(key, QUOTED.test(escapedValue) ? value.slice(1, -1) : value, line);
    }
  }
}

function plainSeparator(entry: string): string {
  return entry.replace(/^\s*[\w.[\]-]+[ \t\u00a0]*[=:][ \t\u00a0]*/, (start) => start.replaceAll('\u00a0', ' '));
}

function continues(line: string): boolean {
  let start = line.length;
  while (line[start - 1] === '\\') start--;
  return (line.length - start) % 2 === 1;
}

/** A backslash before trailing blanks is an escaped space or an untidy continuation: the next line tells which. */
function trimLine(lines: readonly string[], index: number, builder: SourceBuilder): string {
  const line = lines[index]!;
  const trimmed = line.trimEnd();
  const next = lines[index + 1] ?? '';
  if (trimmed === line || !continues(trimmed) || !OWN_LINE.test(next)) return trimmed;
  if (!/^\s+[^\s#!]/.test(next)) return line.slice(0, trimmed.length + 1);
  throw fileError(
    builder.originAt(index + 1),
    'blanks follow the last backslash, so the next line may or may not continue this one. ' +
      'Remove them to continue, or write \\u0020 for a final space.',
  );
}
