export * from './src/apply-operations.js';
export * from './src/cluster-admin.js';
export * from './src/cluster-pacer.js';
export { type FoundJob, type JobTicket, takeJobTicket } from './src/job-ticket.js';
export type { NodeIdentity } from './src/node-identity.js';
export * from './src/task-origin.js';
export * from './src/store-link.js';
export * from './src/task-store.js';
