import type * as Yaml from 'yaml';
import { quote } from '../../../support/index.js';
import { fileError } from '../config-error.js';
import { plainIndentation } from './decode-text.js';
import { LIMITS } from '../limits.js';
import { BUILD_TOKEN, BUILD_TOKEN_PROBLEM } from '../suspect-values.js';
import { childKey, type SourceBuilder } from '../source-builder.js';

const QUOTE_IT = 'If it is text, such as a cron expression, quote it: key: "*/5 * * * * *".';
const ALIAS = `a value that starts with * is a YAML alias, and no such anchor comes before it. ${QUOTE_IT}`;
const INDENTATION = 'Indent keys of one level alike, follow each key by ": ", and if a value contains ": ", quote it.';

// The library's own messages can quote the file.
const PROBLEMS: Partial<Record<Yaml.ErrorCode, string>> = {
  TAB_AS_INDENT: 'YAML does not allow tabs as indentation. Indent with spaces.',
  BAD_DQ_ESCAPE: 'a backslash in double quotes starts an unknown escape. Write \\\\, or use single quotes.',
  BAD_SCALAR_START: `a value starts with a character that YAML reserves. ${QUOTE_IT}`,
  BAD_INDENT: `the indentation is uneven, or a bracket is not closed. ${INDENTATION}`,
  BLOCK_AS_IMPLICIT_KEY: `a value runs into another key. ${INDENTATION}`,
  MULTILINE_IMPLICIT_KEY: `a key has no colon, or is indented wrongly. ${INDENTATION}`,
  MISSING_CHAR: 'a closing quote, bracket, comma, colon or space is missing here or above. Add it.',
};

/** Reads each document of a YAML file. Scalars stay as written: `010`, `1.10` and `no` are text. */
export async function readYaml(source: string, builder: SourceBuilder): Promise<void> {
  const yaml = await import('yaml');
  const text = plainIndentation(source).replace(/^( *(?:- +)?[\w.-]+:| *-)\u00a0+/gm, '$1 ');
  checkSize(yaml, text, builder);
  const lines = new yaml.LineCounter();
  const lineAt = (offset: number): number => lines.linePos(offset).line;

  // The parser is driven by hand so that deep nesting is refused before it costs time or stack.
  function* tokens(): Generator<Yaml.CST.Token> {
    const parser = new yaml.Parser(lines.addNewLine);
    lines.addNewLine(0);
    for (const lexeme of new yaml.Lexer().lex(text)) {
      for (const token of parser.next(lexeme)) {
        yield token;
        // Only the first error is reported, and collecting a million takes long.
        if (token.type === 'error') return;
      }
      if (parser.stack.length > LIMITS.depth + 2) throw builder.tooDeep(lineAt(parser.offset));
    }
    yield* parser.end();
  }

  // The library's check for repeated keys takes quadratic time.
  for (const document of new yaml.Composer({ schema: 'failsafe', uniqueKeys: false }).compose(tokens(), true)) {
    const [error] = document.errors;
    if (error) {
      const line = lineAt(error.pos[0]);
      const unquoted = text.split('\n')[line - 1]?.replace(/["'].*/, '') ?? '';
      if (unquoted.startsWith('```')) throw fileError(builder.originAt(line), 'this is a Markdown fence. Remove it.');
      if (error.code === 'BAD_SCALAR_START' && BUILD_TOKEN.test(unquoted)) {
        throw fileError(builder.originAt(line), `the value ${BUILD_TOKEN_PROBLEM} If it is text, quote it.`);
      }
      const isAlias = /(?:^|:|-) *\*/.test(unquoted);
      const other = `invalid YAML (${error.code.toLowerCase().replaceAll('_', ' ')}). Check the line. ${QUOTE_IT}`;
      const problem = isAlias && error.code !== 'TAB_AS_INDENT' ? ALIAS : (PROBLEMS[error.code] ?? other);
      throw fileError(builder.originAt(line), problem);
    }
    builder.startDocument();
    flattenDocument(yaml, document, builder, lineAt);
  }
}

/** Refuses too many values by their punctuation, which takes a small part of the time that parsing them would. */
function checkSize(yaml: typeof Yaml, text: string, builder: SourceBuilder): void {
  if (text.length <= LIMITS.nodes) return;
  // Apart, because one value can have several of them.
  const counts = new Map(['-', ':', '?', ',', '[', '{', '---', '...'].map((mark) => [mark, 0]));
  let scalars = 0;
  let line = 1;
  for (const lexeme of new yaml.Lexer().lex(text)) {
    const count = counts.get(lexeme);
    if (/^["'*]/.test(lexeme) || lexeme === yaml.CST.SCALAR) scalars++;
    // Each value may have a key.
    if (count === LIMITS.nodes || scalars > 2 * LIMITS.nodes) throw builder.tooMany(line);
    if (count !== undefined) counts.set(lexeme, count + 1);
    for (let at = lexeme.indexOf('\n'); at >= 0; at = lexeme.indexOf('\n', at + 1)) line++;
  }
}

function flattenDocument(
  yaml: typeof Yaml,
  document: Yaml.Document.Parsed,
  builder: SourceBuilder,
  lineAt: (offset: number) => number,
): void {
  const lineOf = (node: unknown): number => lineAt((yaml.isNode(node) && node.range?.[0]) || 0);
  const fault = (node: unknown, problem: string): Error => fileError(builder.originAt(lineOf(node)), problem);
  const isNull = (node: unknown): boolean =>
    node === null ||
    (yaml.isScalar(node) && node.type === 'PLAIN' && !node.tag && /^(?:|~|null|Null|NULL)$/.test(node.source ?? ''));

  const anchors = new Map<string, Yaml.Node>();
  const targets = new Map<unknown, Yaml.Node>();
  yaml.visit(document, {
    Node(_, node) {
      if (yaml.isAlias(node)) {
        const target = anchors.get(node.source);
        if (!target) throw fault(node, ALIAS);
        targets.set(node, target);
      } else if (node.tag && !node.tag.startsWith('tag:yaml.org,')) {
        throw fault(node, 'a value that starts with ! is a YAML tag, which is not supported. If it is text, quote it.');
      } else if (node.anchor) {
        anchors.set(node.anchor, node);
      }
    },
  });
  const follow = (node: unknown): unknown => targets.get(node) ?? node;

  /** The pairs of a map by name, with those of its `<<` merges that it does not set itself. */
  function pairsOf(map: Yaml.YAMLMap, depth: number): Map<string, Yaml.Pair> {
    const own = new Map<string, Yaml.Pair>();
    const merged = new Map<string, Yaml.Pair>();
    for (const pair of map.items) {
      const key = follow(pair.key);
      if (!yaml.isScalar(key))
        throw fault(pair.key, 'a key is a list or a map. If brackets are part of text, quote it.');
      const name = key.source ?? '';
      if (own.has(name)) throw fault(pair.key, `the key ${quote(name)} appears twice. Keep one, or merge them.`);
      if (name !== '<<' || key.type !== 'PLAIN') {
        own.set(name, pair);
        continue;
      }
      const value = follow(pair.value);
      for (const parent of yaml.isSeq(value) ? value.items.map(follow) : [value]) {
        if (!yaml.isMap(parent))
          throw fault(key, '<< merges maps only. Give it the alias of a map, or a list of those.');
        builder.visit(depth + 1, lineOf(key));
        for (const [inherited, item] of pairsOf(parent, depth + 1)) {
          builder.visit(depth + 1, lineOf(key));
          if (!merged.has(inherited)) merged.set(inherited, item);
        }
      }
    }
    return new Map([...merged, ...own]);
  }

  function flatten(key: string, written: unknown, line: number, depth: number): void {
    builder.visit(depth, line);
    const node = follow(written);
    if (yaml.isMap(node)) {
      for (const [name, pair] of pairsOf(node, depth)) {
        flatten(childKey(key, name), pair.value, lineOf(pair.key), depth + 1);
      }
    } else if (yaml.isSeq(node)) {
      if (node.items.length === 0) builder.add(key, '', line);
      node.items.forEach((item, index) => flatten(`${key}[${index}]`, item, lineOf(item), depth + 1));
    } else if (yaml.isPair(node)) {
      throw fault(node.key, '!!omap and !!pairs are not supported. Remove the tag.');
    } else {
      builder.add(key, yaml.isScalar(node) && !isNull(node) ? (node.source ?? '') : '', line);
    }
  }

  const root = document.contents;
  if (isNull(root)) return;
  if (!yaml.isMap(root))
    throw fault(root, 'expected keys and values. Write "key: value", with a space after the colon.');
  flatten('', root, lineOf(root), 0);
}
