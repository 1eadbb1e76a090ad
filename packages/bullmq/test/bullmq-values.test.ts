import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { BullMqTaskExecutor } from '../../bullmq.js';
import { decodeError, encodeError } from '../src/job-format.js';
import { decodeValue, encodeValue, withinLimit } from '../src/job-value.js';

const viaJson = (value) => JSON.parse(JSON.stringify(value));
const carry = (value) => decodeValue(viaJson(withinLimit(encodeValue(value, 'It'), 'It')));

test('whatever is accepted arrives as it was', () => {
  const key = fc.oneof(fc.string(), fc.constantFrom('$', 'v', '__proto__'));
  const anything = fc.anything({ key, withBigInt: true, withDate: true, withMap: true, withSet: true });
  fc.assert(
    fc.property(anything, (value) => void expect(fc.stringify(carry(value))).toBe(fc.stringify(value))),
    { seed: 1, numRuns: 500 },
  );
  const value = [Buffer.from('é'), new Uint8Array([1]), undefined, { a: undefined }, -0, NaN, { $: 'Date', v: 1 }];
  expect(carry(value)).toStrictEqual(value);
});

const cycle = { list: [] };
cycle.list.push(cycle);
const nest = (depth, wrap) => Array.from({ length: depth }).reduce(wrap, 1);

test.each([
  ['.a[1] is a function', { a: [1, () => {}] }],
  ['.user is an instance of User', { user: new (class User {})() }],
  ['it is an instance of Cache', new (class Cache extends Map {})()],
  ['[0] is an instance of RegExp', [/x/]],
  ['.list[0] is part of a cycle', cycle],
  ['.s is a symbol', { s: Symbol() }],
  ['has a symbol as a key', { [Symbol()]: 1 }],
  ['holes', new Array(3)],
  ['100 levels', nest(10_000, (inner) => [inner])],
  ['1 MiB', 'é'.repeat(600_000)],
  ['1 MiB', nest(60, (inner) => [inner, inner])],
])('refuses: %s', (message, value) => {
  expect(() => carry(value)).toThrow(message);
});

test('an error loses only the fields that cannot be stored', () => {
  const error = Object.assign(new TypeError('bad', { cause: 7n }), { code: 'E_BAD', cycle, pattern: /x/ });
  const carried = decodeError(viaJson(encodeError(error)));
  expect(carried).toBeInstanceOf(TypeError);
  expect([carried.stack, carried.cause, { ...carried }]).toEqual([error.stack, 7n, { code: 'E_BAD' }]);
});

test.each([
  [{}, 'say where Redis is'],
  [{ connection: {} }, 'expected a redis:// URL'],
  [{ connection: 'http://user:secret@host' }, /^(?!.*secret).*expected a redis:\/\/ URL/],
  [{ connection: { port: 1, keyPrefix: 'a' } }, 'keyPrefix'],
  [{ connection: { port: 1 }, queue: 'a:b' }, 'without ":"'],
  [{ connection: { port: 1 }, jobOptions: { atempts: 2 } }, 'attempts'],
  [{ connection: { port: 1 }, jobOptions: { backoff: { type: 'linear', delay: 1 } } }, 'jobOptions.backoff.type'],
])('refuses the options %j', (options, message) => {
  expect(() => new BullMqTaskExecutor(options)).toThrow(message);
});
