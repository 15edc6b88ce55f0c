// A key's equality is that of its index, whose collations need not be its columns'.
import type { CollectionSchema } from '@kn/data/driver';
import { nameList, quoteName, type WriteRules } from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';
import { type Catalog, type StoredIndex, storedIndexes } from '../schema/catalog.js';
import { wordsOf } from '../schema/tokens.js';

/** The unique index that stands on just the key's columns. The primary key's goes before any other. */
export function keyIndexOf(session: SqliteSession, { name, key }: CollectionSchema): StoredIndex | undefined {
  const matching = storedIndexes(session, name).filter(({ unique, partial, terms }) => {
    const columns = new Set(terms.map(({ column }) => column));
    return unique && !partial && columns.size === key.length && key.every((column) => columns.has(column));
  });
  return matching.find(({ origin }) => origin === 'pk') ?? matching[0];
}

const collated = (sql: string, collation: string | undefined): string =>
  collation === undefined ? sql : `${sql} COLLATE ${quoteName(collation)}`;

/** The condition that a row has one of `count` keys, in the forms for which SQLite uses the key's index. */
export function keyCondition(key: readonly string[], index: StoredIndex | undefined, count: number): string {
  const collations = key.map((name) => index?.terms.find(({ column }) => column === name)?.collation);
  const columns = key.map((name, at) => collated(quoteName(name), collations[at]));
  if (count === 1) return columns.map((column) => `${column} = ?`).join(' AND ');
  if (key.length === 1) return `${columns[0]} IN (${Array(count).fill('?').join()})`;
  const values = collations.map((collation, at) => collated(`column${at + 1}`, collation));
  const tuples = Array(count).fill(`(${key.map(() => '?').join()})`);
  return `(${nameList(key)}) IN (SELECT ${values.join(', ')} FROM (VALUES ${tuples.join()}))`;
}

export function writeRules(catalog: Catalog, schema: CollectionSchema, index: StoredIndex | undefined): WriteRules {
  const triggered = catalog.attached(schema.name, 'trigger').length > 0;
  // A table's own ON CONFLICT clause could replace or drop rows in silence, and OR ABORT overrides it. That also overrides
  // the OR IGNORE or OR REPLACE in a trigger's statements, so a table with triggers gets it only if it has such a clause.
  const overrides = !triggered || wordsOf(catalog.table(schema.name)?.sql ?? '').has('conflict');
  const terms = index?.terms.map(({ column, collation }) => collated(quoteName(column as string), collation));
  return {
    insert: overrides ? 'INSERT OR ABORT INTO' : 'INSERT INTO',
    update: overrides ? 'UPDATE OR ABORT' : 'UPDATE',
    conflictTarget: terms?.join(', ') ?? nameList(schema.key),
    // A trigger's RAISE(FAIL) keeps what its statement has done so far.
    failsPartly: triggered,
  };
}
