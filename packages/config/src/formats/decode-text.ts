import { isAscii, isUtf8 } from 'node:buffer';
import { quote } from '../../../support/index.js';
import { fileError } from '../config-error.js';

// Bytes 0x80 to 0x9f. Some Node versions' TextDecoder reads Windows-1252 as Latin-1, which has controls there.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
// A common UTF-8 sequence, a byte that Windows-1252 lacks, or more accented letters in a row than Western words have.
const NOT_WESTERN =
  /[\xc2-\xc5\xd0\xd1][\x80-\xbf]|\xe2[\x80-\x82][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]|[\x80-\x9f\xa1-\xff]{4}/;
const RESAVE = 'Save the file as UTF-8.';

/** The text of a configuration file, however it was saved, with `\n` for every line end. */
export function decodeText(bytes: Buffer, name: string, declared?: string): string {
  const text = (declared ? decodeAs(declared, bytes, name) : decode(bytes, name))
    .replace(/\r\n?/g, '\n')
    // Files joined with `cat` have marks in the middle; `copy` on Windows ends them with Ctrl-Z.
    .replace(/^\ufeff+/gm, '')
    // eslint-disable-next-line no-control-regex
    .replace(/\x1a\n?$/, '');
  const zero = text.indexOf('\0');
  if (zero >= 0) {
    const line = text.slice(0, zero).split('\n').length;
    throw fileError(`${name}:${line}`, `there is a zero byte, so this is not text in UTF-8 or UTF-16. ${RESAVE}`);
  }
  const conflict = /^<{7} /m.exec(text);
  if (conflict) {
    const line = text.slice(0, conflict.index).split('\n').length;
    throw fileError(`${name}:${line}`, 'there is a merge conflict. Resolve it and remove the markers.');
  }
  return text;
}

/** The content of a file that is one value, changed as little as can be; nothing if it is not Unicode text. */
export function decodeValue(bytes: Buffer): string | undefined {
  const order = { fffe: 'le', feff: 'be' }[bytes.toString('hex', 0, 2)] as 'le' | 'be' | undefined;
  if (order ? bytes.length % 2 === 1 : !isUtf8(bytes)) return undefined;
  const text = (order ? decodeUtf16(bytes, order, '') : bytes.toString()).replace(/^\ufeff/, '');
  if (text.includes('\0')) return undefined;
  // As in Boot: `echo` ends a password with a line end, but that of a certificate belongs to it.
  return /^([^\r\n]*)(?:\r\n?|\n)$/.exec(text)?.[1] ?? text;
}

/** The code page that an XML declaration names. */
export function declaredEncoding(bytes: Buffer): string | undefined {
  const label = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)/.exec(bytes.toString('latin1', 0, 1000))?.[1];
  return codePageOf(bytes, label);
}

/** The code page to read `bytes` in, if they are said to be in `label`. Unicode needs no label: it shows in them. */
export function codePageOf(bytes: Buffer, label: string | undefined): string | undefined {
  // Editors save as UTF-8 and leave the declaration as it was.
  return !label || /^u(?:tf|cs|nicode)/i.test(label) || (isUtf8(bytes) && !isAscii(bytes)) ? undefined : label;
}

function decodeAs(label: string, bytes: Buffer, name: string): string {
  try {
    const decoder = new TextDecoder(label, { fatal: true });
    return decoder.encoding === 'windows-1252' ? fromWindows1252(bytes.toString('latin1')) : decoder.decode(bytes);
  } catch {
    if (isAscii(bytes)) return bytes.toString();
    throw fileError(
      `${name}:1`,
      `the declared encoding ${quote(label)} is unknown, or not that of the file. ${RESAVE}`,
    );
  }
}

function decode(bytes: Buffer, name: string): string {
  const [first, second] = bytes;
  // Without a mark, UTF-16 shows in the zero half of the first character.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return decodeUtf16(bytes, 'le', name);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return decodeUtf16(bytes, 'be', name);
  if (isUtf8(bytes)) return bytes.toString();
  // Line by line, because a UTF-8 file may have had a line added by a legacy editor.
  return bytes
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '')
    .split(/\r\n?|\n/)
    .map((line, index) => decodeLine(line, `${name}:${index + 1}`))
    .join('\n');
}

/** `line` has one character for each byte. */
function decodeLine(line: string, origin: string): string {
  if (!/[\x80-\xff]/.test(line)) return line;
  const bytes = Buffer.from(line, 'latin1');
  if (isUtf8(bytes)) return bytes.toString();
  if (NOT_WESTERN.test(line) && !/^\s*(?:[#!]|\/\/)/.test(line)) {
    throw fileError(origin, `this line is in an unknown code page, or mixes encodings. ${RESAVE}`);
  }
  return fromWindows1252(line);
}

function fromWindows1252(latin1: string): string {
  return latin1.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]!);
}

function decodeUtf16(bytes: Buffer, order: 'le' | 'be', name: string): string {
  if (bytes.length % 2 === 1)
    throw fileError(name, `it starts as UTF-16, but is cut short or mixes encodings. ${RESAVE}`);
  return (order === 'le' ? bytes : Buffer.from(bytes).swap16()).toString('utf16le');
}

/** Turns no-break spaces in indentation into spaces. Pasted from a web page, they would become part of the key. */
export function plainIndentation(text: string): string {
  return text.replace(/^[ \t\u00a0\u202f]+/gm, (indentation) => indentation.replace(/[^ \t]/g, ' '));
}
