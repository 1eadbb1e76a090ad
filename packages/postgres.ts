export {
  postgresSchemaSql,
  PostgresTaskStore,
  type PostgresClient,
  type PostgresSchemaOptions,
  type PostgresTaskStoreOptions,
} from './stores/index.js';
