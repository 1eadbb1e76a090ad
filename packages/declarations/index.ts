export * from './src/config-sync.js';
export * from './src/configure-tasks.js';
export * from './src/declarations.js';
export * from './src/job.js';
export * from './src/jobs.js';
export * from './src/method-problem.js';
export * from './src/scheduled-task-registrar.js';
export * from './src/scheduling-configurer.js';
