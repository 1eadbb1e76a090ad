export * from './src/async/async-configurer.js';
export * from './src/async/async-post-processor.js';
export * from './src/async/async.js';
export * from './src/async/enable-async.js';
export * from './src/method-metadata.js';
export * from './src/scheduled/enable-scheduling.js';
export * from './src/scheduled/scheduled-post-processor.js';
export * from './src/scheduled/scheduled.js';
