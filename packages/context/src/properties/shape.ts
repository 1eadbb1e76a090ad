import { isRecord } from '../../../support/index.js';

/** What the keys at some place are read as. Parts are made on demand, since objects and schemas may hold themselves. */
export type Shape =
  /** `any` takes its form from the keys. `other` is a type that only a schema can make of text. */
  | { readonly kind: 'text' | 'number' | 'boolean' | 'any' | 'other' }
  | { readonly kind: 'list'; readonly item: () => Shape }
  | { readonly kind: 'map'; readonly item: () => Shape }
  | ObjectShape;

export interface ObjectShape {
  readonly kind: 'object';
  readonly fields: ReadonlyMap<string, () => Shape>;
  /** Whether the keys that are no field are kept, for a schema to judge; if `wide`, variables too. */
  readonly open?: boolean | 'wide';
  /** Whether a schema needs it even if no key is set. */
  readonly required?: boolean;
}

export const ANY: Shape = { kind: 'any' };

/** The fields and setters of an object, each with the type of its present value. */
export function shapeOfFields(object: object): ObjectShape {
  const names = Object.keys(object);
  for (let link = Object.getPrototypeOf(object) as object | null; link && Object.getPrototypeOf(link);) {
    for (const [name, { set }] of Object.entries(Object.getOwnPropertyDescriptors(link))) if (set) names.push(name);
    link = Object.getPrototypeOf(link) as object;
  }
  const fields = names.map((name) => [name, () => shapeOfDefault(Reflect.get(object, name))] as const);
  return { kind: 'object', fields: new Map(fields) };
}

function shapeOfDefault(value: unknown): Shape {
  if (value === undefined || value === null) return ANY;
  if (typeof value === 'string') return { kind: 'text' };
  if (typeof value === 'number') return { kind: 'number' };
  if (typeof value === 'boolean') return { kind: 'boolean' };
  if (Array.isArray(value)) return { kind: 'list', item: () => shapeOfDefault(value[0]) };
  if (!isRecord(value)) return { kind: 'other' };
  const shape = shapeOfFields(value);
  return shape.fields.size > 0 ? shape : { kind: 'map', item: () => ANY };
}

/** The members by which zod 3, zod 4 and valibot describe a schema. */
interface Described {
  def?: Described;
  _def?: Described;
  type?: unknown;
  typeName?: string;
  effect?: { type: string };
  innerType?: Described;
  in?: Described;
  wrapped?: Described;
  schema?: Described;
  shape?: Record<string, Described>;
  entries?: Record<string, Described>;
  element?: Described;
  item?: Described;
  valueType?: Described;
  value?: Described;
}

/** What a schema takes in. Standard Schema does not tell, so that of an unknown library or kind is `any`. */
export function shapeOfSchema(schema: Described | undefined, required = true): Shape {
  const definition = schema?.def ?? schema?._def ?? schema;
  if (!schema || !definition || definition.effect?.type === 'preprocess') return ANY;
  const name = definition.typeName?.slice('Zod'.length).toLowerCase() ?? definition.type;
  const type = typeof name === 'string' ? name : '';
  const inner = definition.innerType ?? definition.in ?? definition.wrapped ?? definition.schema;
  if (inner) return shapeOfSchema(inner, required && /^(?:pipe|pipeline|effects|readonly)$/.test(type));
  if (type === 'string') return { kind: 'text' };
  if (type === 'number' || type === 'boolean') return { kind: type };
  if (type === 'array') {
    return { kind: 'list', item: () => shapeOfSchema(schema.element ?? definition.element ?? definition.item) };
  }
  if (type === 'record') return { kind: 'map', item: () => shapeOfSchema(definition.valueType ?? definition.value) };
  const members = type.includes('object') ? (schema.shape ?? schema.entries) : undefined;
  if (!members) return ANY;
  const fields = Object.keys(members).map((field) => [field, () => shapeOfSchema(members[field])] as const);
  return { kind: 'object', fields: new Map(fields), open: true, required };
}
