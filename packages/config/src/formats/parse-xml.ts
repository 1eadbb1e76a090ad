import { fileError } from '../config-error.js';
import { plainIndentation } from './decode-text.js';
import type { SourceBuilder } from '../source-builder.js';

/** An element, with the lines that messages need. */
export interface XmlElement {
  /** As written, with its prefix. */
  readonly name: string;
  readonly local: string;
  readonly uri: string;
  readonly line: number;
  /** By name as written; values are trimmed. */
  readonly attributes: ReadonlyMap<string, { readonly uri: string; readonly value: string; readonly line: number }>;
  readonly children: XmlElement[];
  /** Where the first text directly inside it is. */
  textLine?: number;
  /** That text, trimmed. */
  text?: string;
}

/** The root element of a document. No DTD is read and no entity is expanded, other than XML's own five. */
export async function parseXml(source: string, builder: SourceBuilder): Promise<XmlElement> {
  const { SaxesParser } = await import('saxes');
  const parser = new SaxesParser({ xmlns: true });
  const fault = (problem: string, line = parser.line): Error => fileError(builder.originAt(line), problem);
  const linesIn = (text: string): number => text.split('\n').length - 1;
  const open: XmlElement[] = [];
  const attributeLines = new Map<string, number>();
  let root: XmlElement | undefined;
  let line = 1;

  parser.on('error', ({ message }) => {
    const problem = message.replace(/^\d+:\d+: |\.$/g, '').slice(0, 200);
    const fix = /entity/.test(problem) ? 'Write & as &amp;, and other characters as themselves.' : 'Correct it.';
    throw fault(`invalid XML here or above (${problem}). ${fix}`);
  });
  parser.on('doctype', (doctype) => {
    if (!doctype.includes('[')) return;
    const problem = 'a DOCTYPE cannot declare entities or anything else. Remove it, and use ${key} placeholders.';
    throw fault(problem, parser.line - linesIn(doctype));
  });
  parser.on('opentagstart', () => {
    // The character after the name has been read, and may have been a line end.
    line = parser.column === 0 ? parser.line - 1 : parser.line;
    builder.visit(open.length, line);
    attributeLines.clear();
  });
  parser.on('attribute', ({ name }) => {
    builder.visit(open.length, parser.line);
    attributeLines.set(name, parser.line);
  });
  parser.on('opentag', ({ name, local, uri, attributes }) => {
    const described = Object.values(attributes).map(
      ({ name, uri, value }) => [name, { uri, value: value.trim(), line: attributeLines.get(name)! }] as const,
    );
    const element = { name, local, uri, line, attributes: new Map(described), children: [] };
    open.at(-1)?.children.push(element);
    open.push(element);
    root ??= element;
  });
  parser.on('closetag', () => void open.pop());
  parser.on('text', (text) => {
    const parent = open.at(-1);
    if (!parent || text.trim() === '') return;
    parent.textLine ??= parser.line - linesIn(text.trimStart());
    parent.text ??= text.trim();
  });

  // Blank lines before the declaration are forbidden, but harmless.
  parser.write(plainIndentation(source).replace(/^(\s+)(<\?xml\s[^>]*>)/, '$2$1')).close();
  return root!;
}
