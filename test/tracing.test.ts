import { test } from '@jest/globals';
import { expectOneTrace } from './tracing-fixture.js';

test.each(['default', 'none'])('a trace goes on in a worker thread (propagator: %s)', (PROPAGATOR) =>
  expectOneTrace({ PROPAGATOR, REDIS_URL: '' }, false),
);
