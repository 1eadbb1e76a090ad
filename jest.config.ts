import type { Config } from 'jest';

const relativeImports = { '^(\\.{1,2}/.*)\\.js$': '$1' };

const shared: Config = {
  testEnvironment: 'node',
  roots: ['<rootDir>/packages', '<rootDir>/test'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: {
    '\\.ts$': [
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
  projects: [
    { ...shared, displayName: 'main', testMatch: ['**/test/**/*.test.ts'], moduleNameMapper: relativeImports },
    {
      ...shared,
      displayName: 'inversify-7',
      testMatch: ['**/packages/{context,settings,declarations,decorators,remote}/test/**/*.test.ts'],
      testPathIgnorePatterns: ['/node_modules/', '/test/model/'],
      moduleNameMapper: { ...relativeImports, '^inversify$': 'inversify-7' },
    },
  ],
};

export default config;
