import { DatabaseOperationError } from '@kn/data';
import { quoteName } from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';
import { catalogOf, type StoredKey } from './catalog.js';

function hasRows(session: SqliteSession, { child, fields }: StoredKey): boolean {
  const present = fields.map((name) => `${quoteName(name)} IS NOT NULL`).join(' AND ');
  return session.rows(`SELECT 1 FROM main.${quoteName(child)} WHERE ${present} LIMIT 1`).length > 0;
}

/** SQLite first deletes a table's rows, which would cascade into the tables that refer to them. */
function dropUnreferenced(session: SqliteSession, name: string): void {
  const catalog = catalogOf(session);
  const table = catalog.table(name);
  if (!table) return;
  const cascades = ({ child, onDelete }: StoredKey): boolean =>
    child !== table.name && onDelete !== 'no action' && onDelete !== 'restrict';
  const enforced = session.pragma('foreign_keys') === 1;
  const key = enforced ? catalog.referrers(name).find((one) => cascades(one) && hasRows(session, one)) : undefined;
  if (key) {
    throw new DatabaseOperationError(
      `Dropping "${table.name}" would delete or change the rows of "${key.child}" that refer to it. Drop or clear "${key.child}" first.`,
    );
  }
  session.query(`DROP ${table.kind === 'view' ? 'VIEW' : 'TABLE'} main.${quoteName(table.name)}`);
}

export function dropTable(session: SqliteSession, name: string): void {
  const transaction = session.begin();
  try {
    dropUnreferenced(session, name);
    transaction.commit();
  } finally {
    transaction.rollback();
  }
}
