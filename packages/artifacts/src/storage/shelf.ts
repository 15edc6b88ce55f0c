import { setTimeout as sleep } from 'node:timers/promises';
import { ConfigurationError, type Database, DataRecord, Query, type ValueObject } from '@kn/data';
import { showValue } from '@kn/data/driver';
import { hasCode } from '../errors.js';
import { type Field, service } from '../forms/fields.js';
import { type Kind, seal, unseal } from '../forms/stored-form.js';

const MAX_ATTEMPTS = 200;

/** Checks for the document layout, the only one that holds nested records of several kinds. */
export function documents<D extends { info: Database['info'] }>(wanted: string): Field<D> {
  return (value, where) => {
    const db = service<D>(wanted, 'modify')(value, where);
    if (db.info.layout === 'document') return db;
    throw new ConfigurationError(
      `${where} is "${db.info.name}", which has fixed columns. Name a new collection, and give it no fields or schema.`,
    );
  };
}

export const database: Field<Database> = documents('an open Database');

/** The records of one kind in a collection that others may share. Whatever is read has had its format checked. */
export class Shelf<T extends object> {
  readonly #queues = new Map<string, Promise<unknown>>();

  /** A record's id is `prefix` and its key. */
  constructor(
    private readonly db: Database,
    private readonly kind: Kind,
    private readonly prefix: string,
    private readonly parse: (fields: ValueObject) => T,
  ) {}

  #open({ id, data }: DataRecord): T {
    return unseal(this.kind, data, `The record ${showValue(id)} in "${this.db.info.name}"`, this.parse);
  }

  async read(key: string): Promise<T | null> {
    const record = await this.db.read(this.prefix + key);
    return record && this.#open(record);
  }

  async readAll(keys: readonly string[]): Promise<(T | null)[]> {
    const records = await this.db.readBatch(keys.map((key) => this.prefix + key));
    return records.map((record) => record && this.#open(record));
  }

  async create(key: string, value: T): Promise<void> {
    await this.db.create(new DataRecord(seal(this.kind, value), { id: this.prefix + key }));
  }

  /** Selects every record of this kind; add filters, and pass it to `stream` or `count`. */
  get query(): Query {
    return new Query().filter('kind', '=', this.kind);
  }

  async *stream(query: Query, signal?: AbortSignal): AsyncGenerator<T> {
    for await (const record of this.db.streamRead(query, { signal })) yield this.#open(record);
  }

  count(query: Query): Promise<number> {
    return this.db.count(query);
  }

  /** Atomic. `decide` gives the new value, null to delete, or undefined to keep; it may run again after a lost race. */
  async modify(key: string, decide: (current: T | null) => T | null | undefined): Promise<void> {
    await this.db.modify(this.prefix + key, (record) => {
      const next = decide(record && this.#open(record));
      return next && seal(this.kind, next);
    });
  }

  /** `modify` for a decision that has to wait. It must throw if there is no record. Gives what is then stored. */
  change(key: string, decide: (current: T | null) => Promise<T>): Promise<T> {
    // This process's own writers take turns, which spares them a race that only one can win.
    const attempt = (): Promise<T> => this.#changeOptimistically(this.prefix + key, decide);
    const result = (this.#queues.get(key) ?? Promise.resolve()).then(attempt, attempt);
    this.#queues.set(key, result);
    return result.finally(() => this.#queues.get(key) === result && this.#queues.delete(key));
  }

  async #changeOptimistically(id: string, decide: (current: T | null) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      const record = await this.db.read(id);
      const current = record && this.#open(record);
      const next = await decide(current);
      if (next === current) return next;
      try {
        if (await this.db.update(id, seal(this.kind, next), { expectedVersion: record?.version })) return next;
      } catch (error) {
        const overtaken = hasCode(error, 'CONCURRENCY') && (await this.db.read(id))?.version !== record?.version;
        if (!overtaken || attempt >= MAX_ATTEMPTS) throw error;
        await sleep(Math.random() * Math.min(attempt * 2, 50));
      }
    }
  }
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}
