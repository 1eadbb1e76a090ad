import { Blob } from 'node:buffer';
import { types } from 'node:util';
import { lineage } from '../../context/index.js';
import { printable, SchedulingError } from '../../support/index.js';

/**
 * Checks that a structured clone of `root` works as the original does. Gives the `Buffer`s in it, which a clone turns
 * into `Uint8Array`s unless they are sent along and given to {@link restoreBuffers}.
 * @throws SchedulingError `ERR_NOT_CLONEABLE`, naming `subject` and the place of the fault, never the value.
 */
export function checkCloneable(root: unknown, subject: string): Uint8Array[] {
  const buffers: Uint8Array[] = [];
  const seen = new Set<unknown>();
  // Not recursive, so that depth cannot overflow the stack.
  const pending: [value: unknown, path: string][] = [];
  const visit = (value: unknown, parent: string, key?: string | number): void => {
    if ((Object(value) !== value && typeof value !== 'symbol') || seen.has(value)) return;
    seen.add(value);
    const step = typeof key === 'number' ? `[${key}]` : `.${key}`;
    pending.push([value, key === undefined ? parent : parent + step]);
  };
  visit(root, '');
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [value, path] = next;
    if (typeof value !== 'object') throw notCloneable(subject, path, `is a ${typeof value}`);
    if (types.isProxy(value)) throw notCloneable(subject, path, 'is a Proxy');
    if (Buffer.isBuffer(value)) buffers.push(value);
    else if (Array.isArray(value)) value.forEach((item, index) => visit(item, path, index));
    else if (types.isMap(value) || types.isSet(value)) [...value].forEach((item, index) => visit(item, path, index));
    else if (isBuiltIn(value)) continue;
    else if (hasMethods(value!)) {
      const type = value!.constructor?.name || 'a class';
      throw notCloneable(subject, path, `is an instance of ${type}, whose methods would be lost`);
    } else for (const [key, item] of Object.entries(value!)) visit(item, path, key);
  }
  return buffers;
}

/** Makes `Buffer`s again of what {@link checkCloneable} gave, once it has been cloned together with its value. */
export function restoreBuffers(buffers: readonly Uint8Array[]): void {
  for (const buffer of buffers) Object.setPrototypeOf(buffer, Buffer.prototype as object);
}

/** The error for a value that cannot cross over. */
export function notCloneable(subject: string, path: string, fault: string): SchedulingError {
  const what = path === '' ? 'it' : `its member ${path.slice(0, 200)}`;
  return new SchedulingError(
    'ERR_NOT_CLONEABLE',
    printable(`${subject} cannot be cloned: ${what} ${fault}. Use plain data.`),
  );
}

const BUILT_IN = [
  ArrayBuffer.isView,
  types.isAnyArrayBuffer,
  types.isDate,
  types.isRegExp,
  types.isNativeError,
  types.isBoxedPrimitive,
  types.isKeyObject,
  types.isCryptoKey,
];

function isBuiltIn(value: unknown): boolean {
  return value instanceof Blob || BUILT_IN.some((is) => is(value));
}

// The root is not compared with Object.prototype, of which each realm has its own.
function hasMethods(value: object): boolean {
  const classes = lineage(value).slice(1, -1);
  return classes.some((link) => Reflect.ownKeys(link).some((key) => key !== 'constructor'));
}
