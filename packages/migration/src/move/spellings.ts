import type { Field, Value } from '@kn/data';
import {
  type Cell,
  type CollectionSchema,
  fieldNamed,
  idOfKey,
  type Key,
  keyReader,
  type StoreDriver,
  toText,
} from '@kn/data/driver';
import { valueReader } from '@kn/data/internal';
import type { LegState } from '../resume/state.js';
import type { Feed } from '../shape/feed.js';
import { keyOf } from '../shape/options.js';
import type { Endpoint } from '../source/endpoint.js';
import type { Notebook } from '../source/notebook.js';
import { BULK_SCAN } from '../source/scan.js';
import { sameNames } from './not-carried.js';
import type { Settings } from './options.js';

// SQLite keeps a time or a decimal as it was spelled, and compares the spelling. So between its tables, cells go as stored.

const SPELLED: readonly Field['type'][] = ['time', 'localDatetime', 'datetime', 'decimal'];

function readAsStored(schema: CollectionSchema, names: readonly string[]): CollectionSchema {
  return {
    ...schema,
    fields: schema.fields.map((field) => (names.includes(field.name) ? { ...field, asStored: true } : field)),
  };
}

/** The target's table, with each column taking its cells as stored where `shaped` gives them so. */
export function writtenAsRead(schema: CollectionSchema, shaped: CollectionSchema): CollectionSchema {
  const names = shaped.fields.flatMap(({ name, asStored }) => (asStored ? name : []));
  return names.length > 0 ? readAsStored(schema, names) : schema;
}

/** What is stored for a cell that is read as a value and written again. */
function respell(cell: Cell, field: Field): Cell {
  if (typeof cell !== 'string' || !SPELLED.includes(field.type)) return cell;
  const text = toText(valueReader(field)(cell) as NonNullable<Value>);
  return text.replace('T', ' ').replace(/\.?0*Z$/, '');
}

/** In batches, the respelled cells of the named columns, for the rows in which that changes one. */
async function* respelled(
  driver: StoreDriver,
  schema: CollectionSchema,
  names: readonly string[],
  signal?: AbortSignal,
): AsyncGenerator<Key[]> {
  const own = names.map((name) => fieldNamed(schema.fields, name) as Field);
  for await (const { fields, rows } of driver
    .collection(schema)
    .scan({ ...BULK_SCAN, fields: names, signal, reject: () => undefined })) {
    const changed = rows.map(keyReader(fields, names)).flatMap((cells) => {
      const next = own.map((field, at) => respell(cells[at], field));
      return next.some((cell, at) => cell !== cells[at]) ? [next as Key] : [];
    });
    if (changed.length > 0) yield changed;
  }
}

/** The source with the fields marked whose cells can go as they are stored, if there are any. It warns of those that are respelled. */
export async function keepingSpellings(
  { target, settings, notebook }: { target: Endpoint; settings: Settings; notebook: Notebook },
  driver: StoreDriver,
  { feed, name: to, stored }: { feed: Feed; name: string; stored: CollectionSchema | undefined },
  source: CollectionSchema,
  saved: LegState | undefined,
): Promise<CollectionSchema | undefined> {
  const { rename = {}, cast = {}, transform, schema, mode, signal } = settings;
  const tables = [source, feed.schema].every(({ layout }) => layout === 'native');
  if (driver.backend !== 'sqlite' || target.driver.backend !== 'sqlite' || !tables || transform || schema)
    return undefined;
  const renamed = (name: string): string => (Object.hasOwn(rename, name) ? (rename[name] as string) : name);
  const kept = source.fields.filter(({ name, type, native, mixed, inferred }) => {
    if (
      Object.hasOwn(cast, name) ||
      Object.hasOwn(cast, renamed(name)) ||
      !fieldNamed(feed.schema.fields, renamed(name))
    )
      return false;
    // A computed column of a view has a declared type only by inference.
    if (source.detected?.kind === 'view' && inferred && !mixed) return false;
    const column = stored && fieldNamed(stored.fields, renamed(name));
    const timed = SPELLED.includes(type) && type !== 'decimal';
    // A column that a replace adds may be a STRICT table's, where a decimal becomes text.
    if (!column) return stored ? timed : SPELLED.includes(type) || mixed || inferred;
    // A new table may have declared the times otherwise, and later moves must spell them as the first did.
    if (timed && type === column.type) return true;
    const alike = column.native?.type.toUpperCase() === native?.type.toUpperCase() && !column.autoIncrement;
    return alike && (SPELLED.includes(type) || mixed || inferred || type !== column.type);
  });
  if (kept.length === 0) return undefined;
  const names = kept.map(({ name }) => name);
  const spelled = kept.flatMap(({ name, type }) => (SPELLED.includes(type) ? name : []));
  const marked = readAsStored(source, names);
  const warn = async (columns: readonly string[], reason: string): Promise<void> => {
    for (const name of columns) {
      for await (const _ of respelled(driver, marked, [name], signal)) {
        notebook.warn(to, `Column "${renamed(name)}" keeps its values but not their spelling, since ${reason}.`);
        break;
      }
    }
  };
  if (!feed.repeatable)
    return void (await warn(spelled, 'its rows become records for a filter function, a validator or a nested path'));
  // The hash of the rows that were read must come out the same again.
  if (saved && saved.stamp === undefined && !saved.asStored)
    return void (await warn(spelled, 'the move began that way. A move with --mode replace keeps it'));

  // A target whose keys an earlier move respelled would get each of those rows a second time.
  if (!stored || mode === 'replace') return marked;
  const matched = [keyOf(settings), stored.key, feed.schema.key].find(({ length }) => length > 0) ?? [];
  const key = matched.flatMap((name) => source.fields.find((field) => renamed(field.name) === name)?.name ?? []);
  const spelledKey = key.filter((name) => spelled.includes(name));
  const shared = key.length === matched.length && matched.every((name) => fieldNamed(stored.fields, name));
  if (spelledKey.length === 0 || !shared) return marked;
  const keyed = (table: CollectionSchema, by: readonly string[]): CollectionSchema =>
    sameNames(table.key, by) ? { ...table, key: by } : { ...table, key: by, keyAssumed: true };
  const [ours, theirs] = [keyed(marked, key), keyed(readAsStored(stored, names.map(renamed)), matched)];
  // Without an index each lookup is a scan, so one stored key in a spelling of its own settles it.
  if (theirs.keyAssumed) for await (const _ of respelled(target.driver, theirs, matched, signal)) return marked;
  const heldBy = async (store: StoreDriver, table: CollectionSchema, keys: readonly Key[]): Promise<Key[]> => {
    const { fields, rows } = await store.collection(table).get(keys);
    return [...new Map(rows.map(keyReader(fields, table.key)).map((one) => [idOfKey(one), one])).values()];
  };
  for await (const keys of respelled(driver, marked, key, signal)) {
    const found = await heldBy(target.driver, theirs, keys);
    if ((await heldBy(driver, ours, found)).length >= found.length) continue;
    await warn(spelledKey, 'the target has its keys in another. A move with --mode replace keeps it');
    return readAsStored(
      source,
      names.filter((name) => !spelledKey.includes(name)),
    );
  }
  return marked;
}
