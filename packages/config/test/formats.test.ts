import { inspect } from 'node:util';
import fc from 'fast-check';
import { ConfigError } from '../index.js';
import { failure, load, valuesOf } from './fixtures.js';

const [YAML, JSON_FILE, PROPERTIES, ENV] = ['application.yml', 'application.json', 'application.properties', '.env'];

describe.each([
  [YAML, '# note\na:\n  cron: 0 0 9 ? * MON#2\n  name: café €\n'],
  [JSON_FILE, '{\n  "a": {\n    "cron": "0 0 9 ? * MON#2",\n    "name": "café €"\n  }\n}\n'],
  [PROPERTIES, '# note\na.cron=0 0 9 \\\n  ? * MON#2\na.name=café €\n'],
  [ENV, '# note\na.cron=0 0 9 ? * MON#2\na.name="café €"\n'],
])('%s gives the same values', (name, text) => {
  test.each([
    ['clean', text],
    ['with a byte-order mark', `\ufeff${text}`],
    ['in UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['in UTF-16BE', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['in UTF-16 without a mark', Buffer.from(text, 'utf16le')],
    ['in Windows-1252', Buffer.from(text.replace('€', '\x80'), 'latin1')],
    ['with CRLF', text.replaceAll('\n', '\r\n')],
    ['with CR', text.replaceAll('\n', '\r')],
    ['with trailing blanks', text.replaceAll('\n', ' \t\n')],
    ['indented with no-break spaces', text.replace(/^ +/gm, (blanks) => '\u00a0'.repeat(blanks.length))],
    ['with Ctrl-Z at the end', `${text}\x1a`],
  ])('%s', async (_, content) => {
    expect(await valuesOf(name, content)).toEqual({ 'a.cron': '0 0 9 ? * MON#2', 'a.name': 'café €' });
  });
});

test.each([
  [YAML, 'a: 010\nb: 1.10\nc: no\nd: !!int 0x1F\n010: 1e3', { a: '010', b: '1.10', c: 'no', d: '0x1F', '010': '1e3' }],
  [YAML, 'a:\nb: ~\nc: "null"\nd: []', { a: '', b: '', c: 'null', d: '' }],
  [YAML, 'a:\n  - x\n  - b: y', { 'a[0]': 'x', 'a[1].b': 'y' }],
  [YAML, 'a: &a {x: 1, y: 1}\nb: {y: 2, <<: *a}', { 'a.x': '1', 'a.y': '1', 'b.x': '1', 'b.y': '2' }],
  [YAML, 'a:\u00a0${b:1}\nc: $<d:0 0 * * * *>', { a: '${b:1}', c: '$<d:0 0 * * * *>' }],
  [YAML, '# nothing', {}],
  [ENV, Buffer.from('# \xcf\xf0\xe8\xe2\xe5\xf2\nA=\xe9\nB=\xc3\xa9', 'latin1'), { A: 'é', B: 'é' }],
  [PROPERTIES, 'a="x y"\nb=\\"x"\nc="x" "y"', { a: 'x y', b: '"x"', c: '"x" "y"' }],
  [
    JSON_FILE,
    '{"a":[1.10,9007199254740993,null,], // note\n}',
    { 'a[0]': '1.10', 'a[1]': '9007199254740993', 'a[2]': '' },
  ],
  [JSON_FILE, '{"a":"0\t1 \\u00e9\\\\"}', { a: '0\t1 é\\' }],
  [PROPERTIES, 'a : caf\\u00e9\n! note \\\nb c\nd\\:e=\\\\\nf=g', { a: 'café', b: 'c', 'd:e': '\\', f: 'g' }],
  [PROPERTIES, 'a=x\\ \nb\u00a0=\u00a0y', { a: 'x ', b: 'y' }],
  [ENV, 'export A = 1 # note\nB="x # y" # "z"\nC=\nD= # note\nE=#fff', { A: '1', B: 'x # y', C: '', D: '', E: '#fff' }],
  [ENV, 'A="1\nB=2"\nC=\'x\\ny\'\nD="x\\ny"\nE=it\'s', { A: '1\nB=2', C: 'x\\ny', D: 'x\ny', E: "it's" }],
  [ENV, 'A="{"a":1}"\nB="C:\\dir\\"\nC=""', { A: '{"a":1}', B: 'C:\\dir\\', C: '' }],
])('%s reads %j', async (name, text, expected) => {
  expect(await valuesOf(name, text)).toEqual(expected);
});

test.each([
  [YAML, '__proto__:\n  polluted: x', '__proto__.polluted'],
  [JSON_FILE, '{"__proto__":{"polluted":"x"}}', '__proto__.polluted'],
  [PROPERTIES, '__proto__=x', '__proto__'],
  [ENV, '__proto__="x"', '__proto__'],
])('__proto__ is plain data in %s', async (name, text, key) => {
  expect((await load({ [name]: text })).get(key)).toBe('x');
  expect({}.polluted).toBeUndefined();
});

test.each([
  [YAML, 'p: hunter2\ncron: */5 * * * * *', 'quote it'],
  [YAML, 'p: hunter2\ncron: * * * * *', 'quote it'],
  [YAML, 'p: hunter2\ncron: @daily', 'quote it'],
  [YAML, 'p: hunter2\ncron: -', 'quote it'],
  [YAML, 'a: 1\np: *hunter2', 'quote it'],
  [YAML, 'a: 1\np: !hunter2', 'quote it'],
  [YAML, 'a:\n\tp: hunter2', 'Indent with spaces'],
  [YAML, 'p: hunter2\np: b', '"p" appears twice'],
  [YAML, '\np=hunter2', 'expected keys and values'],
  [YAML, '\n```yaml\np: hunter2\n```', 'Markdown fence'],
  [YAML, 'p: hunter2\n<<<<<<< HEAD', 'merge conflict'],
  [JSON_FILE, '{"a":1,\n"p":hunter2}', 'double quotes'],
  [JSON_FILE, '{"p":"hunter2"\n"a":1}', 'expected ","'],
  [JSON_FILE, '{"p":"hunter2",\n"p":1}', 'appears twice'],
  [JSON_FILE, '{"p":"hunter2",\n"a":1', 'ends early'],
  [PROPERTIES, 'p=hunter2\ndir=C:\\users', 'four hexadecimal digits'],
  [PROPERTIES, '\np=hunter2\\ \n  b=c', 'blanks follow'],
  [ENV, Buffer.from('P=hunter2\nA=\xcf\xf0\xe8\xe2\xe5\xf2', 'latin1'), 'unknown code page'],
  [ENV, Buffer.from('P=hunter2\nA=\xe9 \xc3\xa9', 'latin1'), 'mixes encodings'],
  [ENV, 'A=1\nP hunter2', 'not KEY=value'],
  [ENV, 'A=1\nP="hunter2\nB="x"', 'is not closed'],
  [ENV, 'P=hunter2\nB\0=\0', 'Save the file as UTF-8'],
])('%s with %j is refused by line, without showing a value', async (name, text, cause) => {
  const error = await failure(() => load({ [name]: text }));
  expect(error.code).toBe('ERR_CONFIG_FILE');
  expect(error.message).toContain(`${name}:2: `);
  expect(error.message).toContain(cause);
  expect(inspect(error)).not.toContain('hunter2');
});

const multiplied = (use) =>
  Array.from({ length: 12 }, (_, n) => `k${n}: &k${n} ${n ? use(`*k${n - 1},`.repeat(9)) : '{a: 1}'}`).join('\n');

test.each([
  ['a large file', ENV, '#'.repeat(1024 * 1024 + 1)],
  ['a long key', PROPERTIES, `${'k'.repeat(1001)}=1`],
  ['deep YAML', YAML, `a: ${'['.repeat(500_000)}`],
  ['a long list', YAML, `a: [${'1,'.repeat(500_000)}]`],
  ['a long list without commas', YAML, `a: [${'"" '.repeat(300_000)}]`],
  ['endless documents', YAML, '---\n'.repeat(250_000)],
  ['a long .env', ENV, 'a=\n'.repeat(300_000)],
  ['long properties', PROPERTIES, 'a\n'.repeat(500_000)],
  ['deep JSON', JSON_FILE, `{"a":${'['.repeat(500_000)}`],
  ['an alias of itself', YAML, 'a: &a [*a]'],
  ['a merge of itself', YAML, 'a: &a {<<: *a}'],
  ['multiplying aliases', YAML, multiplied((aliases) => `[${aliases}]`)],
  ['multiplying merges', YAML, multiplied((aliases) => `{<<: [${aliases}]}`)],
])('%s is past the limits', async (_, name, text) => {
  expect((await failure(() => load({ [name]: text }))).code).toBe('ERR_CONFIG_LIMIT');
});

test.each([YAML, JSON_FILE, PROPERTIES, ENV])('any %s loads or gives a ConfigError', async (name) => {
  const unit = fc.constantFrom(
    ...'ab:= \n\n"\'\\{}[],#-?|',
    ': ',
    '&a ',
    '*a',
    '<<: ',
    '---\n',
    '!!set ',
    '\\u',
    '{"a":',
  );
  const content = fc.oneof(fc.string({ unit, maxLength: 20 }), fc.uint8Array().map(Buffer.from));
  const property = fc.asyncProperty(content, (text) =>
    load({ [name]: text }).then(
      () => true,
      (error) => error instanceof ConfigError,
    ),
  );
  await fc.assert(property, { seed: 3, numRuns: 300 });
});
