export { ConfigSync } from './src/config-sync.js';
export { configureTasks } from './src/configure-tasks.js';
export { type Declaration, Declarations } from './src/declarations.js';
export { Job, type JobContext, type JobData, type JobDetail, type JobTrigger } from './src/job.js';
export { Jobs } from './src/jobs.js';
export { problemOf } from './src/method-problem.js';
export { type RegistrarOptions, ScheduledTaskRegistrar } from './src/scheduled-task-registrar.js';
export { SCHEDULING_CONFIGURERS, SchedulingConfigurer } from './src/scheduling-configurer.js';
