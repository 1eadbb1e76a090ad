import { test } from '@jest/globals';
import { describeWith } from './support/describe-with.js';
import { startRedis } from './support/servers.js';
import { expectOneTrace } from './tracing-fixture.js';

describeWith('redis')('BullMQ', () => {
  test.each(['default', 'none'])('a trace goes on in a job (propagator: %s)', async (PROPAGATOR) => {
    const redis = await startRedis();
    try {
      await expectOneTrace({ PROPAGATOR, REDIS_URL: redis.url }, true);
    } finally {
      await redis.stop();
    }
  });
});
