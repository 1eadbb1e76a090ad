import { quote } from '../../../support/index.js';
import { fileError } from '../config-error.js';
import { childKey, type SourceBuilder } from '../source-builder.js';

const TOKEN = /\s+|\/\/.*|\/\*[^]*?\*\/|("(?:[^"\\\n]|\\.)*"|[\w.+-]+|[^])/y;
const LITERAL = /^(?:true|false|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)$/;

/**
 * Reads JSON, with comments and trailing commas. `JSON.parse` only decodes strings: on the whole file it would lose
 * line numbers and the spelling of numbers, and quote neighbouring values in its errors.
 */
export function readJson(text: string, builder: SourceBuilder, { skipNull = false } = {}): void {
  let offset = 0;
  let line = 1;
  /** The current token; empty at the end. */
  let token = '';

  const expected = (what: string): Error =>
    fileError(builder.originAt(line), `invalid JSON: ${token === '' ? 'the file ends early; ' : ''}expected ${what}.`);

  function advance(): void {
    for (token = ''; token === '' && offset < text.length;) {
      TOKEN.lastIndex = offset;
      const [all, significant = ''] = TOKEN.exec(text)!;
      offset += all.length;
      token = significant;
      if (token === '') line += all.split('\n').length - 1;
    }
  }

  function take(punctuation: string): boolean {
    if (token !== punctuation) return false;
    advance();
    return true;
  }

  function readString(what: string): string {
    if (!token.startsWith('"')) throw expected(what);
    let value: string;
    try {
      value = JSON.parse(token.replace(/\\.|\t/g, (found) => (found === '\t' ? '\\t' : found))) as string;
    } catch {
      throw expected('a string that is closed on its line, with \\\\ for each backslash');
    }
    advance();
    return value;
  }

  function readItems(closer: string, readItem: (index: number) => void): void {
    for (let index = 0; !take(closer); index++) {
      readItem(index);
      if (!take(',') && token !== closer) throw expected(`"," or "${closer}"`);
    }
  }

  function readValue(key: string, depth: number): void {
    const start = line;
    builder.visit(depth, start);
    if (take('{')) {
      const names = new Set<string>();
      readItems('}', () => {
        const origin = builder.originAt(line);
        const name = readString('a key in double quotes');
        if (names.has(name)) throw fileError(origin, `the key ${quote(name)} appears twice. Keep one, or merge them.`);
        names.add(name);
        if (!take(':')) throw expected('":" after the key');
        readValue(childKey(key, name), depth + 1);
      });
    } else if (take('[')) {
      if (token === ']') builder.add(key, '', start);
      readItems(']', (index) => readValue(`${key}[${index}]`, depth + 1));
    } else if (token === 'null' || LITERAL.test(token)) {
      if (token !== 'null') builder.add(key, token, start);
      else if (!skipNull) builder.add(key, '', start);
      advance();
    } else {
      builder.add(key, readString('a value; put text in double quotes'), start);
    }
  }

  advance();
  if (token === '') return;
  if (!token.startsWith('{')) throw expected('an object of keys and values, starting with "{"');
  readValue('', 0);
  if (token !== '') throw expected('nothing after the closing "}"');
}
