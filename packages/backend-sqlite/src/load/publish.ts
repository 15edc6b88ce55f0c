import { MigrationError } from '@kn/data';
import type { Notes } from '@kn/data/driver';
import { createIndex, freeName, nameList, quoteName } from '@kn/sql';
import { codeOf } from '../connection/errors.js';
import type { SqliteSession } from '../connection/session.js';
import { type Catalog, hiddenRowid, storedColumns } from '../schema/catalog.js';
import { isRowid } from '../schema/declared-types.js';
import { advanceCounter, hasCounter, lastNumberOf } from '../schema/numbering.js';
import { rebuildIndexesOf, saveAttached } from '../schema/remake.js';
import { parseTable } from '../schema/table-statement.js';
import { fold } from '../schema/tokens.js';
import { parseVirtual } from '../schema/virtual-tables.js';
import { countOrphans } from './orphans.js';
import type { TablePlan } from './table-plan.js';

/** A table whose rows are all in its staging table. */
export interface StagedTable {
  readonly plan: TablePlan;
  readonly staging: string;
  /** The staging table is the new table in all but its name. */
  readonly complete: boolean;
}

/** A rename parses the whole schema anew, which costs about as much for each entry as copying this many rows. */
const ROWS_PER_ENTRY = 50;

/** In a schema this small a rename costs nothing, and needs no room for a copy. */
const FEW_ENTRIES = 100;

function renamed(session: SqliteSession, { plan, staging }: StagedTable, entries: number): boolean {
  const isLarge = (): boolean =>
    session.rows(`SELECT 1 FROM main.${staging} LIMIT 1 OFFSET ${entries * ROWS_PER_ENTRY}`).length > 0;
  if (entries > FEW_ENTRIES && !isLarge()) return false;
  try {
    session.query(`ALTER TABLE main.${staging} RENAME TO ${quoteName(plan.schema.name)}`);
    return true;
  } catch (error) {
    // Some other table's statement may not parse here, as when it names an application's collation.
    if (!codeOf((error as Error).cause).startsWith('SQLITE_ERROR')) throw error;
    return false;
  }
}

function copyRows(session: SqliteSession, { plan: { schema, statement, virtual }, staging }: StagedTable): void {
  const columns = storedColumns(session, staging);
  const withoutRowid = parseTable(statement).options.includes('WITHOUT ROWID');
  const rowid = schema.fields.some(isRowid) ? hiddenRowid(session, { name: staging, withoutRowid }) : undefined;
  const names = nameList([
    ...(rowid ? [rowid] : []),
    ...columns.flatMap(({ name, generated }) => (generated ? [] : name)),
  ]);
  // Without a list of columns, SQLite copies whole records and does not decode them.
  const whole = !rowid && !virtual && !columns.some(({ generated }) => generated);
  const table = `main.${quoteName(schema.name)}`;
  session.query(
    `INSERT OR ABORT INTO ${table} ${whole ? 'SELECT *' : `(${names}) SELECT ${names}`} FROM main.${staging}`,
  );
  if (!virtual || parseVirtual(virtual).fullText) return;
  if (session.rows(`SELECT ${names} FROM main.${staging} EXCEPT SELECT ${names} FROM ${table} LIMIT 1`).length > 0) {
    throw new MigrationError(
      `The virtual table "${schema.name}" would round some of the source's values, so nothing was changed. Move to another name.`,
    );
  }
}

function publishVirtual(session: SqliteSession, table: StagedTable, statement: string): void {
  const { schema, stored } = table.plan;
  // An index of another table's rows is rebuilt from those.
  if (parseVirtual(statement).content) return;
  session.query(stored ? `DELETE FROM main.${quoteName(schema.name)}` : statement);
  copyRows(session, table);
}

/** A replaced table is made anew under its own name, so that its statement stays as its owner wrote it. */
function publishCopy(session: SqliteSession, catalog: Catalog, table: StagedTable): void {
  const { schema, stored, statement, keptIndexes } = table.plan;
  const { name } = stored ?? schema;
  const counters = [table.staging, ...(stored ? [name] : [])];
  const reached = hasCounter(statement) ? counters.map((one) => lastNumberOf(session, one)) : [];
  const restore = stored && saveAttached(session, catalog, name, keptIndexes);
  if (stored) session.query(`DROP TABLE main.${quoteName(name)}`);
  session.query(statement);
  copyRows(session, table);
  for (const last of reached) advanceCounter(session, name, last);
  restore?.();
}

/** Gives staged tables their names and indexes, in the open transaction. `catalog` is as it is before that. */
export function publish(session: SqliteSession, catalog: Catalog, tables: readonly StagedTable[], notes: Notes): void {
  const taken = new Set([...catalog.entries, ...tables.map(({ plan }) => plan.schema)].map(({ name }) => fold(name)));
  for (const table of tables) {
    const { schema, stored, virtual, newIndexes, keptIndexes } = table.plan;
    if (virtual) publishVirtual(session, table, virtual);
    else if (stored || !table.complete || !renamed(session, table, catalog.entries.length))
      publishCopy(session, catalog, table);
    session.query(`DROP TABLE IF EXISTS main.${table.staging}`);
    for (const index of catalog.attached(schema.name, 'index'))
      if (!keptIndexes.some(({ name }) => name === index.name)) taken.delete(fold(index.name));
    for (const index of newIndexes) {
      const name = freeName(index.name.replace(/^sqlite_/i, ''), (candidate) => taken.has(fold(candidate)));
      taken.add(fold(name));
      if (name !== index.name)
        notes.warn(schema.name, `Index "${index.name}" is named "${name}", since its name is taken.`);
      session.query(createIndex(name, quoteName(schema.name), index));
    }
  }
  rebuildIndexesOf(
    session,
    catalog,
    tables.map(({ plan }) => plan.schema.name),
  );
  for (const { schema } of tables.map(({ plan }) => plan).filter(({ virtual }) => !virtual)) {
    for (const key of schema.foreignKeys ?? []) {
      const count = taken.has(fold(key.parent)) ? countOrphans(session, schema.name, key) : 0n;
      if (count > 0n) notes.warn(schema.name, `${count} rows refer to a row of "${key.parent}" that does not exist.`);
    }
  }
}
