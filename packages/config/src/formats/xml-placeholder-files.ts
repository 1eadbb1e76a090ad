import type { SourceBuilder } from '../source-builder.js';
import type { XmlElement } from './parse-xml.js';

/** The files that one `<context:property-placeholder>` names, or one bean of the classes behind it. */
export interface PlaceholderFiles {
  /** As written; a later one overrides an earlier one. */
  readonly locations: readonly string[];
  readonly origin: string;
  readonly optional: boolean;
  /** Whether its values override the environment's. */
  readonly overrides: boolean;
  /** Of two that have a key, the one with the lower order gives it. */
  readonly order: number;
  readonly encoding: string | undefined;
}

const CONFIGURER = /\.Property(?:Sources)?PlaceholderConfigurer$/;

/** What `element`, a child of `<beans>`, says about files of values: one description, or none. */
export function placeholderFilesOf(element: XmlElement, builder: SourceBuilder): PlaceholderFiles[] {
  const options = optionsOf(element);
  if (!options) return [];
  if (options.has('propertiesref') || options.has('properties')) {
    builder.warn(element.line, 'values that a bean holds are not read. Put them in a file, and name it in "location".');
  }
  const first = (name: string): string | undefined => options.get(name)?.[0] || undefined;
  return [
    {
      locations: [...(options.get('location') ?? []), ...(options.get('locations') ?? [])],
      origin: builder.originAt(element.line),
      optional: first('ignoreresourcenotfound') === 'true',
      overrides: first('localoverride') === 'true',
      order: Number(first('order')) || (first('order') === '0' ? 0 : Number.MAX_SAFE_INTEGER),
      encoding: first('fileencoding'),
    },
  ];
}

/** The attributes of the element, or the properties of the bean, by names in lower case without hyphens. */
function optionsOf({ local, attributes, children }: XmlElement): Map<string, string[]> | undefined {
  const plain = (name = ''): string => name.replace(/^p:|-/g, '').toLowerCase();
  const isBean = local === 'bean' && CONFIGURER.test(attributes.get('class')?.value ?? '');
  if (!isBean && local !== 'property-placeholder') return undefined;
  return new Map([
    ...[...attributes].map(([name, { value }]): [string, string[]] => [plain(name), [value]]),
    ...children.map((child): [string, string[]] => [plain(child.attributes.get('name')?.value), valuesIn(child)]),
  ]);
}

function valuesIn({ attributes, text, children }: XmlElement): string[] {
  const own = attributes.get('value')?.value ?? text;
  return own === undefined ? children.flatMap(valuesIn) : [own];
}
