import { expect, test } from '@jest/globals';
import { RedisTaskStore } from '../../redis.js';

test('bad arguments are refused, without showing a password', () => {
  const client = { eval: async () => [], evalsha: async () => [] };
  expect(() => new RedisTaskStore('redis://:secret@localhost' as never)).toThrow(/^(?!.*secret).*a client of ioredis/);
  expect(() => new RedisTaskStore(client, { namespce: 'a' } as never)).toThrow(/"namespace"/);
});
