export { CronExpression } from './src/cron-expression.js';
export type { CronDialect, CronOptions, DstRule } from './src/cron-options.js';
export { InvalidCronError, type CronFieldName } from './src/invalid-cron-error.js';
export * from './src/clock-changes.js';
export { nextInstant } from './src/next-instant.js';
export { WallPattern, type WallTimes } from './src/wall-pattern.js';
export { describeCron } from './src/describe-cron.js';
