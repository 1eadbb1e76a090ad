import { isRecord } from '../../../support/index.js';

/** What the keys at some place are read as. Parts are made on demand, since objects and schemas may hold themselves. */
export type Shape =
  /** `any` takes its form from the keys. `other` is a type that only a schema can make of text. */
  | { readonly kind: 'text' | 'number' | 'any' | 'other' }
  /** `coerced` if a schema would take any other text for `true`. */
  | { readonly kind: 'boolean'; readonly coerced?: boolean }
  | { readonly kind: 'list'; readonly item: (index: number) => Shape }
  | { readonly kind: 'map'; readonly item: () => Shape }
  | ObjectShape;

export interface ObjectShape {
  readonly kind: 'object';
  readonly fields: ReadonlyMap<string, () => Shape>;
  /** Whether the keys that are no field are kept, for a schema to judge; if `wide`, variables too. */
  readonly open?: boolean | 'wide';
  /** What those keys are read as. */
  readonly others?: () => Shape;
  /** Whether a schema needs it even if no key is set. */
  readonly required?: boolean;
}

export const ANY: Shape = { kind: 'any' };

/** The fields and setters of an object, each with the type of its present value. */
export function shapeOfFields(object: object, { except }: { except?: (value: unknown) => boolean } = {}): ObjectShape {
  const names = Object.keys(object).filter((name) => !except?.(Reflect.get(object, name)));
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

/** One of some fixed texts, as `'auto'` is. */
const WORD: Shape = { kind: 'text' };

/** What a schema takes that allows only `values`. */
export function shapeOfChoices(values: readonly unknown[]): Shape {
  const given = values.filter((value) => value !== null && value !== undefined);
  return commonShape(given.map((value) => (typeof value === 'string' ? WORD : shapeOfDefault(value))));
}

/** What the parts of a union or an intersection take. Where they differ, text has to stay as it is. */
export function commonShape(shapes: readonly Shape[]): Shape {
  const [first, ...others] = shapes.filter((shape) => shape !== WORD);
  if (!first) return WORD;
  if (others.some(({ kind }) => kind !== first.kind)) return ANY;
  // Text that does not convert is kept, so a word beside a number arrives too.
  if (first.kind === 'number' || first.kind === 'boolean') return first;
  if (shapes.includes(WORD)) return ANY;
  if (first.kind !== 'object') return others.length === 0 ? first : ANY;
  const objects = shapes as readonly ObjectShape[];
  const fields = objects
    .flatMap((object) => [...object.fields.keys()])
    .map((name) => [name, () => commonShape(objects.flatMap((object) => object.fields.get(name)?.() ?? []))] as const);
  return { kind: 'object', fields: new Map(fields), open: objects.some(({ open }) => open) };
}
