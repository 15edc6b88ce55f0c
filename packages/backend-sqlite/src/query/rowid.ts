import type { CollectionSchema } from '@kn/data/driver';
import type { SqlDialect } from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';

/** The name of a table's rowid, by which it can be read in ranges. Undefined for a view, or a table without one. */
export function rowidOf(session: SqliteSession, dialect: SqlDialect, schema: CollectionSchema): string | undefined {
  const ordinary = 'SELECT 1 FROM pragma_table_list(?) WHERE type = ? AND NOT wr';
  return session.rows(ordinary, schema.name, 'table').length > 0 ? dialect.storageOrder(schema) : undefined;
}
