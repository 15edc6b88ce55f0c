import type { LoadRequest } from '@kn/data/driver';
import { nameList, quoteName, unsuitableKey } from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';
import { storedIndexes } from '../schema/catalog.js';

/** A killed move of release 0.1.0 left a unique index under the same name. */
export function dropConstrainingIndex(session: SqliteSession, table: string, name: string): void {
  if (storedIndexes(session, table).some((index) => index.name === name && index.unique))
    session.query(`DROP INDEX main.${name}`);
}

/**
 * Indexes a key that its table does not enforce, so that each row can be looked up. The index is not unique: it outlives
 * a killed move, and must not refuse other writers' rows.
 */
export function indexAssumedKey(session: SqliteSession, { schema, resumeAt }: LoadRequest, name: string): void {
  const table = quoteName(schema.name);
  const key = nameList(schema.key);
  session.query(`CREATE INDEX IF NOT EXISTS main.${name} ON ${table} (${key})`);
  // Once rows have been written, a repeat that another writer has added only matters to a row that has its key.
  if (resumeAt) return;
  const present = schema.key.map((column) => `${quoteName(column)} IS NOT NULL`).join(' AND ');
  const repeats = session.rows(
    `SELECT 1 FROM main.${table} WHERE ${present} GROUP BY ${key} HAVING count(*) > 1 LIMIT 1`,
  );
  if (repeats.length > 0) throw unsuitableKey(schema, undefined);
}
