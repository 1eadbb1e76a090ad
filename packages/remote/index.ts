export * from './src/remote-call.js';
export * from './src/remote-error.js';
export * from './src/remote-methods.js';
export * from './src/remote-value.js';
