export { registerBackend } from './backends/registry.js';
export type { Backend, BackendConfig, BackendModule } from './contract/backend.js';
export type { WriteMode } from './contract/write.js';
export type { Aggregate, AggregateOptions } from './database/aggregating.js';
export type { Modifier } from './database/changing.js';
export { Database, Database as AsyncDatabase } from './database/database.js';
export { asyncDatabaseFactory, databaseFactory } from './database/factories.js';
export type { CollectionInfo } from './database/handle.js';
export type {
  CollectionOptions,
  OpenOptions,
  ReadOptions,
  RecordInput,
  StoreOptions,
  WriteOptions,
} from './database/options.js';
export type { Page, PageOptions } from './database/paging.js';
export type { Explanation, StreamReadOptions } from './database/reading.js';
export { Store } from './database/store.js';
export type { StreamResult, StreamWriteOptions } from './database/stream-writing.js';
export { SyncDatabase } from './database/sync-database.js';
export {
  BackendNotFoundError,
  CollectionNotFoundError,
  ConcurrencyError,
  ConfigurationError,
  DatabaseConnectionError,
  DatabaseOperationError,
  DuplicateRecordError,
  type ErrorCode,
  type ErrorDetails,
  FieldTypeError,
  KnError,
  KnError as DataknobsDataError,
  MigrationError,
  NewerFormatError,
  QueryError,
  RecordNotFoundError,
  RecordValidationError,
  SerializationError,
  TransactionError,
  UnsupportedError,
  type ValidationIssue,
} from './errors/errors.js';
export { type MemoryConfig, memory } from './memory/memory-store.js';
export { Operator, SortOrder } from './query/condition.js';
export { Query } from './query/query.js';
export type { FieldPath, Operand } from './query/typing.js';
export { DataRecord, DataRecord as Record, type RecordOptions } from './record/data-record.js';
export type { RecordId } from './record/ids.js';
export type { Path } from './record/path.js';
export type { Backoff } from './retry/backoff.js';
export { type FailedAttempt, type RetryOptions, RetryPolicy } from './retry/retry-policy.js';
export type { ForeignKey, Index, Layout, ReferentialAction } from './schema/collection-schema.js';
export { type Field, type FieldDefault, FieldType, type NativeType } from './schema/field.js';
export type { RecordSchema } from './schema/standard-schema.js';
export { Decimal } from './values/decimal.js';
export { PreciseDate } from './values/precise-date.js';
export type { Value, ValueObject } from './values/value.js';
