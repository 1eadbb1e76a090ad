export * from './src/memory-task-store.js';
export * from './src/postgres-schema.js';
export * from './src/postgres-task-store.js';
export * from './src/redis-task-store.js';
export type { PostgresClient } from './src/postgres-connection.js';
export type { IoRedisClient, NodeRedisClient } from './src/redis-client.js';
