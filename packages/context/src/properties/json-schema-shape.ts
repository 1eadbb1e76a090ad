import { ANY, commonShape, type Shape, shapeOfChoices } from './shape.js';

/** The keywords of JSON Schema 2020-12 that tell a type. */
export interface JsonSchema {
  type?: unknown;
  const?: unknown;
  enum?: unknown[];
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  allOf?: JsonSchema[];
  items?: JsonSchema | boolean;
  prefixItems?: JsonSchema[];
  properties?: Record<string, JsonSchema | boolean>;
  additionalProperties?: JsonSchema | boolean;
  required?: string[];
}

/** What a JSON Schema takes in. References are not followed. */
export function shapeOfJsonSchema(schema: JsonSchema | boolean | undefined, required = true): Shape {
  if (typeof schema !== 'object') return ANY;
  if (schema.enum || 'const' in schema) return shapeOfChoices(schema.enum ?? [schema.const]);
  const types = Array.isArray(schema.type) ? schema.type.map((type: unknown) => ({ ...schema, type })) : undefined;
  const parts = schema.type === undefined ? (schema.anyOf ?? schema.oneOf ?? schema.allOf) : types;
  if (parts) return commonShape(parts.filter(({ type }) => type !== 'null').map((part) => shapeOfJsonSchema(part)));
  const { type, items, prefixItems, properties, additionalProperties } = schema;
  if (type === 'string') return { kind: 'text' };
  if (type === 'number' || type === 'integer') return { kind: 'number' };
  if (type === 'boolean') return { kind: 'boolean' };
  if (type === 'array') return { kind: 'list', item: (index) => shapeOfJsonSchema(prefixItems?.[index] ?? items) };
  if (type !== 'object') return ANY;
  const others = (): Shape => shapeOfJsonSchema(additionalProperties);
  if (!properties) return { kind: 'map', item: others };
  const fields = Object.entries(properties).map(
    ([name, own]) => [name, () => shapeOfJsonSchema(own, schema.required?.includes(name) ?? false)] as const,
  );
  // A schema that is silent on other keys would let a misspelt one through, with no warning.
  return { kind: 'object', fields: new Map(fields), open: additionalProperties !== undefined, others, required };
}
