import { type Field, UnsupportedError } from '@kn/data';
import {
  type Batch,
  type CollectionDriver,
  type CollectionSchema,
  idOfKey,
  type Key,
  keyReader,
  pickRows,
  type Row,
  type Sink,
  SpillFile,
} from '@kn/data/driver';
import { contentOf, type View, viewOf } from '../diff/canonical.js';
import type { Parcel } from '../shape/parcel.js';

// Steps that look at what a target already holds under a batch's keys.

/** Texts that are equal just when a stored row, with the fields `stored`, is the very row of `fields` that was given. */
function matcher(
  schema: CollectionSchema,
  fields: readonly Field[],
  stored: readonly Field[],
): { givenText(row: Row): string; storedText(row: Row): string } {
  const [ours, theirs] = [
    { ...schema, fields },
    { ...schema, fields: stored },
  ];
  const written = new Set(fields.filter(({ hidden }) => !hidden).map(({ name }) => name));
  const compares = (name: string): boolean => schema.layout === 'document' || written.has(name);
  const textIn =
    (view: View): ((row: Row) => string) =>
    (row) =>
      JSON.stringify(view.id(row)) + contentOf(view, row).text;
  return {
    givenText: textIn(viewOf({ key: schema.key, compares, own: ours, other: theirs }, fields)),
    storedText: textIn(viewOf({ key: schema.key, compares, own: theirs, other: ours }, stored)),
  };
}

function distinctKeys({ key }: CollectionSchema, { fields, rows }: Batch): Key[] {
  return [...new Map(rows.map(keyReader(fields, key)).map((one) => [idOfKey(one), one])).values()];
}

/** The stored rows that are still as `batch` gives them. */
export async function storedAsGiven(
  collection: Pick<CollectionDriver, 'get'>,
  schema: CollectionSchema,
  batch: Batch,
): Promise<Batch> {
  const stored = await collection.get(distinctKeys(schema, batch));
  const { givenText, storedText } = matcher(schema, batch.fields, stored.fields);
  const given = new Set(batch.rows.map(givenText));
  return { fields: stored.fields, rows: stored.rows.filter((row) => given.has(storedText(row))) };
}

/** By position, whether the target holds that very row. Only the rows at `positions` are looked up. */
async function storedAlready(
  collection: Pick<CollectionDriver, 'get'>,
  schema: CollectionSchema,
  batch: Batch,
  positions: readonly number[],
): Promise<Set<number>> {
  if (positions.length === 0 || schema.key.length === 0) return new Set();
  const stored = await collection.get(distinctKeys(schema, pickRows(batch, positions)));
  const { givenText, storedText } = matcher(schema, batch.fields, stored.fields);
  const texts = new Set(stored.rows.map(storedText));
  return new Set(positions.filter((position) => texts.has(givenText(batch.rows[position] as Row))));
}

const REVERTED_AT_ONCE = 16;

/**
 * Undoes writes in a store without transactions. Each of the stored rows `own` goes back to what `before` holds under
 * its key, or is deleted, unless somebody else has changed it since it was read.
 */
export async function revert(
  collection: CollectionDriver,
  schema: CollectionSchema,
  own: Batch,
  before: Batch = { fields: [], rows: [] },
): Promise<void> {
  const textOf = (fields: readonly Field[], row: Row): string => matcher(schema, own.fields, fields).storedText(row);
  const oldKey = keyReader(before.fields, schema.key);
  const old = new Map(before.rows.map((row) => [idOfKey(oldKey(row)), row]));
  const keyOf = keyReader(own.fields, schema.key);
  async function revertRow(row: Row): Promise<void> {
    const key = keyOf(row);
    const previous = old.get(idOfKey(key));
    const restored = previous && { fields: before.fields, rows: [previous] };
    if (!collection.modify)
      return void (await (restored ? collection.write(restored, 'upsert') : collection.delete([key])));
    await collection.modify(key, (current) => {
      const unchanged = current && textOf(current.fields, current.rows[0] as Row) === textOf(own.fields, row);
      return unchanged ? (restored ?? 'delete') : 'keep';
    });
  }
  for (let start = 0; start < own.rows.length; start += REVERTED_AT_ONCE)
    await Promise.all(own.rows.slice(start, start + REVERTED_AT_ONCE).map(revertRow));
}

/** Drops the rows that the target already holds, among those whose source rows are `suspects`. */
export async function withoutStored(
  collection: CollectionDriver,
  schema: CollectionSchema,
  parcel: Parcel,
  suspects: readonly boolean[],
): Promise<Parcel> {
  const { batch, origins, failures } = parcel;
  const all = batch.rows.map((_, position) => position);
  const originOf = (position: number): number => origins?.[position] ?? position;
  const stored = await storedAlready(
    collection,
    schema,
    batch,
    all.filter((position) => suspects[originOf(position)]),
  );
  const kept = all.filter((position) => !stored.has(position));
  return stored.size === 0 ? parcel : { batch: pickRows(batch, kept), origins: kept.map(originOf), failures };
}

/** Without transactions, the batch that was cut short comes again. Finding one of its rows stored as it is, is no fault. */
export function forgivingReplay(
  sink: Sink,
  collection: Pick<CollectionDriver, 'get'>,
  schema: CollectionSchema,
  isReplaying: () => boolean,
): Sink {
  return {
    finish: () => sink.finish?.(),
    async write(batch) {
      const result = await sink.write(batch);
      if (!isReplaying()) return result;
      const taken = result.rejected
        .filter(({ error }) => error.code === 'DUPLICATE_RECORD')
        .map(({ position }) => position);
      const stored = await storedAlready(collection, schema, batch, taken);
      return { ...result, rejected: result.rejected.filter(({ position }) => !stored.has(position)) };
    },
  };
}

/** For a store without transactions: keeps on disk what each write replaced, so that it can be put back. */
export class UndoLog {
  readonly #file = new SpillFile();
  readonly #steps: (() => Promise<unknown>)[] = [];

  guard(sink: Sink, collection: CollectionDriver, schema: CollectionSchema): Sink {
    if (schema.key.length === 0)
      throw new UnsupportedError(
        `"${schema.name}" has no key and its store has no transactions, so a move into it cannot be rolled back.`,
      );
    const write = async (batch: Batch): Promise<Awaited<ReturnType<Sink['write']>>> => {
      const { fields, rows } = await collection.get(distinctKeys(schema, batch));
      const [old, given] = [this.#file.append(rows), this.#file.append(batch.rows)];
      const givenFields = batch.fields;
      let refused = new Set<number>();
      this.#steps.push(async () => {
        const written = this.#file.read(given).filter((_, position) => !refused.has(position));
        const own = await storedAsGiven(collection, schema, { fields: givenFields, rows: written });
        await revert(collection, schema, own, { fields, rows: this.#file.read(old) });
      });
      const result = await sink.write(batch);
      refused = new Set(result.rejected.map(({ position }) => position));
      return result;
    };
    return { write, finish: () => sink.finish?.() };
  }

  async undo(): Promise<void> {
    for (const step of this.#steps.splice(0).reverse()) await step();
  }

  close(): void {
    this.#file.close();
  }
}
