import { CollectionNotFoundError, type Field, MigrationError } from '@kn/data';
import {
  type Alteration,
  type CollectionSchema,
  type ColumnChange,
  keyFields,
  type Notes,
  type TableChange,
} from '@kn/data/driver';
import {
  ChangeStage,
  droppedColumns,
  insertInto,
  type Names,
  qualify,
  quoteName,
  renameColumns,
  type SqlDialect,
  stagingName,
  warnOfTriggers,
} from '@kn/sql';
import type { PostgresSession } from './connection/session.js';
import { CopySink } from './load/copy-sink.js';
import { foreignKeysOf, type KeyEnd } from './load/foreign-keys.js';
import { advanceSequences } from './load/numbering.js';
import { LOADING } from './load/settings.js';
import { enabledTriggers, ON_DELETE, ON_INSERT, ON_TRUNCATE, ON_UPDATE } from './load/triggers.js';
import { describeRelation, findRelation } from './schema/catalog.js';
import { defaultSql } from './schema/defaults.js';
import { BACKEND } from './schema/types.js';

/** Where a row of a table without a key lies. It stays there while the table is locked. */
const POSITION: readonly Field[] = [
  { name: 'tableoid', type: 'string', native: { backend: BACKEND, type: 'oid' } },
  { name: 'ctid', type: 'string', native: { backend: BACKEND, type: 'tid' } },
];

/** What `DROP COLUMN` takes with it without saying so. */
const BOUND_TO_COLUMN = `
  SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0) AS what FROM pg_depend d
  JOIN pg_attribute a ON a.attrelid = d.refobjid AND a.attnum = d.refobjsubid
  WHERE d.refclassid = 'pg_class'::regclass AND d.refobjid = $1::regclass AND a.attname = $2 AND d.deptype = 'a'
    AND d.classid <> 'pg_attrdef'::regclass
    AND NOT EXISTS (SELECT FROM pg_constraint c WHERE d.classid = 'pg_constraint'::regclass AND c.oid = d.objid AND c.contype = 'n')`;

interface Held {
  readonly session: PostgresSession;
  readonly dialect: SqlDialect;
  readonly table: string;
  readonly schema: CollectionSchema;
  readonly address: readonly Field[];
  /** The table that holds the changes, which is dropped before the transaction ends. */
  readonly scratch: string;
}

/** Where a column's new values go. A retyped one gets them from a spare column, since `USING` takes no join. */
function receiver(column: ColumnChange, { columns }: TableChange): string {
  return column.values === 'retyped' ? `_kn_retyped_${columns.indexOf(column)}` : quoteName(column.field.name);
}

/** The parts of one `ALTER TABLE` that give a column, whose new values are in, its type, default and NOT NULL. */
function finishing(column: ColumnChange, change: TableChange): string[] {
  const { field, from, values } = column;
  const alter = `ALTER ${quoteName(field.name)}`;
  const parts = field.required && !from?.required ? [`${alter} SET NOT NULL`] : [];
  if (values !== 'retyped' && values !== 'new') return parts;
  const fallback = field.default && defaultSql(field.default, field);
  if (values === 'retyped' && fallback) parts.push(`${alter} DROP DEFAULT`);
  if (values === 'retyped') parts.push(`${alter} TYPE ${field.native?.type} USING ${receiver(column, change)}`);
  return fallback ? [...parts, `${alter} SET DEFAULT ${fallback}`] : parts;
}

async function stageRows(
  { session, dialect, table, address, scratch }: Held,
  change: TableChange,
): Promise<ChangeStage> {
  const stage = new ChangeStage(change, address);
  const sources = [`''::text`, ...stage.address, ...stage.columns.map((column) => `t.${receiver(column, change)}`)];
  const columns = stage.fields.map(({ name }, index) => `${sources[index]} AS ${quoteName(name)}`);
  await session.query(
    `CREATE ${scratch.startsWith('pg_temp.') ? 'TEMP' : 'UNLOGGED'} TABLE ${scratch} AS SELECT ${columns.join(', ')} FROM ${table} t WITH NO DATA`,
  );
  const schema: CollectionSchema = { name: scratch, layout: 'native', fields: stage.fields, key: [] };
  await stage.fill(new CopySink(session, { ...dialect, table: () => scratch }, schema, 'insert'));
  await session.query(`ANALYZE ${scratch}`);
  return stage;
}

/** Dropping a record must not delete or change the rows that refer to it. A key with no such action refuses by itself. */
async function refuseCascades({ session, table, schema, scratch }: Held, stage: ChangeStage): Promise<void> {
  const [[oid]] = (await session.query('SELECT $1::regclass::oid', [table])).rows as [[string]];
  for (const { name, child, parent, onDelete } of await foreignKeysOf(session, [table])) {
    if (parent.oid !== oid || onDelete === 'a' || onDelete === 'r') continue;
    const columns = (alias: string, end: KeyEnd): string =>
      end.columns.map((column) => `${alias}.${quoteName(column.name)}`).join(', ');
    const dropped = `FROM ${table} t JOIN ${scratch} s ON ${stage.match} AND ${stage.is('delete')}`;
    const stays =
      child.oid === oid ? ` AND NOT EXISTS (SELECT ${dropped} WHERE (t.tableoid, t.ctid) = (c.tableoid, c.ctid))` : '';
    const referring = `SELECT FROM ${child.rows} c WHERE (${columns('c', child)}) IN (SELECT ${columns('t', parent)} ${dropped})${stays} LIMIT 1`;
    if ((await session.query(referring)).rows.length === 0) continue;
    throw new MigrationError(
      `Dropping records of "${schema.name}" would also change rows of ${child.name}, through foreign key "${name}". Delete or change those rows first.`,
    );
  }
}

async function changeRows(held: Held, change: TableChange): Promise<void> {
  const { session, dialect, table, schema, scratch } = held;
  const alter = async (parts: readonly string[]): Promise<unknown> =>
    parts.length > 0 && session.query(`ALTER TABLE ${table} ${parts.join(', ')}`);
  const having = (...kinds: ColumnChange['values'][]): ColumnChange[] =>
    change.columns.filter(({ values }) => kinds.includes(values));
  await alter([
    ...having('new', 'retyped').map((column) => `ADD ${receiver(column, change)} ${column.field.native?.type}`),
    ...change.columns.flatMap(({ field, from }) =>
      from?.required && !field.required ? `ALTER ${quoteName(field.name)} DROP NOT NULL` : [],
    ),
  ]);
  const stage = await stageRows(held, change);
  const perform = async (action: keyof ChangeStage['counts'], head: string): Promise<void> => {
    const expected = stage.counts[action];
    const { changed } = expected > 0 ? await session.query(`${head} ${stage.is(action)}`) : { changed: 0 };
    if (changed === expected) return;
    throw new MigrationError(
      `PostgreSQL would ${action} ${changed} rows of "${schema.name}", not ${expected}. Check its rules and child tables.`,
    );
  };
  const assignments = having('new', 'retyped', 'rewritten').map(
    (column) => `${receiver(column, change)} = s.${quoteName(column.field.name)}`,
  );
  if (stage.counts.delete > 0) await refuseCascades(held, stage);
  await perform('delete', `DELETE FROM ${table} t USING ${scratch} s WHERE ${stage.match} AND`);
  if (assignments.length > 0)
    await perform(
      'update',
      `UPDATE ${table} t SET ${assignments.join(', ')} FROM ${scratch} s WHERE ${stage.match} AND`,
    );
  // A table with checks still to come cannot be altered.
  await session.query('SET CONSTRAINTS ALL IMMEDIATE');
  await alter(change.columns.flatMap((column) => finishing(column, change)));
  await alter(having('retyped').map((column) => `DROP ${receiver(column, change)}`));
  const fields = stage.columns.map(({ field }) => field);
  const values = fields.map(({ name }) => `s.${quoteName(name)}`).join(', ');
  await perform('insert', `${insertInto(dialect, table, fields)} SELECT ${values} FROM ${scratch} s WHERE`);
  await session.query(`DROP TABLE ${scratch}`);
}

async function applyChange(held: Held, change: TableChange, notes: Notes): Promise<void> {
  const { session, table, schema } = held;
  const suspended = await enabledTriggers(session, table, ON_INSERT | ON_UPDATE | ON_DELETE | ON_TRUNCATE);
  const triggers = suspended.filter(({ kind }) => kind === 'trigger');
  for (const { off } of triggers) await session.query(off);
  // A generated column comes after those that it is computed from, and must go before them.
  for (const name of droppedColumns(schema, change).reverse()) {
    for (const { what } of await session.objects<{ what: string }>(BOUND_TO_COLUMN, table, name))
      notes.warn(schema.name, `Dropping column "${name}" also drops ${what}.`);
    await session.query(`ALTER TABLE ${table} DROP COLUMN ${quoteName(name)}`);
  }
  for (const statement of renameColumns(table, change.columns)) await session.query(statement);
  await changeRows(held, change);
  for (const { on } of triggers) await session.query(on);
  warnOfTriggers(
    notes,
    schema.name,
    triggers.map(({ name }) => name),
  );
}

/** Locks a table for the rest of the session's transaction. Others can read it until its columns are changed. */
export async function holdTable(
  session: PostgresSession,
  { names, dialect }: { readonly names: Names; readonly dialect: SqlDialect },
  name: string,
  notes: Notes,
): Promise<Alteration> {
  const relation = await findRelation(session, names, name);
  if (!relation) throw new CollectionNotFoundError(`There is no table "${name}" in ${session.location}.`);
  const table = qualify(relation);
  // With row security off, a policy that would hide rows from the change is an error.
  await session.query(`${LOADING}; SET LOCAL row_security = off; LOCK TABLE ${table} IN EXCLUSIVE MODE`);
  const schema = await describeRelation(session, names, relation);
  const address = schema.key.length > 0 ? keyFields(schema) : POSITION;
  return {
    schema,
    address,
    async apply(change) {
      const [[temporary]] = (await session.query("SELECT has_database_privilege(current_database(), 'TEMP')")).rows as [
        [string],
      ];
      const scratch = temporary === 't' ? 'pg_temp.kn_changes' : qualify({ ...relation, table: stagingName(name) });
      await applyChange({ session, dialect, table, schema, address, scratch }, change, notes);
      const written = change.columns.filter(({ values }) => change.inserts || values !== 'kept');
      await advanceSequences(session, table, { name: schema.name, fields: written.map(({ field }) => field) }, notes);
      return true;
    },
  };
}
