import type { Field } from '@kn/data';
import { type CollectionSchema, keyFields, type WriteMode } from '@kn/data/driver';
import type { SqlDialect } from '../dialect.js';
import { nameList, quoteName } from '../fragment.js';
import { rowSource } from './row-source.js';

/** `count` parenthesised lists of placeholders, numbered from `first`. */
function tuples(dialect: SqlDialect, columns: readonly Field[], count: number, first = 1): string {
  const tuple = (_: unknown, row: number): string =>
    `(${columns.map((column, index) => dialect.placeholder(first + row * columns.length + index, column)).join(', ')})`;
  return Array.from({ length: count }, tuple).join(', ');
}

/** The condition that a row has one of `count` keys. */
export function keyCondition(dialect: SqlDialect, schema: CollectionSchema, count: number, first = 1): string {
  if (dialect.keyCondition) return dialect.keyCondition(schema, count, first);
  const key = `(${nameList(schema.key)})`;
  const values = tuples(dialect, keyFields(schema), count, first);
  return count === 1 ? `${key} = ${values}` : `${key} IN (${values})`;
}

/** What follows an `INSERT` to give it the mode's meaning. An upsert sets only the given columns, or `assignments`. */
export function conflictClause(
  schema: CollectionSchema,
  columns: readonly Field[],
  mode: WriteMode,
  assignments?: string,
): string {
  if (mode === 'insert') return '';
  const conflict = ` ON CONFLICT (${nameList(schema.key)})`;
  if (mode === 'skip') return `${conflict} DO NOTHING`;
  const others = columns.map(({ name }) => name).filter((name) => !schema.key.includes(name));
  // With only key columns there is nothing to set, yet the row must count as written.
  const assigned = (others.length > 0 ? others : schema.key).map(quoteName);
  return `${conflict} DO UPDATE SET ${assignments ?? assigned.map((name) => `${name} = excluded.${name}`).join(', ')}`;
}

/** The start of an `INSERT`, up to its source of rows. */
export function insertInto(dialect: SqlDialect, table: string, columns: readonly Field[]): string {
  const [verb, override] = dialect.insert;
  return `${verb} ${table} (${nameList(columns.map(({ name }) => name))})${override}`;
}

export function insertValues(
  dialect: SqlDialect,
  schema: CollectionSchema,
  columns: readonly Field[],
  count: number,
): string {
  const table = dialect.table(schema);
  if (columns.length === 0) return `${dialect.insert[0]} ${table} DEFAULT VALUES`;
  return `${insertInto(dialect, table, columns)} VALUES ${tuples(dialect, columns, count)}`;
}

/** Its parameters are the values of `columns`, then the key. */
export function updateByKey(dialect: SqlDialect, schema: CollectionSchema, columns: readonly Field[]): string {
  const assignments = columns.map(
    (column, index) => `${quoteName(column.name)} = ${dialect.placeholder(index + 1, column)}`,
  );
  return `UPDATE ${rowSource(dialect, schema)} SET ${assignments.join(', ')} WHERE ${keyCondition(dialect, schema, 1, columns.length + 1)}`;
}
