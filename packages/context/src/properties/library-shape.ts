import { ANY, commonShape, type Shape, shapeOfChoices } from './shape.js';

/** The members by which zod 3, zod 4 and valibot describe a schema. */
export interface Described {
  def?: Described;
  _def?: Described;
  /** The name of its kind; in a brand of zod 3, the inner schema. */
  type?: string | Described;
  typeName?: string;
  effect?: { type: string };
  coerce?: boolean;
  innerType?: Described;
  in?: Described;
  wrapped?: Described;
  schema?: Described;
  getter?: () => Described;
  shape?: Record<string, Described>;
  entries?: Record<string, Described>;
  catchall?: Described;
  rest?: Described;
  element?: Described;
  item?: Described;
  items?: Described[];
  valueType?: Described;
  value?: Described;
  values?: object;
  literal?: unknown;
  options?: Described[];
  left?: Described;
  right?: Described;
}

/** What a schema of zod or valibot takes in. That of an unknown kind is `any`. */
export function shapeOfDescribed(schema: Described | undefined, required = true): Shape {
  if (!schema) return ANY;
  const definition = definitionOf(schema);
  if (definition.effect?.type === 'preprocess') return ANY;
  const kind = kindOf(schema);
  const inner = definition.innerType ?? definition.in ?? definition.wrapped ?? definition.schema;
  if (inner) return shapeOfDescribed(inner, required && /^(?:pipe|pipeline|effects|readonly)$/.test(kind));
  const rest = (): Shape => shapeOfDescribed(definition.catchall ?? definition.rest);
  switch (kind.replace(/^(?:loose|strict)_|_with_rest$/, '')) {
    case 'string':
      return { kind: 'text' };
    case 'number':
      return { kind: 'number' };
    case 'boolean':
      return { kind: 'boolean', coerced: definition.coerce };
    case 'literal':
    case 'enum':
    case 'nativeenum':
    case 'picklist': {
      const { values, entries, options, literal, value } = definition;
      return shapeOfChoices(Object.values(values ?? entries ?? options ?? [literal ?? value]));
    }
    case 'branded':
      return shapeOfDescribed(definition.type as Described, required);
    case 'lazy':
      // One of valibot may choose by its input.
      return definition.getter?.length === 0 ? shapeOfDescribed(definition.getter(), false) : ANY;
    case 'array':
      return { kind: 'list', item: () => shapeOfDescribed(schema.element ?? definition.element ?? definition.item) };
    case 'tuple':
      return { kind: 'list', item: (index) => shapeOfDescribed(definition.items?.[index] ?? definition.rest) };
    case 'record':
      return { kind: 'map', item: () => shapeOfDescribed(definition.valueType ?? definition.value) };
    case 'union':
    case 'discriminatedunion':
    case 'variant':
    case 'intersection':
    case 'intersect': {
      const parts = definition.options ?? [definition.left!, definition.right!];
      const settable = parts.filter((part) => !/^(?:null|undefined)$/.test(kindOf(part)));
      return commonShape(settable.map((part) => shapeOfDescribed(part)));
    }
    case 'object': {
      const members = schema.shape ?? definition.shape ?? schema.entries ?? {};
      const fields = Object.keys(members).map((field) => [field, () => shapeOfDescribed(members[field])] as const);
      return { kind: 'object', fields: new Map(fields), open: true, others: rest, required };
    }
    default:
      return ANY;
  }
}

function definitionOf(schema: Described): Described {
  return schema.def ?? schema._def ?? schema;
}

function kindOf(schema: Described): string {
  const { typeName, type } = definitionOf(schema);
  return typeName?.slice('Zod'.length).toLowerCase() ?? (typeof type === 'string' ? type : '');
}
