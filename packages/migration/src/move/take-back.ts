import type { Field } from '@kn/data';
import {
  type Batch,
  type CollectionSchema,
  compareValues,
  type Key,
  keyReader,
  NO_NOTES,
  type Removal,
  type Row,
  type RowEditor,
  SpillFile,
  type StoreDriver,
  valueOfCell,
} from '@kn/data/driver';
import { compareSides, type Side } from '../diff/compare.js';
import type { Feed } from '../shape/feed.js';
import { BULK_SCAN } from '../source/scan.js';
import { extrasIn } from './not-carried.js';
import { holdsRows, type Leg } from './plan.js';
import { RowList } from './row-list.js';
import { sourceSide, targetSide, writtenBy } from './sides.js';
import { revert, storedAsGiven } from './stored-rows.js';

// A failed move into a collection that was empty removes its rows again. Other clients may have written there too, so
// a row counts as the move's only if it is still the very row that the source gives.

/** What a failed move had stored in one collection. */
export interface Written {
  readonly leg: Leg;
  /** They came from this many source rows, from the first on. */
  readonly sourceRows: number;
  /** How many records the target took, at most. */
  readonly count: number;
}

/** Whether the columns that the move left out hold what the store gives them, as far as that can be known. */
function untouchedBy({ columns, request }: Leg, fields: readonly Field[]): (row: Row) => boolean {
  const written = new Set(columns.map(({ field }) => field.name));
  const expected = fields.flatMap(({ name, generated, autoIncrement, default: fallback }, at) => {
    const known = !generated && !autoIncrement && (!fallback || fallback.kind === 'constant');
    if (written.has(name) || !known || request.schema.layout === 'document') return [];
    return [{ at, value: fallback?.kind === 'constant' ? fallback.value : null }];
  });
  return (row) => expected.every(({ at, value }) => compareValues(valueOfCell(row[at]) ?? null, value) === 0);
}

export function writesKey({ columns, request: { schema } }: Leg): boolean {
  return schema.key.length > 0 && schema.key.every((name) => columns.some(({ field }) => field.name === name));
}

/** How many stored rows are not the source's. Undefined if some that are cannot be the move's. */
async function countOthers({ leg, count }: Written, a: Side, b: Side): Promise<number | undefined> {
  const { name: collection, key } = leg.request.schema;
  const compares = writtenBy(leg);
  let others = 0;
  const same = await compareSides({ collection, a, b, key: writesKey(leg) ? key : [], compares }, ({ kind }) => {
    if (kind !== 'missing') others++;
  });
  // User code may make several rows of one record.
  return same > count && leg.feed.repeatable ? undefined : others;
}

/** A trigger or a rule that fires on a delete may change rows that are not the move's. */
function actsOnDelete(schema: CollectionSchema): boolean {
  return extrasIn(schema).some(
    ({ kind, definition = 'DELETE' }) =>
      ['trigger', 'rewrite rule'].includes(kind) && /\bDELETE\s+(?:OR|ON|TO)\b|^DELETE$/i.test(definition),
  );
}

async function removalOf(
  written: Written,
  ours: Side,
  schema: CollectionSchema,
  editor: RowEditor,
  file: SpillFile,
): Promise<Removal | undefined> {
  const { leg } = written;
  if (actsOnDelete(schema)) return undefined;
  const table = editor.collection(schema);
  const others = await countOthers(written, ours, { schema, batches: () => table.scan(BULK_SCAN) });
  if (others === undefined || (others > 0 && !writesKey(leg))) return undefined;
  async function* ownRows(): AsyncGenerator<Batch> {
    if (others === 0) yield* table.scan(BULK_SCAN);
    else for await (const batch of ours.batches()) yield await storedAsGiven(table, schema, batch);
  }
  const keys = new RowList<Key>(file);
  for await (const { fields, rows } of ownRows()) {
    const untouched = rows.filter(untouchedBy(leg, fields));
    if (schema.key.length === 0 && untouched.length < rows.length) return undefined;
    if (schema.key.length > 0) for (const key of untouched.map(keyReader(fields, schema.key))) keys.add(key);
  }
  return { schema, keys: schema.key.length === 0 ? 'all' : keys };
}

/** Returns false if the target has no editor for it. */
async function inOneTransaction(target: StoreDriver, sides: ReadonlyMap<Written, Side>): Promise<boolean> {
  const schemas = new Map<Written, CollectionSchema>();
  for (const written of sides.keys()) {
    const { schema } = await targetSide(target, written.leg, undefined);
    const assumed = schema.keyAssumed && ((await target.describe(schema.name))?.key ?? []);
    schemas.set(written, assumed ? { ...schema, key: assumed, keyAssumed: false } : schema);
  }
  const requests = [...schemas].map(([{ leg }, schema]) => ({ ...leg.request, schema }));
  const load = await target.load?.(requests, NO_NOTES);
  const file = new SpillFile();
  try {
    if (!load?.editor) return false;
    const removals: Removal[] = [];
    for (const schema of schemas.values()) await load.editor.lock(schema);
    for (const [written, schema] of schemas) {
      const leg = { ...written.leg, request: { ...written.leg.request, schema } };
      const removal = await removalOf({ ...written, leg }, sides.get(written) as Side, schema, load.editor, file);
      if (removal) removals.unshift(removal);
    }
    await load.editor.remove(removals);
    await load.commit();
    return true;
  } catch (error) {
    await load?.abort();
    throw error;
  } finally {
    file.close();
    if (!load?.editor) await load?.abort();
  }
}

async function rowByRow(target: StoreDriver, written: Written, ours: Side): Promise<void> {
  if (!writesKey(written.leg)) return;
  const theirs = await targetSide(target, written.leg, undefined);
  if ((await countOthers(written, ours, theirs)) === undefined) return;
  const { schema } = written.leg.request;
  const collection = target.collection(schema);
  for await (const batch of ours.batches()) {
    const { fields, rows } = await storedAsGiven(collection, schema, batch);
    await revert(collection, schema, { fields, rows: rows.filter(untouchedBy(written.leg, fields)) });
  }
}

/** Removes a failed move's own rows, parents being first in `all`. Returns what to tell the user, if rows remain. */
export async function takeBack(
  target: StoreDriver,
  all: readonly Written[],
  reread: (feed: Feed) => Promise<Feed>,
): Promise<string> {
  const filled = all.filter(({ sourceRows }) => sourceRows > 0);
  if (filled.length === 0) return '';
  try {
    const sides = new Map<Written, Side>();
    for (const written of filled)
      sides.set(written, sourceSide(await reread(written.leg.feed), written.leg, { limit: written.sourceRows }));
    if (!(target.relational && (await inOneTransaction(target, sides))))
      for (const [written, side] of [...sides].reverse()) await rowByRow(target, written, side);
  } catch {
    // The move's own failure is the one to report. What this one leaves is named below.
  }
  const names: string[] = [];
  for (const { leg } of filled)
    if (await holdsRows(target, leg.request.schema)) names.push(`"${leg.request.schema.name}"`);
  if (names.length === 0) return '';
  const advice = filled.every(({ leg }) => writesKey(leg))
    ? 'Use --mode skip to go on.'
    : 'Check them before you go on.';
  return ` Rows remain in ${names.join(', ')}: those that another client wrote, changed or refers to, any that could not be told from them, and all if a delete would fire a trigger. ${advice}`;
}
