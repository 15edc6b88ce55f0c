import type { ValueObject } from '@kn/data';
import {
  ALL_WRITTEN,
  type Batch,
  batchOfObjects,
  type CollectionDriver,
  type CollectionSchema,
  DEFAULT_SCAN,
  idOfKey,
  type Key,
  keyReader,
  objectOfRow,
  pickRows,
  type Row,
  type ScanOptions,
  type Sink,
  type WriteMode,
  type WriteResult,
} from '@kn/data/driver';
import { decoderOf, encoderOf } from './codec.js';
import { ROW_NUMBERS } from './keyspace.js';
import type { Link } from './link.js';
import { Reader, type StoredBatch } from './reading.js';
import { APPEND, RENUMBER, STEP } from './scripts.js';
import { Slots, stepsOf } from './slots.js';
import { refuseIncomplete, settleTaken } from './write-result.js';

function* numbersUpTo(last: number): Generator<string[]> {
  for (let before = 0; before < last; before += STEP.rows) {
    yield Array.from({ length: Math.min(STEP.rows, last - before) }, (_, index) => String(before + index + 1));
  }
}

/**
 * A native collection without a key. Its rows are under running numbers, which keep their order and their
 * duplicates. A key that a caller assumes is looked up by reading every row.
 */
export class NumberedCollection implements CollectionDriver {
  readonly #schema: CollectionSchema;
  readonly #slots: Slots;
  readonly #reader: Reader;
  readonly #encode: (batch: Batch) => string[];

  constructor(link: Link, schema: CollectionSchema) {
    this.#schema = schema;
    this.#slots = new Slots(link, schema, false);
    this.#reader = new Reader(this.#slots, decoderOf(schema));
    this.#encode = encoderOf(schema);
  }

  async estimate(): Promise<number> {
    return Number(String((await this.#slots.link.call('hget', ROW_NUMBERS, this.#schema.name)) ?? 0));
  }

  async *scan(options: ScanOptions): AsyncGenerator<StoredBatch> {
    const pinned = await this.#slots.pin();
    const last = await this.estimate();
    await this.#slots.confirm(pinned);
    yield* this.#reader.fetch(numbersUpTo(last), options, pinned);
  }

  /** For each id that some rows have: their Redis keys, and the last of those rows. */
  async #find(ids: readonly string[]): Promise<Map<string, { keys: string[]; last: ValueObject }>> {
    const wanted = new Set(ids);
    const found = new Map<string, { keys: string[]; last: ValueObject }>();
    for await (const { fields, rows, ids: numbers } of this.scan(DEFAULT_SCAN)) {
      for (const [position, key] of rows.map(keyReader(fields, this.#schema.key)).entries()) {
        const id = idOfKey(key);
        if (key.includes(null) || !wanted.has(id)) continue;
        const keys = found.get(id)?.keys ?? [];
        keys.push(this.#reader.keyOf(numbers[position] as string));
        found.set(id, { keys, last: objectOfRow(fields, rows[position] as Row) });
      }
    }
    return found;
  }

  async get(keys: readonly Key[]): Promise<Batch> {
    const found = [...(await this.#find(keys.map(idOfKey))).values()];
    return batchOfObjects(
      found.map(({ last }) => last),
      this.#schema.fields,
    );
  }

  async #append(batch: Batch, counter: readonly string[] = [], first = 0): Promise<void> {
    const values = this.#encode(batch);
    for (const [start, end] of stepsOf(values))
      await this.#slots.run(APPEND, [ROW_NUMBERS, ...counter], [first + start, ...values.slice(start, end)]);
  }

  /** Adds a load's rows from the `first` on, each once however often it is given. The key `counter` keeps count. */
  appender(counter: string, first: number): Sink {
    let given = first;
    const write = async (batch: Batch): Promise<WriteResult> => {
      const refused = refuseIncomplete(this.#schema, batch);
      if (!refused) await this.#append(batch, [counter], given);
      given += batch.rows.length;
      return refused ?? ALL_WRITTEN;
    };
    return { write };
  }

  async write(batch: Batch, mode: WriteMode): Promise<WriteResult> {
    const { fields, rows } = batch;
    const refused = refuseIncomplete(this.#schema, batch);
    if (refused) return refused;
    if (this.#schema.key.length === 0) return this.#append(batch).then(() => ALL_WRITTEN);
    const ids = rows.map(keyReader(fields, this.#schema.key)).map(idOfKey);
    const found = await this.#find(ids);
    const [taken, fresh]: [number[], number[]] = [[], []];
    for (const [position, id] of ids.entries()) (found.has(id) ? taken : fresh).push(position);
    const cleared = Object.fromEntries(fields.map(({ name }) => [name, null]));
    const replace = async (position: number): Promise<void> => {
      const key = found.get(ids[position] as string)?.keys.at(-1) as string;
      // The row is read again, so that what another writer has put in its other fields since then stays.
      await this.#slots.change(key, (current) => {
        const stored = this.#reader.decode([key.slice(this.#schema.name.length + 1)], [current]);
        const last = objectOfRow(stored.fields, stored.rows[0] ?? []);
        const merged = { ...last, ...cleared, ...objectOfRow(fields, rows[position] as Row) };
        return { content: this.#encode(batchOfObjects([merged], this.#schema.fields)) };
      });
    };
    if (mode === 'upsert') await Promise.all(taken.map(replace));
    await this.#append(pickRows(batch, fresh));
    return settleTaken(taken, ids, mode);
  }

  async delete(keys: readonly Key[]): Promise<number> {
    const found = await this.#find(keys.map(idOfKey));
    await this.#slots.delete([...found.values()].flatMap((rows) => rows.keys));
    return found.size;
  }

  async clear(): Promise<number> {
    const last = await this.estimate();
    const count = await this.#slots.clear();
    await this.#slots.run(RENUMBER, [ROW_NUMBERS], [last]);
    return count;
  }
}
