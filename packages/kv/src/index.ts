export { KeyvAdapter } from './adapters/keyv.js';
export { type UnstorageDriver, unstorageDriver } from './adapters/unstorage.js';
export type { Pairs } from './arguments.js';
export type { Metadata, MetadataInput } from './entries/metadata.js';
export type { Serializer } from './entries/serializers.js';
export { escapePattern } from './keys/parse-pattern.js';
export { KVStore } from './kv-store.js';
export { type MigrateStoreOptions, migrateStore } from './migrate-store.js';
export type {
  AtomicOptions,
  IncrementOptions,
  KVStoreOptions,
  ScanOptions,
  SetOptions,
  SwapOptions,
} from './options.js';
export type { Target } from './storage/opening.js';
