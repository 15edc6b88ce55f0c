import { ConcurrencyError, MigrationError, RecordValidationError } from '@kn/data';
import { nameList, type Place, quoteName } from '@kn/sql';
import type { Link } from '../connection/link.js';
import type { DuckdbSession } from '../connection/session.js';
import type { Catalog } from './catalog.js';
import type { Relation } from './contents.js';
import {
  commentStatements,
  type Definition,
  indexStatements,
  parentOf,
  parentsFirst,
  placeKey,
  type Reference,
  referencesOf,
  selfReferences,
  storedColumns,
  tableSql,
} from './definition.js';
import { restoreSequence, Sequences } from './sequences.js';

// DuckDB takes constraints only as a table is created. So much that other engines do in place takes dropping tables
// and creating them again, in one transaction.

/** Rows from which a table can be filled. */
export interface Rows {
  readonly table: string;
  /** Set if they must go in level by level: how many values of `_kn_level` there are. */
  readonly levels?: number;
}

let scratchTables = 0;

/** Creates a temporary table from a query. The caller drops it. */
export async function scratchTable(session: DuckdbSession, query: string): Promise<string> {
  const name = `_kn_scratch_${scratchTables++}`;
  await session.query(`CREATE TEMPORARY TABLE ${name} AS ${query}`);
  return `temp.main.${name}`;
}

/** That the row `child` refers to the row `parent`. A key compares bytes, whatever its column's collation. */
export function refersTo(
  table: Definition,
  { columns, parentColumns }: Reference,
  child: string,
  parent: string,
): string {
  const equal = (name: string, at: number): string => {
    const exact = table.columns.find((column) => column.name === name)?.type === 'VARCHAR' ? ' COLLATE "binary"' : '';
    return `(${parent}.${quoteName(parentColumns[at] as string)}${exact}) = (${child}.${quoteName(name)}${exact})`;
  };
  return columns.map(equal).join(' AND ');
}

export const hasParent = ({ columns }: Reference, child: string): string =>
  columns.map((name) => `${child}.${quoteName(name)} IS NOT NULL`).join(' AND ');

/** How many rows of `child` refer by `key` to a row that is missing. `rowsOf` says where a table's rows are. */
export async function countOrphans(
  session: DuckdbSession,
  child: Definition,
  key: Reference,
  rowsOf: (place: Place) => string,
): Promise<number> {
  const count = await session.value<number>(
    `SELECT count(*) FROM ${rowsOf(child)} AS c ANTI JOIN ${rowsOf(parentOf(child, key))} AS p
     ON ${refersTo(child, key, 'c', 'p')} WHERE ${hasParent(key, 'c')}`,
  );
  return count ?? 0;
}

/** DuckDB's own check would still find a parent that this transaction has deleted. `rows` holds the table's rows. */
export async function refuseOrphans(
  session: DuckdbSession,
  catalog: Catalog,
  table: Definition,
  rows = catalog.path(table),
): Promise<void> {
  const rowsOf = (place: Place): string => (placeKey(place) === placeKey(table) ? rows : catalog.path(place));
  for (const key of referencesOf(table)) {
    const orphans = await countOrphans(session, table, key, rowsOf);
    if (orphans === 0) continue;
    throw new RecordValidationError(
      `The change would break a foreign key: ${orphans} rows of "${table.table}" would refer to a row of "${key.parent}" that does not exist.`,
    );
  }
}

/**
 * DuckDB checks a statement against the rows that were there before it. So the rows of a table that refers to itself
 * are sorted into levels, each of which refers only to those before. Undefined if that cannot be done.
 */
export async function inLevels(
  session: DuckdbSession,
  definition: Definition,
  rows: string,
  maxLevels = Infinity,
): Promise<Rows | undefined> {
  const placed = selfReferences(definition).map(
    (key) => (table: string) =>
      `(NOT (${hasParent(key, 'c')}) OR EXISTS (FROM ${table} AS p WHERE p._kn_level IS NOT NULL AND ${refersTo(definition, key, 'c', 'p')}))`,
  );
  if (placed.length === 0) return { table: rows };
  const table = await scratchTable(session, `SELECT *, NULL::INTEGER AS _kn_level FROM ${rows}`);
  const ready = placed.map((condition) => condition(table)).join(' AND ');
  let left = (await session.value<number>(`SELECT count(*) FROM ${table}`)) ?? 0;
  let levels = 0;
  for (; left > 0; levels++) {
    const { changed } = await session.query(
      `UPDATE ${table} AS c SET _kn_level = ${levels} WHERE c._kn_level IS NULL AND ${ready}`,
    );
    if (changed === 0 || levels === maxLevels) return void (await session.query(`DROP TABLE ${table}`));
    left -= changed;
  }
  return { table, levels };
}

const digestOf = async (link: Link, path: string): Promise<string> =>
  String((await link.query(`SELECT count(*), sum(hash(*COLUMNS(*)))::VARCHAR FROM ${path}`)).rows[0]);

/** From the caller's one connection, kn cannot see what their other connections have written. */
export async function canRebuild(session: DuckdbSession): Promise<boolean> {
  return !session.host.shared || (await session.value('SELECT count::INTEGER FROM duckdb_connection_count()')) === 1;
}

/**
 * DuckDB lets a transaction drop a table that others have written to since it began, and their rows would be lost.
 * kn's own writers take turns, but the caller's other connections do not.
 */
async function keepOthersOut(session: DuckdbSession, path: string, name: string): Promise<void> {
  const { host, changes, baseline } = session;
  if (host.engine || changes.created.has(path)) return;
  if (!(await canRebuild(session))) {
    throw new MigrationError(
      `DuckDB must rebuild "${name}" for this change, and another connection could write to it meanwhile. Give kn the instance in place of the client.`,
    );
  }
  if (!baseline) return;
  const conflict = (problem: string): ConcurrencyError =>
    new ConcurrencyError(`DuckDB must rebuild "${name}" for this change, and ${problem}. Try again.`, {
      retryable: true,
    });
  if (changes.edited.has(path)) {
    host.rebuildFirst.add(path);
    throw conflict('can keep other connections out of it only before its rows are changed');
  }
  // No other transaction can commit a write to a table once it has been altered.
  await session.query(`ALTER TABLE ${path} ADD COLUMN _kn_held BOOLEAN`);
  const present = host.link();
  const now = await digestOf(present, path).finally(() => host.release(present));
  if (now !== (await digestOf(baseline, path))) throw conflict('another connection wrote to it meanwhile');
}

export interface DropOptions {
  /** Whether a table's rows are to be thrown away. None are by default. */
  readonly replaced?: (table: Relation) => boolean;
  /** Whether to copy a table's rows, where the caller has not. All are by default, unless they are replaced. */
  readonly copied?: (table: Relation) => boolean;
}

/**
 * Drops tables, which must include all that refer to them, and gives the copies of their rows. The transaction cannot
 * commit until `buildTable` has made each again.
 */
export async function dropForRebuild(
  session: DuckdbSession,
  catalog: Catalog,
  tables: readonly Relation[],
  { replaced = () => false, copied = () => true }: DropOptions = {},
): Promise<Map<Relation, string>> {
  const { changes, host } = session;
  const copies = new Map<Relation, string>();
  if (tables.length === 0) return copies;
  const unknown = tables.find(({ hasUnknownKey }) => hasUnknownKey);
  if (unknown) {
    throw new MigrationError(
      `DuckDB must rebuild "${unknown.table}" for this change, and cannot list its foreign keys while a check of this database calls a function that is missing. Pass an instance that has the function.`,
    );
  }
  await host.engine?.loosen();
  changes.unreplayable ||= tables.some((table) => referencesOf(table).length > 0);
  for (const table of tables) changes.unfinished.add(catalog.path(table));
  for (const table of tables.filter((one) => !replaced(one))) {
    const path = catalog.path(table);
    await keepOthersOut(session, path, table.table);
    if (copied(table))
      copies.set(table, await scratchTable(session, `SELECT ${nameList(storedColumns(table))} FROM ${path}`));
  }
  const before = await Sequences.of(session, catalog);
  for (const table of parentsFirst(tables).reverse()) await session.query(`DROP TABLE ${catalog.path(table)}`);
  // A sequence that is `OWNED BY` a table goes with it.
  const after = await Sequences.of(session, catalog);
  for (const sequence of before.all) if (!after.at(sequence)) await restoreSequence(session, catalog, sequence);
  return copies;
}

/** Gives a table its comments and indexes. */
export async function finishTable(session: DuckdbSession, catalog: Catalog, definition: Definition): Promise<void> {
  const path = catalog.path(definition);
  const comments = commentStatements(definition, path);
  session.changes.unreplayable ||= comments.length > 0;
  for (const statement of [...comments, ...indexStatements(definition, catalog.path)]) await session.query(statement);
  session.changes.created.add(path);
  session.changes.unfinished.delete(path);
}

/** Creates a table from rows that have all its stored columns, and drops the table that held them. */
export async function buildTable(
  session: DuckdbSession,
  catalog: Catalog,
  definition: Definition,
  rows: Rows,
): Promise<void> {
  const [path, names] = [catalog.path(definition), nameList(storedColumns(definition))];
  const sorted = rows.levels === undefined ? await inLevels(session, definition, rows.table) : rows;
  if (!sorted) {
    throw new RecordValidationError(
      `Rows of "${definition.table}" would refer to a row of it that is missing, or to each other in a circle. DuckDB's foreign key allows neither.`,
    );
  }
  await session.query(tableSql(definition, path));
  for (let level = 0; level < (sorted.levels ?? 1); level++) {
    const where = sorted.levels === undefined ? '' : ` WHERE _kn_level = ${level}`;
    await session.query(`INSERT INTO ${path} (${names}) SELECT ${names} FROM ${sorted.table}${where}`);
  }
  for (const table of new Set([sorted.table, rows.table])) await session.query(`DROP TABLE ${table}`);
  await finishTable(session, catalog, definition);
}

/** Creates tables again with their rows, each as `redefine` has it. `between` runs while they are gone. */
export async function rebuildTables(
  session: DuckdbSession,
  catalog: Catalog,
  tables: readonly Relation[],
  redefine: (table: Relation) => Definition = (table) => table,
  between?: () => Promise<void>,
): Promise<void> {
  const copies = await dropForRebuild(session, catalog, tables);
  await between?.();
  for (const table of parentsFirst(tables))
    await buildTable(session, catalog, redefine(table), { table: copies.get(table) as string });
}
