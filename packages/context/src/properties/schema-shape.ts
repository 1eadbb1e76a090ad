import { unlessThrows } from '../../../support/index.js';
import type { StandardSchema } from './configuration-properties.js';
import { type JsonSchema, shapeOfJsonSchema } from './json-schema-shape.js';
import { type Described, shapeOfDescribed } from './library-shape.js';
import { ANY, type ObjectShape, type Shape } from './shape.js';

/** What a library may offer beside `validate`. */
interface Standard {
  readonly vendor?: string;
  readonly jsonSchema?: { input(options: { target: string }): JsonSchema };
}

/** What a schema takes in. If it does not show that, the `fields` of the class are the best guess, and stay text. */
export function shapeOfSchema(schema: StandardSchema, fields: ObjectShape): Shape {
  const { vendor, jsonSchema } = schema['~standard'] as Standard;
  const shape =
    vendor === 'zod' || vendor === 'valibot'
      ? shapeOfDescribed(schema as Described)
      : shapeOfJsonSchema(unlessThrows(() => jsonSchema?.input({ target: 'draft-2020-12' })));
  const root = shape.kind === 'object' || shape.kind === 'map' ? shape : asText(fields);
  return root.kind === 'object' ? { ...root, required: true } : root;
}

function asText(shape: Shape): Shape {
  if (shape.kind === 'list' || shape.kind === 'map') return { ...shape, item: () => asText(shape.item(0)) };
  if (shape.kind !== 'object') return ANY;
  const fields = [...shape.fields].map(([name, own]) => [name, () => asText(own())] as const);
  return { kind: 'object', fields: new Map(fields), open: 'wide' };
}
