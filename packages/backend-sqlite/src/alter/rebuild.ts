import type { Field } from '@kn/data';
import { type CollectionSchema, type ColumnChange, type Notes, run, type TableChange } from '@kn/data/driver';
import {
  ChangeStage,
  columnDefinitions,
  nameList,
  quoteName,
  type SqlDialect,
  TableWriter,
  warnOfTriggers,
} from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';
import { checkStrictTypes, RULES } from '../schema/adapt.js';
import { catalogOf, type Entry, storedIndexes, type Table } from '../schema/catalog.js';
import { createTable } from '../schema/create-table.js';
import { defaultSql } from '../schema/defaults.js';
import { runnableTable, saveAttached } from '../schema/remake.js';
import { editColumn, parseTable } from '../schema/table-statement.js';

const STAGE = '_kn_changes';
const ASIDE = '_kn_altered';

export interface HeldTable {
  readonly session: SqliteSession;
  readonly dialect: SqlDialect;
  readonly schema: CollectionSchema;
  readonly address: readonly Field[];
  readonly notes: Notes;
}

function editedColumn(definition: string, { field, from, values }: ColumnChange): string {
  const retyped = values === 'retyped';
  const constant = retyped && from?.default?.kind === 'constant' ? field.default : undefined;
  return editColumn(definition, {
    type: retyped ? field.native?.type : undefined,
    required: !field.required === !from?.required ? undefined : Boolean(field.required),
    fallback: constant && defaultSql(constant, field),
  });
}

/** Columns to be dropped stay for now, bare of their constraints, so that `DROP COLUMN` can check what needs them. */
function newStatement(
  sql: string,
  { schema }: HeldTable,
  { columns }: TableChange,
  dropped: readonly string[],
): string {
  const { items: parsed, join } = parseTable(runnableTable(sql));
  const items = parsed.map(({ text }) => text);
  const spare = [...dropped];
  const stored = schema.fields.map(({ name }, position) => {
    const column = columns.find(({ from }) => from?.name === name);
    return column ? editedColumn(items[position] as string, column) : ` ${quoteName(spare.shift() as string)} ANY`;
  });
  const fields = columns.filter(({ from }) => !from).map(({ field }) => field);
  const added = columnDefinitions({ ...schema, fields }, RULES).map((definition) => ` ${definition}`);
  return join([...stored, ...added, ...items.slice(stored.length)]);
}

async function stageRows({ session, dialect, address }: HeldTable, change: TableChange): Promise<ChangeStage> {
  const stage = new ChangeStage(change, address);
  const schema: CollectionSchema = { name: STAGE, layout: 'native', fields: stage.fields, key: [] };
  const declared = stage.fields.map((field) => RULES.column(field, () => undefined));
  session.query(createTable({ ...schema, fields: declared }));
  const writer = new TableWriter(dialect, schema, stage.fields);
  await stage.fill({ write: (batch) => run(writer.write(session, batch, 'insert', false)) });
  const at = stage.fields.slice(1, 1 + address.length).map(({ name }) => name);
  session.query(`CREATE INDEX ${STAGE}_at ON ${STAGE} (${nameList(at)})`);
  return stage;
}

function copyRows({ session, schema, address }: HeldTable, { columns }: TableChange, stage: ChangeStage): void {
  const insert = (names: readonly string[], rest: string): unknown =>
    session.query(`INSERT OR ABORT INTO ${quoteName(schema.name)} (${nameList(names)}) SELECT ${rest}`);
  const written = columns.filter(({ field }) => !field.generated);
  const names = written.map(({ field }) => field.name);
  const values = written.map(({ field, values: kind }) => {
    const name = quoteName(field.name);
    if (kind === 'rewritten') return `CASE WHEN ${stage.is('update')} THEN s.${name} ELSE t.${name} END`;
    return `${kind === 'kept' ? 't' : 's'}.${name}`;
  });
  // Rows keep their rowids, which a full-text index may hold. An INTEGER key is the rowid already.
  const [{ name: rowid }] = address as [Field];
  const keyed = written.filter(({ from }) => from && schema.key.includes(from.name));
  const isRowid = keyed.length === 1 && keyed[0]?.field.native?.type.toUpperCase() === 'INTEGER';
  const carried = isRowid || schema.key.includes(rowid) ? [] : [rowid];
  insert(
    [...carried, ...names],
    `${[...carried.map((name) => `t.${name}`), ...values].join(', ')} FROM ${ASIDE} t LEFT JOIN ${STAGE} s ON ${stage.match}
      WHERE NOT coalesce(${stage.is('delete')}, false)`,
  );
  if (stage.counts.insert > 0) insert(names, `${nameList(names)} FROM ${STAGE} s WHERE ${stage.is('insert')}`);
}

/** The indexes that hold no dropped column. */
function survivors(
  { session, schema, notes }: HeldTable,
  indexes: readonly Entry[],
  dropped: readonly string[],
): Entry[] {
  const terms = new Map(storedIndexes(session, schema.name).map((index) => [index.name, index.terms]));
  return indexes.filter(({ name }) => {
    const column = dropped.find((one) => terms.get(name)?.some((term) => term.column === one));
    if (column !== undefined) notes.warn(schema.name, `Dropping column "${column}" also drops index "${name}".`);
    return column === undefined;
  });
}

/**
 * Makes a table anew with changed columns and rows, as SQLite's manual prescribes. Its columns already have their new
 * names, `dropped` lists in their order those that will go, and foreign keys are not being enforced.
 */
export async function rebuild(held: HeldTable, change: TableChange, dropped: readonly string[]): Promise<void> {
  const { session, schema, notes } = held;
  const catalog = catalogOf(session);
  const { sql, strict } = catalog.table(schema.name) as Table;
  const typed = change.columns.flatMap(({ field, values }) => (values === 'new' || values === 'retyped' ? field : []));
  if (strict) checkStrictTypes(schema.name, typed);
  const restore = saveAttached(
    session,
    catalog,
    schema.name,
    survivors(held, catalog.attached(schema.name, 'index'), dropped),
  );
  const stage = await stageRows(held, change);
  // In the legacy manner, whatever refers to the table goes on referring to its name.
  session.pragma('legacy_alter_table = 1');
  session.query(`ALTER TABLE ${quoteName(schema.name)} RENAME TO ${ASIDE}`);
  session.pragma('legacy_alter_table = 0');
  session.query(newStatement(sql, held, change, dropped));
  if (schema.fields.some(({ lastNumber }) => lastNumber !== undefined))
    session.query('UPDATE sqlite_sequence SET name = ? WHERE name = ?', [schema.name, ASIDE]);
  copyRows(held, change, stage);
  for (const table of [ASIDE, STAGE]) session.query(`DROP TABLE main.${table}`);
  restore();
  warnOfTriggers(
    notes,
    schema.name,
    catalog.attached(schema.name, 'trigger').map(({ name }) => name),
  );
}
