export * from './src/guard-settings.js';
export * from './src/read-settings.js';
export * from './src/task-sections.js';
export { TASKS } from './src/setting-table.js';
