export { ASYNC_CONFIGURERS, AsyncConfigurer } from './src/async/async-configurer.js';
export { AsyncPostProcessor, originalOf } from './src/async/async-post-processor.js';
export { Async, type AsyncDecorator, asyncMethodsOf, AsyncUncaughtExceptionHandler } from './src/async/async.js';
export { EnableAsync } from './src/async/enable-async.js';
export { labelOf } from './src/method-metadata.js';
export { EnableScheduling } from './src/scheduled/enable-scheduling.js';
export { ScheduledPostProcessor } from './src/scheduled/scheduled-post-processor.js';
export { Scheduled, type ScheduledDecorator, scheduledMethods } from './src/scheduled/scheduled.js';
