import { CollectionNotFoundError, type Field, MigrationError } from '@kn/data';
import { type Alteration, type CollectionSchema, keyFields, type Notes, type TableChange } from '@kn/data/driver';
import { fieldOfType, newTypeFor } from '@kn/formats/duckdb';
import { ChangeStage, quoteName, type SqlDialect } from '@kn/sql';
import { DuckdbCollection } from './collection.js';
import type { DuckdbSession } from './connection/session.js';
import { advanceNumbering } from './load/numbering.js';
import { identityOf } from './query/dialect.js';
import type { Catalog } from './schema/catalog.js';
import type { Contents, Relation } from './schema/contents.js';
import { createEmpty, newColumn, plainTable } from './schema/create-table.js';
import { columnNamed, type Definition, isReference, parentsFirst, sameName } from './schema/definition.js';
import { describeTable } from './schema/describe.js';
import { buildTable, canRebuild, dropForRebuild, refuseOrphans, scratchTable } from './schema/rebuild.js';
import { revise } from './schema/revise.js';
import { dropOwnSequences } from './schema/sequences.js';
import { keepingViews } from './schema/views.js';

// DuckDB alters no table that has an index or a child, or whose rows the transaction has changed. So the table is
// created again, with all that stood on it.

const ROWID: Field = fieldOfType('rowid', newTypeFor({ name: 'rowid', type: 'integer' }));

interface Held {
  readonly session: DuckdbSession;
  readonly catalog: Catalog;
  readonly dialect: SqlDialect;
  readonly contents: Contents;
  readonly relation: Relation;
  readonly schema: CollectionSchema;
  readonly address: readonly Field[];
}

/** A temporary table of all the rows as the change leaves them, in their stored order. */
async function changedRows(held: Held, change: TableChange): Promise<string> {
  const { session, catalog, dialect, relation, schema, address } = held;
  const stage = new ChangeStage(change, address);
  const place = { namespace: relation.namespace, table: '_kn_changes' };
  const staged: CollectionSchema = { ...catalog.names.nameOf(place), layout: 'native', fields: stage.fields, key: [] };
  const changes = `${catalog.path(place)} AS s`;
  await createEmpty(session, catalog, plainTable(place, staged));
  const collection = new DuckdbCollection(session, dialect, staged, catalog);
  await stage.fill({ write: (batch) => collection.write(batch, 'insert') });
  const match = address.map((field, at) => `${identityOf(`t.${quoteName(field.name)}`, field)} = s._kn_at_${at}`);
  const joined = `${catalog.path(relation)} AS t LEFT JOIN ${changes} ON ${match.join(' AND ')}`;
  for (const action of ['delete', 'update'] as const) {
    const count = await session.value(`SELECT count(*) FROM ${joined} WHERE ${stage.is(action)}`);
    if (count !== stage.counts[action])
      throw new MigrationError(
        `DuckDB would ${action} ${count} rows of "${schema.name}", not ${stage.counts[action]}.`,
      );
  }
  const columns = change.columns.filter(({ field }) => !field.generated);
  const values = columns.map(({ field, from, values: how }) => {
    const [fresh, stored] = [`s.${quoteName(field.name)}`, `t.${quoteName(from?.name ?? '')}`];
    if (how === 'new' || how === 'retyped') return fresh;
    const value = how === 'kept' ? stored : `CASE WHEN ${stage.is('update')} THEN ${fresh} ELSE ${stored} END`;
    return `${value} AS ${quoteName(field.name)}`;
  });
  const order = columnNamed(relation, ROWID.name) ? '' : ' ORDER BY t.rowid';
  const rows = await scratchTable(
    session,
    `SELECT ${values.join(', ')} FROM ${joined} WHERE (${stage.is('delete')}) IS NOT TRUE${order}`,
  );
  if (change.inserts) {
    const added = columns.map(({ field }) => `s.${quoteName(field.name)}`);
    await session.query(`INSERT INTO ${rows} SELECT ${added.join(', ')} FROM ${changes} WHERE ${stage.is('insert')}`);
  }
  await session.query(`DROP TABLE ${catalog.path(place)}`);
  return rows;
}

/** A table that refers to the changed one, with the new names of the columns that it refers to. */
function following(child: Relation, { relation, schema }: Held, { columns }: TableChange): Definition {
  const renamed = (name: string): string => {
    const column = columns.find(({ from }) => from?.name === name);
    if (column && column.field.native?.type === column.from?.native?.type) return column.field.name;
    throw new MigrationError(
      `Column "${name}" of "${schema.name}" cannot go or change its type while "${child.table}" refers to it.`,
    );
  };
  const constraints = child.constraints.map((key) =>
    isReference(key) && sameName(key.parent, relation.table)
      ? { ...key, parentColumns: key.parentColumns.map(renamed) }
      : key,
  );
  return { ...child, constraints };
}

async function applyChange(held: Held, change: TableChange, notes: Notes): Promise<boolean> {
  const { session, catalog, contents, relation, schema } = held;
  if (!(await canRebuild(session))) return false;
  const next = change.columns.map(({ field, from }) => ({
    column: newColumn(field),
    from: from && columnNamed(relation, from.name),
    generated: Boolean(field.generated),
  }));
  const { definition, dropped } = await revise(session, catalog, relation, next);
  // A replace names such a loss, and goes ahead only with leave.
  if (dropped.some(({ unsuited, kind }) => unsuited && kind !== 'collation')) return false;
  const generated = dropped.find(({ kind }) => kind === 'generated column');
  if (generated) throw new MigrationError(`The step drops a column that ${generated.what} reads. Drop that one too.`);
  const tables = contents.withDescendants([relation]);
  const definitions = new Map(
    tables.map((table) => [table, table === relation ? definition : following(table, held, change)]),
  );
  const rows = await changedRows(held, change);
  await keepingViews(session, catalog, contents, [definition], async () => {
    const copies = await dropForRebuild(session, catalog, tables, { copied: (table) => table !== relation });
    for (const table of parentsFirst(tables)) {
      const [next, from] = [definitions.get(table) as Definition, copies.get(table) ?? rows];
      await refuseOrphans(session, catalog, next, from);
      await buildTable(session, catalog, next, { table: from });
    }
  });
  await dropOwnSequences(session, catalog, [relation]);
  const changed = { ...schema, fields: change.columns.map(({ field }) => field) };
  await advanceNumbering(session, catalog, await catalog.contents(session), [changed], notes);
  for (const { what } of dropped)
    notes.warn(schema.name, `${what[0]?.toUpperCase()}${what.slice(1)} goes with its column.`);
  return true;
}

/** A table as an open transaction, which has the database's lock, sees it. */
export async function holdTable(
  { session, catalog, dialect }: Pick<Held, 'session' | 'catalog' | 'dialect'>,
  name: string,
  notes: Notes,
): Promise<Alteration> {
  const contents = await catalog.contents(session);
  const [relation, schema] = [catalog.lookUp(contents, name), await describeTable(session, catalog, name)];
  if (!relation || !schema)
    throw new CollectionNotFoundError(`There is no table "${name}" in ${session.host.location}.`);
  const address = schema.key.length > 0 ? keyFields(schema) : [ROWID];
  const hidden = address[0] === ROWID && schema.fields.some((field) => field.name.toLowerCase() === ROWID.name);
  const held = { session, catalog, dialect, contents, relation, schema, address };
  return { schema, address: hidden ? [] : address, apply: (change) => !hidden && applyChange(held, change, notes) };
}
