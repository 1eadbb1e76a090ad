import { expect, test } from '@jest/globals';
import { Cluster, Redis } from 'ioredis';
import { ioRedisLocator } from '../src/ioredis-locator.js';

const options = { lazyConnect: true };

test('a plain client or cluster of ioredis can be copied', () => {
  expect(ioRedisLocator(new Redis(options))!()).toBeDefined();
  expect(ioRedisLocator(new Cluster([], options))!()).toBeDefined();
});

test('a subclass that watches its commands is not copied', () => {
  class Watching extends Redis {
    override sendCommand(...call: Parameters<Redis['sendCommand']>) {
      return super.sendCommand(...call);
    }
  }
  expect(ioRedisLocator(new Watching(options))!()).toBeUndefined();
});
