import { FieldTypeError, KnError, type ValueObject } from '@kn/data';
import {
  type Batch,
  batchOfObjects,
  type Change,
  type CollectionDriver,
  type CollectionSchema,
  idOfKey,
  type Key,
  keyReader,
  objectOfRow,
  type Plan,
  type Rejection,
  type Row,
  type ScanOptions,
  type Selection,
  type Stream,
  type WriteMode,
  type WriteResult,
} from '@kn/data/driver';
import { decoderOf, encoderOf } from './codec.js';
import { foreignContent, foreignDecoder, isForeign } from './foreign-values.js';
import { idPlan } from './id-plan.js';
import { catalogNames, estimateKeys, parentOf, type Stored } from './keyspace.js';
import type { Link } from './link.js';
import { Reader } from './reading.js';
import { RENEW, STEP, WRITE } from './scripts.js';
import { type Decision, livesOf, Slots, stepsOf } from './slots.js';
import { absentFields, refuseIncomplete, settleTaken } from './write-result.js';

const firstObject = ({ fields, rows }: Batch): ValueObject => objectOfRow(fields, rows[0] as Row);

/** A collection whose records are each under their id, whether kn or another program wrote them. */
export class KeyedCollection implements CollectionDriver {
  readonly #schema: CollectionSchema;
  readonly #slots: Slots;
  readonly #reader: Reader;
  readonly #encode: (batch: Batch) => string[];

  constructor(link: Link, schema: CollectionSchema) {
    const foreign = isForeign(schema);
    this.#schema = schema;
    this.#slots = new Slots(link, schema, foreign);
    this.#reader = new Reader(this.#slots, foreign ? foreignDecoder(schema) : decoderOf(schema));
    this.#encode = encoderOf(schema);
  }

  /** A foreign id with a colon could name a key of a collection that kn made. */
  async #usable(ids: string[]): Promise<string[]> {
    if (!this.#slots.foreign || !ids.some((id) => id.includes(':'))) return ids;
    const made = await catalogNames(this.#slots.link);
    return ids.filter((id) => !id.includes(':') || !made.has(parentOf(this.#reader.keyOf(id))));
  }

  #trespass(id: string): FieldTypeError {
    const owner = parentOf(this.#reader.keyOf(id));
    return new FieldTypeError(`The id "${id}" names a key of the collection "${owner}". Choose another id.`, { id });
  }

  #occupied(id: string): FieldTypeError {
    const key = JSON.stringify(this.#reader.keyOf(id));
    return new FieldTypeError(`The Redis key ${key} is not a string, so it is no record. Rename it.`, { id });
  }

  #contentOf(one: Batch, current: Stored | null): ReturnType<Decision> {
    const content = this.#slots.foreign ? foreignContent(firstObject(one), current, this.#schema) : this.#encode(one);
    return { content, lives: content.length === 1 ? livesOf(one.expires) : [] };
  }

  plan(selection: Selection): Plan {
    return idPlan(this.#reader, this.#schema, selection, (ids) => this.#usable(ids));
  }

  scan(options: ScanOptions): Stream<Batch> {
    return this.plan({ sort: [] }).scan(options);
  }

  async get(keys: readonly Key[]): Promise<Batch> {
    return this.#reader.get(await this.#usable(keys.map(idOfKey)));
  }

  async write(batch: Batch, mode: WriteMode): Promise<WriteResult> {
    const ids = batch.rows.map(keyReader(batch.fields, this.#schema.key)).map(idOfKey);
    const merges = mode === 'upsert' && absentFields(this.#schema, batch).length > 0;
    if (this.#slots.foreign || merges) return this.#writeEach(batch, ids, mode, merges && !this.#schema.open);
    const refused = refuseIncomplete(this.#schema, batch);
    if (refused) return refused;
    const values = this.#encode(batch);
    const taken: number[] = [];
    for (const [start, end] of stepsOf(values)) {
      const keys = ids.slice(start, end).map((id) => this.#reader.keyOf(id));
      const args = [
        mode === 'upsert' ? '' : 'NX',
        ...values.slice(start, end),
        ...livesOf(batch.expires?.slice(start, end)),
      ];
      for (const at of await this.#slots.run<number[]>(WRITE, keys, args)) taken.push(start + Number(at));
    }
    if (mode !== 'upsert') return settleTaken(taken, ids, mode);
    return {
      skipped: 0,
      rejected: taken.map((position) => ({ position, error: this.#occupied(ids[position] as string) })),
    };
  }

  async renew(batch: Batch): Promise<WriteResult> {
    const values = this.#encode(batch);
    let skipped = 0;
    for (const [start, end] of stepsOf(values)) {
      const keys = batch.rows.slice(start, end).map(([id]) => this.#reader.keyOf(id as string));
      skipped += Number(
        await this.#slots.run(RENEW, keys, [...values.slice(start, end), ...livesOf(batch.expires?.slice(start, end))]),
      );
    }
    return { skipped, rejected: [] };
  }

  /** For rows whose new value depends on the old one. Their reads and writes are pipelined. */
  async #writeEach(batch: Batch, ids: string[], mode: WriteMode, merges: boolean): Promise<WriteResult> {
    const usable = new Set(await this.#usable(ids));
    const taken = new Set<number>();
    const refused = new Map<number, KnError>();
    const contentAt = (position: number, current: Stored | null): ReturnType<Decision> => {
      const id = ids[position] as string;
      if (!usable.has(id)) throw this.#trespass(id);
      if (current !== null && mode !== 'upsert') return void taken.add(position);
      // An unreadable key is not overwritten.
      const old = this.#reader.decode([id], [current]);
      let one: Batch = { fields: batch.fields, rows: [batch.rows[position] as Row] };
      if (merges && current !== null) {
        const kept = Object.entries(firstObject(old)).filter(
          ([name]) => !one.fields.some((field) => field.name === name),
        );
        one = batchOfObjects([{ ...Object.fromEntries(kept), ...firstObject(one) }], this.#schema.fields);
      }
      const [incomplete] = refuseIncomplete(this.#schema, one)?.rejected ?? [];
      if (incomplete) throw incomplete.error;
      return this.#contentOf({ ...one, expires: batch.expires?.slice(position, position + 1) }, current);
    };
    const writeAt = (position: number): Promise<void> =>
      this.#slots.change(this.#reader.keyOf(ids[position] as string), (current) => {
        try {
          return contentAt(position, current);
        } catch (error) {
          if (!KnError.is(error)) throw error;
          return void refused.set(position, error);
        }
      });
    for (let start = 0; start < ids.length; start += STEP.rows) {
      await Promise.all(ids.slice(start, start + STEP.rows).map((_, at) => writeAt(start + at)));
    }
    const { skipped, rejected } = settleTaken([...taken], ids, mode);
    const faults = [...refused].map(([position, error]): Rejection => ({ position, error }));
    return { skipped, rejected: [...rejected, ...faults].sort((a, b) => a.position - b.position) };
  }

  async delete(keys: readonly Key[]): Promise<number> {
    const ids = await this.#usable(keys.map(idOfKey));
    return this.#slots.delete(ids.map((id) => this.#reader.keyOf(id)));
  }

  async modify(key: Key, change: Change): Promise<void> {
    const id = idOfKey(key);
    if ((await this.#usable([id])).length === 0) throw this.#trespass(id);
    await this.#slots.change(this.#reader.keyOf(id), (current) => {
      const next = change(current === null ? undefined : this.#reader.decode([id], [current]));
      return next === 'keep' ? undefined : next === 'delete' ? { content: [] } : this.#contentOf(next, current);
    });
  }

  clear(): Promise<number> {
    return this.#slots.clear();
  }

  estimate(): Promise<number> {
    return estimateKeys(this.#slots.link, this.#schema.name);
  }
}
