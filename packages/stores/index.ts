export { MemoryTaskStore } from './src/memory-task-store.js';
export { type PostgresSchemaOptions, postgresSchemaSql } from './src/postgres-schema.js';
export { type PostgresClient, PostgresTaskStore, type PostgresTaskStoreOptions } from './src/postgres-task-store.js';
export {
  type IoRedisClient,
  type NodeRedisClient,
  RedisTaskStore,
  type RedisTaskStoreOptions,
} from './src/redis-task-store.js';
