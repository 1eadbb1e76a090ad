import { types } from 'node:util';
import { hasNoClass, printable, SchedulingError } from '../../support/index.js';

/** The most bytes of JSON for the arguments of one call, and for its result. */
const SIZE_LIMIT = 1024 * 1024;
const DEPTH_LIMIT = 100;

/**
 * Gives a copy of `root` that survives JSON. What JSON lacks becomes `{ $: kind, v: data }`. It is not V8's format,
 * which an older Node cannot always read, and which no dashboard shows.
 * @throws SchedulingError `ERR_NOT_SERIALIZABLE`, naming `subject` and the place of the fault, never the value.
 */
export function encodeValue(root: unknown, subject: string): unknown {
  const ancestors = new Set<object>();
  // Never more than the real size. It ends the walk through a huge value early.
  let leastSize = 0;
  const spend = (bytes: number): void => {
    if ((leastSize += bytes) > SIZE_LIMIT) throw tooLarge(subject);
  };
  const refuse = (path: string, fault: string): never => {
    const what = path === '' ? 'it' : `its member ${path.slice(0, 200)}`;
    const message = `${subject} cannot be stored in a job: ${what} ${fault}. Use plain data.`;
    throw new SchedulingError('ERR_NOT_SERIALIZABLE', printable(message));
  };

  const encode = (value: unknown, path: string): unknown => {
    spend(typeof value === 'string' ? value.length + 2 : 2);
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (value === undefined) return { $: 'undefined' };
    if (typeof value === 'bigint') return { $: 'bigint', v: String(value) };
    if (Object.is(value, -0)) return { $: 'number', v: '-0' };
    if (typeof value === 'number') return Number.isFinite(value) ? value : { $: 'number', v: String(value) };
    if (typeof value !== 'object') return refuse(path, `is a ${typeof value}`);
    if (ancestors.has(value)) return refuse(path, 'is part of a cycle');
    if (ancestors.size >= DEPTH_LIMIT) return refuse(path, `is more than ${DEPTH_LIMIT} levels deep`);
    ancestors.add(value);
    const encoded = encodeObject(value, path);
    ancestors.delete(value);
    return encoded;
  };

  const encodeObject = (value: object, path: string): unknown => {
    const prototype = Reflect.getPrototypeOf(value);
    // By name, as each realm has its own classes.
    const type = prototype ? prototype.constructor?.name : 'Object';
    const items = (all: Iterable<unknown>): unknown[] => Array.from(all, (item, at) => encode(item, `${path}[${at}]`));
    if (types.isUint8Array(value) && (type === 'Buffer' || type === 'Uint8Array')) {
      spend(value.length);
      return { $: type, v: Buffer.from(value).toString('base64') };
    }
    if (Object.getOwnPropertySymbols(value).some((key) => Object.prototype.propertyIsEnumerable.call(value, key))) {
      return refuse(path, 'has a symbol as a key');
    }
    if (type === 'Object' && hasNoClass(value)) {
      const entries = Object.entries(value).map(
        ([key, item]) => (spend(key.length), [key, encode(item, `${path}.${key}`)]),
      );
      return Object.hasOwn(value, '$') ? { $: 'Object', v: entries } : Object.fromEntries(entries);
    }
    if (type === 'Array' && Array.isArray(value)) {
      const encoded = items(value);
      return Object.keys(value).length === value.length
        ? encoded
        : refuse(path, 'is an array with holes or named members');
    }
    if (type === 'Date' && types.isDate(value)) return { $: type, v: value.toJSON() };
    if ((type === 'Map' && types.isMap(value)) || (type === 'Set' && types.isSet(value)))
      return { $: type, v: items(value) };
    return refuse(path, `is an instance of ${type && type !== 'Object' ? type : 'a class'}`);
  };

  return encode(root, '');
}

/** The value that {@link encodeValue} was given. Throws for what that cannot have written. */
export function decodeValue(encoded: unknown): unknown {
  if (typeof encoded !== 'object' || encoded === null) return encoded;
  if (Array.isArray(encoded)) return encoded.map(decodeValue);
  const object = (entries: [string, unknown][]): object =>
    Object.fromEntries(entries.map(([key, item]) => [key, decodeValue(item)]));
  if (!Object.hasOwn(encoded, '$')) return object(Object.entries(encoded));
  const { $: kind, v: data } = encoded as { $: unknown; v: unknown };
  switch (kind) {
    case 'undefined':
      return undefined;
    case 'bigint':
      return BigInt(data as string);
    case 'number':
      return Number(data);
    case 'Date':
      return new Date((data as string | null) ?? NaN);
    case 'Buffer':
      return Buffer.from(String(data), 'base64');
    case 'Uint8Array':
      return new Uint8Array(Buffer.from(String(data), 'base64'));
    case 'Map':
      return new Map(decodeValue(data) as [unknown, unknown][]);
    case 'Set':
      return new Set(decodeValue(data) as unknown[]);
    case 'Object':
      return object(data as [string, unknown][]);
    default:
      throw new TypeError('A value is of an unknown kind.');
  }
}

/** Gives `encoded` back, unless it is over the limit. */
export function withinLimit<Encoded>(encoded: Encoded, subject: string): Encoded {
  if (Buffer.byteLength(JSON.stringify(encoded)) > SIZE_LIMIT) throw tooLarge(subject);
  return encoded;
}

function tooLarge(subject: string): SchedulingError {
  const message = `${subject} is larger than a job's limit of 1 MiB. Store the data elsewhere, and pass its key.`;
  return new SchedulingError('ERR_NOT_SERIALIZABLE', printable(message));
}
