// What a replace and an alteration share: both drop a table and make it anew, which must not lose what stands on it.
import { MigrationError } from '@kn/data';
import { messageOf } from '@kn/data/driver';
import { quoteName } from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';
import { type Catalog, type Entry, storedColumns } from './catalog.js';
import { editClauses, editExpression, parseTable } from './table-statement.js';
import { fold, listOf, withPlainStrings, wordsOf } from './tokens.js';
import { indexesReading, parseVirtual, rebuildIndex } from './virtual-tables.js';

/** A stored `CREATE TABLE` statement in a form that this SQLite runs. */
export function runnableTable(sql: string): string {
  const { items, join } = parseTable(sql);
  const columns = new Set(items.flatMap(({ column }) => (column === undefined ? [] : fold(column))));
  const plain = (expression: string): string => withPlainStrings(expression, columns);
  return join(items.map((item) => editClauses(item, (clause) => editExpression(clause, plain))));
}

/** A stored `CREATE INDEX` statement in two parts: its head, and its terms and condition in a form that this SQLite runs. */
export function splitIndex(sql: string, columns: readonly string[]): [head: string, terms: string] {
  const start = listOf(sql)?.start;
  return [sql.slice(0, start), withPlainStrings(sql.slice(start), new Set(columns.map(fold)))];
}

/** Call this before a table is dropped. The result gives the new table of that name `indexes`, the triggers and statistics. */
export function saveAttached(
  session: SqliteSession,
  catalog: Catalog,
  table: string,
  indexes: readonly Entry[],
): () => void {
  const temporary = session.rows<[string]>(
    "SELECT sql FROM temp.sqlite_schema WHERE type = 'trigger' AND tbl_name = ? COLLATE NOCASE",
    table,
  );
  const analyzed =
    catalog.table('sqlite_stat1') &&
    session.rows('SELECT 1 FROM main.sqlite_stat1 WHERE tbl = ? COLLATE NOCASE LIMIT 1', table).length > 0;
  return () => {
    const columns = storedColumns(session, table).map(({ name }) => name);
    for (const { sql } of indexes) session.query(splitIndex(sql, columns).join(''));
    for (const { sql } of catalog.attached(table, 'trigger')) session.query(sql);
    for (const [sql] of temporary) session.query(sql.replace('CREATE', 'CREATE TEMP'));
    if (analyzed) session.query(`ANALYZE main.${quoteName(table)}`);
  };
}

/** Brings up to date the full-text indexes that read these tables, whose triggers did not fire. */
export function rebuildIndexesOf(session: SqliteSession, catalog: Catalog, tables: readonly string[]): void {
  for (const { name } of new Set(tables.flatMap((table) => indexesReading(catalog, table)))) {
    try {
      rebuildIndex(session, name);
    } catch (error) {
      throw new MigrationError(
        `The full-text index "${name}" could not read its table after this change, so nothing was changed. Drop or change the index first. ${messageOf(error)}`,
        { cause: error },
      );
    }
  }
}

/** The full-text and spatial indexes that only a table's triggers keep in step with it. */
export function indexesKeptByTriggers(catalog: Catalog, table: string): { index: string; trigger: string }[] {
  if (catalog.virtualTables.length === 0) return [];
  const rebuilt = indexesReading(catalog, table);
  return catalog.attached(table, 'trigger').flatMap(({ name: trigger, sql }) => {
    const words = wordsOf(sql);
    const kept = catalog.virtualTables.filter(
      (other) => words.has(fold(other.name)) && !rebuilt.includes(other) && !parseVirtual(other.sql).content,
    );
    return kept.map(({ name: index }) => ({ index, trigger }));
  });
}
