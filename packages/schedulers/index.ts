export * from './src/managed-task-scheduler.js';
export * from './src/pooled-task-scheduler.js';
export * from './src/simple-async-task-scheduler.js';
