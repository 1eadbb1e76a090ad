import { EXECUTORS, SCHEDULERS, SETTINGS, type Table, TASKS } from '../../src/setting-table.js';
import { type KeyDescription, TASK_KEYS } from './task-schema-table.js';
import type { Schema } from '../../src/value-kinds.js';

/** Stands for any name in a key. */
const NAME = '*';

interface Node {
  leaf?: KeyDescription;
  readonly children: Map<string, Node>;
}

/** The content of schema.json. */
export function settingsSchema(): Schema {
  const root: Node = { children: new Map() };
  const add = (prefix: string, keys: Readonly<Record<string, KeyDescription>>): void => {
    for (const [key, leaf] of Object.entries(keys)) {
      let node = root;
      for (const part of `${prefix}${key}`.split('.')) {
        if (!node.children.has(part)) node.children.set(part, { children: new Map() });
        node = node.children.get(part)!;
      }
      node.leaf = leaf;
    }
  };
  add('', describe(SETTINGS));
  for (const { prefix, rows } of [SCHEDULERS, EXECUTORS]) add(`${prefix}.${NAME}.`, describe(rows));
  add(`${TASKS}.${NAME}.`, TASK_KEYS);

  const definitions: Record<string, Schema> = {
    placeholder: { type: 'string', pattern: '\\$(\\{.+\\}|<.+>)' },
    empty: { type: ['string', 'null'], pattern: '^\\s*$' },
  };
  const refer = (id: string): Schema => ({ $ref: `#/definitions/${id}` });
  const define = (node: Node, id: string): Schema => {
    const forms = node.leaf ? [...node.leaf.forms, refer('placeholder'), refer('empty')] : [];
    // Spring's way to say that there is none.
    if (/\.initial-delay(-string)?$/.test(id)) forms.push({ enum: [-1, '-1'] });
    if (node.children.size > 0) forms.push(sectionOf(node, id));
    definitions[id] = node.leaf ? { description: node.leaf.description, anyOf: forms } : forms[0]!;
    return refer(id);
  };
  const sectionOf = ({ children }: Node, id: string): Schema => {
    const type = ['object', 'null'];
    const named = children.get(NAME);
    // A key with dots holds several levels in one, and is left to the application to check. A name may have dots too.
    const patternProperties: Record<string, Schema> = { '[.[]': {} };
    if (named) {
      const options = [...named.children.keys()].flatMap((name) => [name, camelCase(name)]);
      return {
        type,
        patternProperties: { [`\\.(${[...new Set(options)].join('|')})($|[.[])`]: {} },
        additionalProperties: define(named, `${id}.each`),
      };
    }
    const properties: Record<string, Schema> = {};
    for (const [name, child] of children) {
      properties[name] = define(child, `${id}.${name}`);
      // As a pattern, so that an editor accepts both spellings and offers one.
      const camel = camelCase(name);
      if (camel !== name) patternProperties[`^${camel}$`] = properties[name];
    }
    // Directly under `task`, an application may have keys of its own.
    return { type, properties, patternProperties, additionalProperties: id === 'task' };
  };
  const task = define(root.children.get('task')!, 'task');
  const dotted = Object.keys(definitions).filter((id) => id.startsWith('task') && !id.includes('.each'));
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Settings of inversify-scheduling',
    properties: { task, spring: { properties: { task } } },
    patternProperties: Object.fromEntries(
      dotted.map((id) => [`^(spring\\.)?${id.replaceAll('.', '\\.')}$`, refer(id)]),
    ),
    definitions,
  };
}

function describe(rows: Table): Record<string, KeyDescription> {
  const described = Object.entries(rows).map(([key, { kind, description, byDefault }]) => [
    key,
    { forms: kind.forms, description: byDefault ? `${description}. Default: ${byDefault}` : description },
  ]);
  return Object.fromEntries(described) as Record<string, KeyDescription>;
}

function camelCase(name: string): string {
  return name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
}
