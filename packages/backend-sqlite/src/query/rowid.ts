import type { CollectionSchema } from '@kn/data/driver';
import type { SqlDialect } from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';
import { catalogOf } from '../schema/catalog.js';

/** The name of a table's rowid, by which it can be read in ranges. Undefined for a view, or a table without one. */
export function rowidOf(session: SqliteSession, dialect: SqlDialect, schema: CollectionSchema): string | undefined {
  const table = catalogOf(session).table(schema.name);
  return table?.kind === 'table' && !table.withoutRowid ? dialect.storageOrder(schema) : undefined;
}
