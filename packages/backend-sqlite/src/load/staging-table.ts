import { createHash } from 'node:crypto';
import { type Field, MigrationError } from '@kn/data';
import { type Batch, castValue, run, type WriteResult } from '@kn/data/driver';
import { columnsOf, isRowFault, quoteName, SqlCollection, type SqlDialect, TableWriter } from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';
import { type Catalog, storedColumns } from '../schema/catalog.js';
import { fieldOfDeclared, sameDeclared } from '../schema/declared-types.js';
import { splitIndex } from '../schema/remake.js';
import { editClauses, editExpression, isBlank, parseTable } from '../schema/table-statement.js';
import { fold, unqualified } from '../schema/tokens.js';
import type { TablePlan } from './table-plan.js';

const SCAN = { batchRows: 10_000, batchBytes: 2 ** 20 };

/**
 * The statement of the table that holds a plan's rows until the commit. It has all the rules that one row can break. A
 * foreign key to a stored table is left out, since it would block that table's deletes, or let them take staged rows.
 */
export function stagingStatement({ statement }: TablePlan, name: string, keepsKeys: boolean): string {
  const { items, join } = parseTable(statement);
  const edited = items.map((item) =>
    editClauses(item, (clause) =>
      !keepsKeys && (clause.kind === 'foreign key' || clause.kind === 'deferral')
        ? ''
        : editExpression(clause, unqualified),
    ),
  );
  return join(
    edited.filter((item) => !isBlank(item)),
    quoteName(name),
  );
}

function createUniqueIndexes(session: SqliteSession, { keptIndexes }: TablePlan, name: string): void {
  for (const { sql } of keptIndexes.filter((index) => index.sql.startsWith('CREATE UNIQUE'))) {
    const columns = storedColumns(session, name).map((column) => column.name);
    const terms = unqualified(splitIndex(sql, columns)[1]);
    const index = name + createHash('sha256').update(terms).digest('hex').slice(0, 8);
    session.query(`CREATE UNIQUE INDEX IF NOT EXISTS ${quoteName(index)} ON ${quoteName(name)} ${terms}`);
  }
}

/** Moves rows between two staging tables. Where a column's type differs, its values are converted as a move converts them. */
function transfer(session: SqliteSession, dialect: SqlDialect, { schema }: TablePlan, from: string, to: string): void {
  const staged = new Map(storedColumns(session, from).map(({ name, declared }) => [fold(name), declared]));
  const fields = columnsOf(schema).filter(({ name, generated }) => !generated && staged.has(fold(name)));
  const sources = fields.map((field): Field => {
    const declared = staged.get(fold(field.name)) as string;
    return !field.native || sameDeclared(declared, field.native.type) ? field : fieldOfDeclared(field.name, declared);
  });
  const writer = new TableWriter(dialect, { name: to, layout: 'native', fields, key: [] }, fields);
  const source = new SqlCollection(session, dialect, { name: from, layout: 'native', fields: sources, key: [] });
  for (const batch of source.scan(SCAN) as Iterable<Batch>) {
    const rows = batch.rows.map((row) =>
      fields.map((field, at) => (sources[at] === field ? row[at] : castValue(row[at], field))),
    );
    const [refused] = (run(writer.write(session, { fields, rows }, 'insert', false)) as WriteResult).rejected;
    if (refused) throw refused.error;
  }
}

export interface StagingSetup {
  readonly session: SqliteSession;
  readonly dialect: SqlDialect;
  /** As it was when the load began. */
  readonly catalog: Catalog;
  readonly plan: TablePlan;
  readonly name: string;
  readonly statement: string;
  /** How many rows an earlier attempt gave it. */
  readonly resumeAt: number | undefined;
}

/** Makes a staging table, or takes over an earlier attempt's. If that one has another statement, its rows move to a new one. */
export function openStagingTable({ session, dialect, catalog, plan, name, statement, resumeAt }: StagingSetup): void {
  const found = catalog.table(name);
  const cannotGoOn = (reason: string, cause?: unknown): MigrationError =>
    new MigrationError(`The rows that were staged for "${plan.schema.name}" ${reason} Start again with --restart.`, {
      cause,
    });
  if (!found && resumeAt) throw cannotGoOn('are gone.');
  const outdated = found && found.sql !== statement ? `${name}_before` : undefined;
  try {
    if (outdated) {
      for (const index of catalog.attached(name, 'index')) session.query(`DROP INDEX main.${quoteName(index.name)}`);
      session.query(`ALTER TABLE main.${name} RENAME TO ${outdated}`);
    }
    if (!found || outdated) session.query(statement);
    createUniqueIndexes(session, plan, name);
    if (outdated) transfer(session, dialect, plan, outdated, name);
  } catch (error) {
    throw isRowFault(error) ? cannotGoOn(`do not suit the table as it is now. ${error.message}`, error) : error;
  }
  if (outdated) session.query(`DROP TABLE main.${outdated}`);
}
