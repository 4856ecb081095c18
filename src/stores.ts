export { createFileStore, createMongoStore, createRedisStore } from './setup/stores.js';
export type {
  FileStoreOptions,
  MongoStoreOptions,
  RedisStoreOptions,
  Store,
  StoredRecord,
  StoreQuery,
  StreamOptions,
} from './outputs/stores/types.js';
