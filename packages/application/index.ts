export * from './src/bootstrap.js';
export * from './src/check-application.js';
export * from './src/runtime-configuration.js';
