import { backendByName } from '../backends/resolve.js';
import type { Backend, BackendConfig } from '../contract/backend.js';
import { run, type Steps, type Stream } from '../flow/steps.js';
import { partsOf, type Query } from '../query/query.js';
import type { FieldPath } from '../query/typing.js';
import type { DataRecord } from '../record/data-record.js';
import type { RecordId } from '../record/ids.js';
import type { CollectionSchema } from '../schema/collection-schema.js';
import type { RecordSchema } from '../schema/standard-schema.js';
import type { ValueObject } from '../values/value.js';
import { type AggregateOptions, aggregate } from './aggregating.js';
import { readStream, writeStream } from './async-streams.js';
import { type Modifier, modify, removeOne, replacement, update, updateBatch, upsert } from './changing.js';
import type { Collection } from './collection.js';
import type { Connection } from './connection.js';
import { attach, type CollectionInfo, checkList } from './handle.js';
import { takeAllIn, takeIn, upsertArguments } from './intake.js';
import { openDatabase } from './opening.js';
import type { OpenOptions, ReadOptions, RecordInput, WriteOptions } from './options.js';
import { type Page, type PageOptions, page } from './paging.js';
import * as reading from './reading.js';
import type { StreamResult, StreamWriteOptions } from './stream-writing.js';
import { clear, ensureIndex, put, remove } from './writing.js';

let construct: <T extends object, In>(
  connection: Connection,
  schema: CollectionSchema,
  validator?: RecordSchema,
) => Database<T, In>;

/**
 * One collection of records: a table, index, file or key prefix.
 *
 * @example
 * await using users = await Database.open<User>('app.db#users');
 * const id = await users.create({ name: 'Ada', age: 36 });
 */
export class Database<T extends object = ValueObject, In = unknown> {
  readonly info: CollectionInfo;
  readonly #connection: Connection;
  #collection!: Collection;
  #owner = false;

  static {
    construct = (connection, schema, validator) => new Database(connection, schema, validator);
  }

  private constructor(connection: Connection, schema: CollectionSchema, validator?: RecordSchema) {
    this.#connection = connection;
    this.info = attach(this, { connection, schema, validator }, (collection) => {
      this.#collection = collection;
    });
  }

  /** Opens the collection that an address or a backend names (`records` if it names none), creating it if missing. */
  static async open<T extends object = ValueObject, In = unknown>(
    target: string | Backend,
    options: OpenOptions<T, In> = {},
  ): Promise<Database<T, In>> {
    const { connection, schema } = await run(openDatabase(target, options, false));
    const database = new Database<T, In>(connection, schema, options.schema);
    database.#owner = true;
    return database;
  }

  /** Opens a backend by name. What `config` leaves out comes from the environment and from `.env`. */
  static async create<T extends object = ValueObject, In = unknown>(
    backend: string,
    config: BackendConfig = {},
    options: OpenOptions<T, In> = {},
  ): Promise<Database<T, In>> {
    return Database.open(await run(backendByName(backend, config, false)), options);
  }

  /** Another name for `Database.create`. */
  static readonly fromBackend: typeof Database.create = Database.create;

  /** `Database.create`, with the backend's name inside the config. */
  static fromConfig<T extends object = ValueObject, In = unknown>(
    { backend, ...config }: BackendConfig & { backend: string },
    options?: OpenOptions<T, In>,
  ): Promise<Database<T, In>> {
    return Database.create(backend, config, options);
  }

  #perform<R>(steps: Steps<unknown>): Promise<R> {
    return this.#connection.perform(steps) as Promise<R>;
  }

  /** Stores a new record and returns its id: the record's own, its `id` field, or a new one. A taken id fails. */
  async create(record: RecordInput<T, In>): Promise<string> {
    return (await this.#perform<[string]>(put(this.#collection, [takeIn(record)], 'insert')))[0];
  }

  /** Null if there is no such record. A failed read throws. */
  read(id: RecordId): Promise<DataRecord<T> | null> {
    return this.#perform(reading.read(this.#collection, id));
  }

  readOrThrow(id: RecordId): Promise<DataRecord<T>> {
    return this.#perform(reading.readOrThrow(this.#collection, id));
  }

  async exists(id: RecordId): Promise<boolean> {
    return (await this.read(id)) !== null;
  }

  /** Replaces a stored record's data, and returns false if there is none. A plain object keeps the stored metadata. */
  async update(id: RecordId, record: RecordInput<T, In>, options: WriteOptions = {}): Promise<boolean> {
    return this.#perform(update(this.#collection, replacement(id, record), options));
  }

  /** Creates a record or replaces it whole, and returns its id. */
  upsert(record: RecordInput<T, In>, options?: WriteOptions): Promise<string>;
  upsert(id: RecordId, record: RecordInput<T, In>, options?: WriteOptions): Promise<string>;
  async upsert(...args: unknown[]): Promise<string> {
    return this.#perform(upsert(this.#collection, ...upsertArguments(args)));
  }

  /** Returns whether the record existed. */
  delete(id: RecordId, options: WriteOptions = {}): Promise<boolean> {
    return this.#perform(removeOne(this.#collection, id, options));
  }

  /**
   * Reads, changes and writes one record atomically, and returns what is then stored.
   *
   * @example
   * await counters.modify('visits', (current) => ({ count: (current?.data.count ?? 0) + 1 }));
   */
  modify(id: RecordId, modifier: Modifier<T>): Promise<DataRecord<T> | null> {
    return this.#perform(modify(this.#collection, id, modifier as unknown as Modifier<ValueObject>));
  }

  /** All are checked before any is written. Where the backend has transactions, a batch is all or nothing. */
  async createBatch(records: Iterable<RecordInput<T, In>>): Promise<string[]> {
    return this.#perform(put(this.#collection, takeAllIn(records, 'createBatch'), 'insert'));
  }

  /** In the order of `ids`, with null for each that is missing. */
  async readBatch(ids: Iterable<RecordId>): Promise<(DataRecord<T> | null)[]> {
    return this.#perform(reading.readBatch(this.#collection, checkList(ids, 'readBatch')));
  }

  async existsBatch(ids: Iterable<RecordId>): Promise<boolean[]> {
    return (await this.readBatch(ids)).map((record) => record !== null);
  }

  async updateBatch(updates: Iterable<readonly [RecordId, RecordInput<T, In>]>): Promise<boolean[]> {
    const replacements = checkList(updates, 'updateBatch').map(([id, record]) => replacement(id, record));
    return this.#perform(updateBatch(this.#collection, replacements));
  }

  async upsertBatch(records: Iterable<RecordInput<T, In>>): Promise<string[]> {
    return this.#perform(put(this.#collection, takeAllIn(records, 'upsertBatch'), 'upsert'));
  }

  /** Returns how many existed. */
  async deleteBatch(ids: Iterable<RecordId>): Promise<number> {
    return this.#perform(remove(this.#collection, checkList(ids, 'deleteBatch')));
  }

  /** Every match, in the query's order and then by id. For more than fits in memory, use `streamRead`. */
  async search(query?: Query<T>, options: ReadOptions = {}): Promise<DataRecord<T>[]> {
    return this.#perform(reading.search(this.#collection, partsOf(query), options));
  }

  all(options?: ReadOptions): Promise<DataRecord<T>[]> {
    return this.search(undefined, options);
  }

  /** How many records `search` would return. */
  async count(query?: Query<T>, options: ReadOptions = {}): Promise<number> {
    return this.#perform(reading.count(this.#collection, partsOf(query), options));
  }

  /** One page of matches, and a cursor for the next. */
  async page(query?: Query<T>, options: PageOptions = {}): Promise<Page<T>> {
    return this.#perform(page(this.#collection, partsOf(query), options));
  }

  /**
   * One object for each group, in the order of the group's values.
   *
   * @example
   * await orders.aggregate({ groupBy: ['status'], values: { orders: { count: '*' }, total: { sum: 'amount' } } });
   */
  aggregate(options: AggregateOptions<T>): Promise<ValueObject[]> {
    return this.#perform(aggregate(this.#collection, options));
  }

  async explain(query?: Query<T>): Promise<reading.Explanation> {
    return this.#perform(reading.explain(this.#collection, partsOf(query)));
  }

  /** Builds one index over these paths unless it exists. Returns false on a backend that has none to build. */
  ensureIndex(...paths: FieldPath<T>[]): Promise<boolean> {
    return this.#perform(ensureIndex(this.#collection, paths));
  }

  /** Deletes every record and returns how many there were. */
  clear(): Promise<number> {
    return this.#perform(clear(this.#collection));
  }

  /** What `search` would return, in bounded memory. */
  streamRead(query?: Query<T>, options: reading.StreamReadOptions = {}): AsyncGenerator<DataRecord<T>> {
    return readStream(this.#connection, this.#collection, query, options);
  }

  /** Writes records as they come, in batches. Batches that were written stay if a later one fails. */
  streamWrite(
    records: Iterable<RecordInput<T, In>> | AsyncIterable<RecordInput<T, In>>,
    options: StreamWriteOptions<T> = {},
  ): Promise<StreamResult> {
    return writeStream(this.#connection, this.#collection, records as Stream<T>, options);
  }

  /** Commits what `work` does through its argument, or, if it throws, none of it. */
  transaction<R>(work: (transaction: Database<T, In>) => R | Promise<R>): Promise<R> {
    const { schema, validator } = this.#collection;
    return this.#connection.transact((inner) => work(new Database<T, In>(inner, schema, validator)));
  }

  /** A collection that came from a `Store` leaves the connection to it. */
  async close(): Promise<void> {
    if (this.#owner) await this.#connection.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/** A database on a connection that someone else closes. */
export function borrowedDatabase<T extends object, In = unknown>(
  connection: Connection,
  schema: CollectionSchema,
  validator?: RecordSchema,
): Database<T, In> {
  return construct(connection, schema, validator);
}
