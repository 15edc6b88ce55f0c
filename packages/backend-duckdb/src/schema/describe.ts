import { DatabaseOperationError, type Field } from '@kn/data';
import {
  type CollectionEntry,
  type CollectionSchema,
  extrasOf,
  type ForeignKey,
  type Index,
  narrowInteger,
} from '@kn/data/driver';
import { type ColumnType, engineMessage, fieldOfType } from '@kn/formats/duckdb';
import { isInternal, recognize } from '@kn/sql';
import type { DuckdbSession } from '../connection/session.js';
import type { Catalog } from './catalog.js';
import type { Contents, Relation } from './contents.js';
import { columnOfKey } from './create-statement.js';
import { parseDefault } from './defaults.js';
import { type Column, columnNamed, parentOf, referencesOf } from './definition.js';
import { isPlainIndex, tableExtras } from './extras.js';
import { type Sequence, Sequences } from './sequences.js';

/** A number that none which the sequence has handed out is above. */
function lastNumberOf({ next, step, max, cycle }: Sequence): Field['lastNumber'] {
  if (step > 0n && !cycle) return narrowInteger(next - 1n);
  // The usual limit of a sequence says nothing of where it has been.
  return max < 2n ** 31n - 1n ? narrowInteger(max) : undefined;
}

async function fieldOf(session: DuckdbSession, typed: Field, column: Column, sequence?: Sequence): Promise<Field> {
  const field: Field = column.required ? { ...typed, required: true } : typed;
  if (column.formula) return { ...field, generated: true };
  if (sequence && field.type === 'integer')
    return { ...field, autoIncrement: true, lastNumber: lastNumberOf(sequence) };
  return column.fallback ? { ...field, default: await parseDefault(session, column.fallback, field) } : field;
}

async function readSchema(
  session: DuckdbSession,
  catalog: Catalog,
  contents: Contents,
  relation: Relation,
): Promise<CollectionSchema> {
  const { names, types } = await session
    .query(`SELECT * FROM ${catalog.path(relation)} LIMIT 0`)
    .catch((error: unknown) => {
      if (!(error instanceof DatabaseOperationError)) throw error;
      throw new DatabaseOperationError(`Cannot read "${relation.table}". ${error.message}`, { cause: error.cause });
    });
  const sequences = await Sequences.of(session, catalog);
  const fields: Field[] = [];
  for (const [position, name] of names.entries()) {
    const typed = fieldOfType(name, types[position] as ColumnType);
    const column = relation.columns[position];
    fields.push(column ? await fieldOf(session, typed, column, sequences.drawnBy(relation, column)) : typed);
  }
  const head = { ...catalog.names.nameOf(relation), layout: 'native', fields } as const;
  if (relation.view) return { ...head, key: [], readOnly: 'it is a view', detected: { kind: 'view' } };

  const indexOn = (name: string, columns: readonly string[], unique: boolean, constraint: boolean): Index => ({
    name,
    fields: columns.map((column) => ({ name: columnNamed(relation, column)?.name ?? column })),
    unique,
    ...(unique && { constraint }),
  });
  const indexes = [
    ...relation.constraints
      .filter(({ kind }) => kind === 'UNIQUE')
      .map(({ name, columns }) => indexOn(name, columns, true, true)),
    ...relation.indexes
      .filter(isPlainIndex)
      .map(({ name, keys, unique }) => indexOn(name, keys.map(columnOfKey) as string[], unique, false)),
  ];
  const foreignKeys = referencesOf(relation).map(
    (key): ForeignKey => ({
      name: key.name,
      fields: key.columns,
      parent: catalog.names.nameOf(parentOf(relation, key)).name,
      parentFields: key.parentColumns,
      onDelete: 'no action',
      onUpdate: 'no action',
    }),
  );
  const key = relation.constraints.find(({ kind }) => kind === 'PRIMARY KEY')?.columns ?? [];
  const numbered = new Set(fields.filter(({ autoIncrement }) => autoIncrement).map(({ name }) => name));
  return { ...head, key, indexes, foreignKeys, ...extrasOf(tableExtras(relation, numbered, contents, sequences)) };
}

export async function describeTable(
  session: DuckdbSession,
  catalog: Catalog,
  name: string,
): Promise<CollectionSchema | undefined> {
  const contents = await catalog.contents(session);
  const relation = catalog.lookUp(contents, name);
  if (!relation) return undefined;
  return recognize(await readSchema(session, catalog, contents, relation), ({ type }) => type === 'json');
}

/** DuckDB's reason if it cannot make sense of a query. That spoils a transaction only if the query reads a file. */
export function bindingError(session: DuckdbSession, query: string): Promise<string | undefined> {
  return session.query(`SELECT 1 FROM (DESCRIBE ${query})`).then(
    () => undefined,
    (error: unknown) => {
      if (!(error instanceof DatabaseOperationError)) throw error;
      return engineMessage(error.cause).replace(/^[\w ]+ Error: /, '');
    },
  );
}

/** A view or a formula may need a file, or a function that only the application which made it has. */
async function whyUnreadable(
  session: DuckdbSession,
  catalog: Catalog,
  relation: Relation,
): Promise<string | undefined> {
  const variant = relation.columns.find(({ type }) => /\bVARIANT\b/.test(type.replace(/'[^']*'|"[^"]*"/g, '')));
  if (variant) return `its column "${variant.name}" has the type VARIANT, which kn cannot read`;
  if (!relation.view && !relation.columns.some(({ formula }) => formula)) return undefined;
  const reader = relation.view ? session.outside() : session;
  const reason = reader && (await bindingError(reader, `FROM ${catalog.path(relation)}`));
  return reason && `DuckDB cannot query it (${reason})`;
}

export async function listTables(session: DuckdbSession, catalog: Catalog): Promise<CollectionEntry[]> {
  const entries: CollectionEntry[] = [];
  for (const relation of (await catalog.contents(session)).relations) {
    if (isInternal(relation.table)) continue;
    const { name } = catalog.names.nameOf(relation);
    const unreadable = await whyUnreadable(session, catalog, relation);
    entries.push({ name, ...(relation.view && { view: true }), ...(unreadable && { unreadable }) });
  }
  return entries;
}
