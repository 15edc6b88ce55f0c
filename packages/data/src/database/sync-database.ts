import { backendByName } from '../backends/resolve.js';
import type { Backend, BackendConfig } from '../contract/backend.js';
import { run, type Steps } from '../flow/steps.js';
import { partsOf, type Query } from '../query/query.js';
import type { FieldPath } from '../query/typing.js';
import type { DataRecord } from '../record/data-record.js';
import type { RecordId } from '../record/ids.js';
import type { CollectionSchema } from '../schema/collection-schema.js';
import type { RecordSchema } from '../schema/standard-schema.js';
import type { ValueObject } from '../values/value.js';
import { type AggregateOptions, aggregate } from './aggregating.js';
import { type Modifier, modify, removeOne, replacement, update, updateBatch, upsert } from './changing.js';
import type { Collection } from './collection.js';
import type { Connection } from './connection.js';
import { attach, type CollectionInfo, checkList } from './handle.js';
import { takeAllIn, takeIn, upsertArguments } from './intake.js';
import { openDatabase } from './opening.js';
import type { OpenOptions, ReadOptions, RecordInput, WriteOptions } from './options.js';
import { type Page, type PageOptions, page } from './paging.js';
import * as reading from './reading.js';
import {
  checkStreamWrite,
  entryBatches,
  type StreamResult,
  type StreamWriteOptions,
  writeEntries,
} from './stream-writing.js';
import { clear, ensureIndex, put, remove } from './writing.js';

/** `Database` without promises, for memory and SQLite. Each method runs the same steps as its namesake there. */
export class SyncDatabase<T extends object = ValueObject, In = unknown> {
  readonly info: CollectionInfo;
  readonly #connection: Connection;
  #collection!: Collection;

  private constructor(connection: Connection, schema: CollectionSchema, validator?: RecordSchema) {
    this.#connection = connection;
    this.info = attach(this, { connection, schema, validator }, (collection) => {
      this.#collection = collection;
    });
  }

  static open<T extends object = ValueObject, In = unknown>(
    target: string | Backend,
    options: OpenOptions<T, In> = {},
  ): SyncDatabase<T, In> {
    const opened = run(openDatabase(target, options, true)) as { connection: Connection; schema: CollectionSchema };
    return new SyncDatabase<T, In>(opened.connection, opened.schema, options.schema);
  }

  static create<T extends object = ValueObject, In = unknown>(
    backend: string,
    config: BackendConfig = {},
    options?: OpenOptions<T, In>,
  ): SyncDatabase<T, In> {
    return SyncDatabase.open(run(backendByName(backend, config, true)) as Backend, options);
  }

  static readonly fromBackend: typeof SyncDatabase.create = SyncDatabase.create;

  static fromConfig<T extends object = ValueObject, In = unknown>(
    { backend, ...config }: BackendConfig & { backend: string },
    options?: OpenOptions<T, In>,
  ): SyncDatabase<T, In> {
    return SyncDatabase.create(backend, config, options);
  }

  #perform<R>(steps: Steps<unknown>): R {
    return this.#connection.performSync(steps) as R;
  }

  create(record: RecordInput<T, In>): string {
    return this.#perform<[string]>(put(this.#collection, [takeIn(record)], 'insert'))[0];
  }

  read(id: RecordId): DataRecord<T> | null {
    return this.#perform(reading.read(this.#collection, id));
  }

  readOrThrow(id: RecordId): DataRecord<T> {
    return this.#perform(reading.readOrThrow(this.#collection, id));
  }

  exists(id: RecordId): boolean {
    return this.read(id) !== null;
  }

  update(id: RecordId, record: RecordInput<T, In>, options: WriteOptions = {}): boolean {
    return this.#perform(update(this.#collection, replacement(id, record), options));
  }

  upsert(record: RecordInput<T, In>, options?: WriteOptions): string;
  upsert(id: RecordId, record: RecordInput<T, In>, options?: WriteOptions): string;
  upsert(...args: unknown[]): string {
    return this.#perform(upsert(this.#collection, ...upsertArguments(args)));
  }

  delete(id: RecordId, options: WriteOptions = {}): boolean {
    return this.#perform(removeOne(this.#collection, id, options));
  }

  modify(id: RecordId, modifier: Modifier<T>): DataRecord<T> | null {
    return this.#perform(modify(this.#collection, id, modifier as unknown as Modifier<ValueObject>));
  }

  createBatch(records: Iterable<RecordInput<T, In>>): string[] {
    return this.#perform(put(this.#collection, takeAllIn(records, 'createBatch'), 'insert'));
  }

  readBatch(ids: Iterable<RecordId>): (DataRecord<T> | null)[] {
    return this.#perform(reading.readBatch(this.#collection, checkList(ids, 'readBatch')));
  }

  existsBatch(ids: Iterable<RecordId>): boolean[] {
    return this.readBatch(ids).map((record) => record !== null);
  }

  updateBatch(updates: Iterable<readonly [RecordId, RecordInput<T, In>]>): boolean[] {
    const replacements = checkList(updates, 'updateBatch').map(([id, record]) => replacement(id, record));
    return this.#perform(updateBatch(this.#collection, replacements));
  }

  upsertBatch(records: Iterable<RecordInput<T, In>>): string[] {
    return this.#perform(put(this.#collection, takeAllIn(records, 'upsertBatch'), 'upsert'));
  }

  deleteBatch(ids: Iterable<RecordId>): number {
    return this.#perform(remove(this.#collection, checkList(ids, 'deleteBatch')));
  }

  search(query?: Query<T>, options: ReadOptions = {}): DataRecord<T>[] {
    return this.#perform(reading.search(this.#collection, partsOf(query), options));
  }

  all(options?: ReadOptions): DataRecord<T>[] {
    return this.search(undefined, options);
  }

  count(query?: Query<T>, options: ReadOptions = {}): number {
    return this.#perform(reading.count(this.#collection, partsOf(query), options));
  }

  page(query?: Query<T>, options: PageOptions = {}): Page<T> {
    return this.#perform(page(this.#collection, partsOf(query), options));
  }

  aggregate(options: AggregateOptions<T>): ValueObject[] {
    return this.#perform(aggregate(this.#collection, options));
  }

  explain(query?: Query<T>): reading.Explanation {
    return this.#perform(reading.explain(this.#collection, partsOf(query)));
  }

  ensureIndex(...paths: FieldPath<T>[]): boolean {
    return this.#perform(ensureIndex(this.#collection, paths));
  }

  clear(): number {
    return this.#perform(clear(this.#collection));
  }

  *streamRead(query?: Query<T>, options: reading.StreamReadOptions = {}): Generator<DataRecord<T>> {
    const source = reading.recordBatches(this.#collection, partsOf(query), options)[Symbol.iterator]();
    const next = (): IteratorResult<DataRecord[]> => this.#connection.admitSync(() => source.next());
    try {
      for (let step = next(); !step.done; step = next()) yield* step.value as DataRecord<T>[];
    } finally {
      source.return?.();
    }
  }

  streamWrite(records: Iterable<RecordInput<T, In>>, options: StreamWriteOptions<T> = {}): StreamResult {
    checkStreamWrite(options);
    const batches = entryBatches(this.#collection, records as Iterable<T>, options);
    return this.#perform(
      writeEntries(this.#collection, batches, options, (steps) => this.#connection.performSync(steps)),
    );
  }

  transaction<R>(work: (transaction: SyncDatabase<T, In>) => R): R {
    const { schema, validator } = this.#collection;
    return this.#connection.transactSync((inner) => work(new SyncDatabase<T, In>(inner, schema, validator)));
  }

  close(): void {
    this.#connection.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
