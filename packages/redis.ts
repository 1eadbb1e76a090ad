export {
  RedisTaskStore,
  type IoRedisClient,
  type NodeRedisClient,
  type RedisTaskStoreOptions,
} from './stores/index.js';
