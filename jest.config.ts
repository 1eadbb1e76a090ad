import { availableParallelism } from 'node:os';
import type { Config } from 'jest';

const relativeImports = { '^(\\.{1,2}/.*)\\.js$': '$1', '^(\\./load-library)\\.cjs$': ['$1.cts', '$1.cjs'] };
// `npm test` leaves out what is slow or needs a server, a browser, git or the registry.
const ignored = ['/node_modules/', ...(process.env.SUITES === 'fast' ? ['\\.slow\\.test\\.ts$'] : [])];

const shared: Config = {
  testEnvironment: 'node',
  roots: ['<rootDir>/packages', '<rootDir>/test'],
  testPathIgnorePatterns: ignored,
  extensionsToTreatAsEsm: ['.ts'],
  transform: {
    '\\.c?ts$': [
      'ts-jest',
      {
        useESM: true,
        tsconfig: {
          target: 'ES2022',
          module: 'ESNext',
          isolatedModules: true,
          experimentalDecorators: true,
          esModuleInterop: true,
        },
      },
    ],
  },
};

const config: Config = {
  testTimeout: 30_000,
  // Jest's default keeps a core free, which on two cores leaves one worker.
  maxWorkers: Math.max(2, availableParallelism() - 1),
  // On a busy machine a worker can take more than the default 500 ms to exit, which Jest reports as a leak.
  workerGracefulExitTimeout: 5000,
  projects: [
    { ...shared, displayName: 'main', testMatch: ['**/test/**/*.test.ts'], moduleNameMapper: relativeImports },
    {
      ...shared,
      displayName: 'inversify-7',
      testMatch: ['**/packages/{context,settings,declarations,decorators,remote}/test/**/*.test.ts'],
      // The test of types runs tsc, which the mapper does not reach.
      testPathIgnorePatterns: [...ignored, '/test/model/', '/scheduled-types\\.test'],
      moduleNameMapper: { ...relativeImports, '^inversify$': 'inversify-7' },
    },
    {
      ...shared,
      // The oldest BullMQ of the peer range, with the oldest ioredis that it takes.
      displayName: 'bullmq-5',
      testMatch: ['**/packages/bullmq/test/**/*.slow.test.ts'],
      moduleNameMapper: { ...relativeImports, '^(bullmq|ioredis)$': '$1-5' },
      globals: { BULLMQ_5: true },
    },
  ],
};

export default config;
