import { CollectionNotFoundError, type Field, MigrationError, UnsupportedError } from '@kn/data';
import {
  type Alteration,
  type CollectionSchema,
  keyFields,
  type Notes,
  type TableChange,
  type Transaction,
} from '@kn/data/driver';
import { droppedColumns, quoteName, renameColumns, type SqlDialect } from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';
import { catalogOf } from '../schema/catalog.js';
import { fieldOfDeclared } from '../schema/declared-types.js';
import { describeTable } from '../schema/describe.js';
import { indexesKeptByTriggers, rebuildIndexesOf } from '../schema/remake.js';
import { fold } from '../schema/tokens.js';
import { type HeldTable, rebuild } from './rebuild.js';

/** Dropping the old table must not cascade, and renaming a column must reach views and triggers. */
const PRAGMAS = ['foreign_keys', 'legacy_alter_table'];

/** How many rows break a foreign key that leads from the table or to it. */
const ORPHANS = `SELECT count(*) FROM (
    SELECT DISTINCT s.name FROM main.sqlite_schema s, pragma_foreign_key_list(s.name) k
    WHERE s.type = 'table' AND (s.name = ? OR k."table" = ? COLLATE NOCASE)
  ) child, pragma_foreign_key_check(child.name)`;

/** The rowid where there is one, since a key of such a table may be null. */
function addressOf(session: SqliteSession, dialect: SqlDialect, schema: CollectionSchema): Field[] {
  const { name } = schema;
  const query = "SELECT type, wr FROM pragma_table_list(?) WHERE schema = 'main'";
  const [kind, withoutRowid] = session.rows<[string, bigint]>(query, name)[0] ?? [];
  if (kind !== 'table') throw new UnsupportedError(`"${name}" is no ordinary table, so SQLite cannot alter it.`);
  const rowid = withoutRowid ? undefined : dialect.storageOrder(schema);
  if (rowid !== undefined) return [fieldOfDeclared(rowid, 'INTEGER')];
  if (schema.key.length > 0) return keyFields(schema);
  throw new UnsupportedError(`"${name}" has no key, and columns that hide its rowid. Rename the column "rowid".`);
}

async function applyChange(held: HeldTable, change: TableChange): Promise<void> {
  const { session, schema } = held;
  const table = quoteName(schema.name);
  const orphans = (): bigint => session.rows<[bigint]>(ORPHANS, schema.name, schema.name)[0]?.[0] ?? 0n;
  const before = orphans();
  const taken = new Set(change.columns.map(({ field }) => fold(field.name)));
  const dropped = droppedColumns(schema, change).map((name, index) => {
    if (!taken.has(fold(name))) return name;
    session.query(`ALTER TABLE ${table} RENAME COLUMN ${quoteName(name)} TO _kn_dropped_${index}`);
    return `_kn_dropped_${index}`;
  });
  for (const statement of renameColumns(table, change.columns)) session.query(statement);
  const redefined = change.columns.some(
    ({ field, from, values }) => values !== 'kept' || !field.required !== !from?.required,
  );
  const [first] = change.rows;
  if (redefined || dropped.length > 0 || first) await rebuild(held, change, dropped);
  for (const name of dropped) session.query(`ALTER TABLE ${table} DROP COLUMN ${quoteName(name)}`);
  const catalog = catalogOf(session);
  rebuildIndexesOf(session, catalog, [schema.name]);
  for (const { index, trigger } of first ? indexesKeptByTriggers(catalog, schema.name) : [])
    held.notes.warn(
      schema.name,
      `"${index}" may no longer match the table, since trigger "${trigger}" did not fire. Fill it anew.`,
    );
  const broken = orphans() - before;
  if (broken > 0n) {
    throw new MigrationError(
      `The change to "${schema.name}" would leave ${broken} rows without the row that their foreign key refers to.`,
    );
  }
}

/** Takes the file's write lock, for a change to one of its tables. */
export function beginAlteration(
  session: SqliteSession,
  dialect: SqlDialect,
  name: string,
  notes: Notes,
): Alteration & Omit<Transaction, 'driver'> {
  if (session.database.inTransaction)
    throw new MigrationError('SQLite cannot alter a table inside an open transaction. Commit it first.');
  const restoring = PRAGMAS.map((pragma) => `${pragma} = ${session.pragma(pragma)}`);
  const restore = (): void => {
    for (const pragma of restoring) session.pragma(pragma);
  };
  let transaction: ReturnType<SqliteSession['begin']> | undefined;
  const end = (how: 'commit' | 'rollback'): void => {
    transaction?.[how]();
    restore();
  };
  try {
    for (const pragma of PRAGMAS) session.pragma(`${pragma} = 0`);
    transaction = session.begin();
    const schema = describeTable(session, catalogOf(session), name);
    if (!schema) throw new CollectionNotFoundError(`There is no table "${name}" in ${session.location}.`);
    const address = addressOf(session, dialect, schema);
    return {
      schema,
      address,
      apply: (change) => applyChange({ session, dialect, schema, address, notes }, change).then(() => true),
      commit: () => end('commit'),
      rollback: () => end('rollback'),
    };
  } catch (error) {
    end('rollback');
    throw error;
  }
}
