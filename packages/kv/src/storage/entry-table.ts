import { ConfigurationError, type Database, KnError, Query, UnsupportedError } from '@kn/data';
import { type CollectionDriver, type CollectionSchema, run, type Steps, settle, wait } from '@kn/data/driver';
import { type Connection, internalsOf } from '@kn/data/internal';
import { type Entry, entryOf } from '../entries/entry.js';
import { atKey } from '../keys/key-space.js';
import type { EntryCache } from './cache.js';
import * as operations from './operations.js';

/** The entries of a collection, by id. It works on the driver, which spares each call a record and its copies. */
export class EntryTable {
  readonly #database: Database;
  readonly #connection: Connection;
  readonly #schema: CollectionSchema;
  readonly #driver: CollectionDriver;
  readonly #cache: EntryCache | undefined;
  readonly #writes = new Set<Promise<unknown>>();

  constructor(database: Database, cache: EntryCache | undefined) {
    const { connection, schema, validator } = internalsOf(database) ?? {};
    if (!connection || schema?.layout !== 'document' || validator) {
      throw new ConfigurationError(
        `"${database.info.name}" has columns or a schema, so it cannot hold keys and values. Name a new collection or file.`,
      );
    }
    this.#database = database;
    this.#connection = connection;
    this.#schema = schema;
    this.#driver = connection.driver.collection(schema);
    this.#cache = cache;
  }

  /** The entries among these distinct ids that have not expired, in any order. */
  read(ids: readonly string[]): Promise<Entry[]> {
    return this.#connection.perform(operations.read(this.#driver, ids));
  }

  /** The entries whose ids start with `prefix`, in order, expired ones too. */
  async *scan(prefix: string, signal?: AbortSignal, query: Query = new Query()): AsyncGenerator<Entry> {
    for await (const record of this.#database.streamRead(query.filter('id', 'startsWith', prefix), { signal })) {
      yield entryOf(record.id, record.data, record.metadata);
    }
  }

  /** Makes several steps all or nothing, where the store has transactions. */
  *#together<T>(work: (driver: CollectionDriver) => Steps<T>): Steps<T> {
    const transaction = yield* wait(this.#connection.driver.begin?.());
    if (!transaction) return yield* work(this.#driver);
    return yield* settle(transaction, work(transaction.driver.collection(this.#schema)));
  }

  async #change<T>(ids: readonly string[], work: (driver: CollectionDriver) => Steps<T>): Promise<T> {
    const { name, readOnly } = this.#schema;
    if (readOnly) throw new UnsupportedError(`Cannot write to "${name}": ${readOnly}.`);
    this.#cache?.forget(ids);
    const done = this.#connection.perform(ids.length > 1 ? this.#together(work) : work(this.#driver));
    this.#writes.add(done);
    try {
      return await done;
    } finally {
      this.#writes.delete(done);
      // A read that began during the write may have kept the old entry.
      this.#cache?.forget(ids);
    }
  }

  async write(entries: readonly Entry[], renews: boolean): Promise<void> {
    const ids = entries.map(({ id }) => id);
    if (ids.length > 0) await this.#change(ids, (driver) => operations.write(driver, entries, renews));
  }

  #requireModify(): void {
    if (this.#driver.modify) return;
    const { backend } = this.#connection.driver;
    throw new UnsupportedError(`The ${backend} backend has no conditional writes, so it cannot do this atomically.`);
  }

  async modify(id: string, change: operations.EntryChange): Promise<void> {
    this.#requireModify();
    try {
      await this.#change([id], (driver) => operations.modify(driver as Required<CollectionDriver>, id, change));
    } catch (error) {
      throw KnError.is(error) && error.id === undefined ? atKey(error, id) : error;
    }
  }

  remove(ids: readonly string[]): Promise<number> {
    return this.#change(ids, (driver) => operations.remove(driver, ids));
  }

  /** `remove` for ids that were just read. */
  erase(ids: readonly string[]): Promise<number> {
    return this.#change(ids, (driver) => operations.erase(driver, ids));
  }

  /** Deletes those that have expired: in turn inside a transaction, and otherwise side by side. */
  purge(ids: readonly string[]): Promise<number> {
    this.#requireModify();
    const inTurn = this.#connection.driver.begin !== undefined;
    return this.#change(ids, function* (driver) {
      const counts = inTurn ? [] : yield* wait(Promise.all(ids.map((id) => run(operations.purge(driver, id)))));
      if (inTurn) for (const id of ids) counts.push(yield* operations.purge(driver, id));
      return counts.reduce((sum, count) => sum + count, 0);
    });
  }

  /** Waits for the writes that have begun. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.#writes);
  }
}
