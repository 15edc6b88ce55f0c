import { type Field, MigrationError } from '@kn/data';
import {
  type CollectionSchema,
  fieldNamed,
  type Index,
  keyFields,
  type Notes,
  tryCast,
  valueOfCell,
} from '@kn/data/driver';
import { fieldOfType, foldName, newTypeFor } from '@kn/formats/duckdb';
import { adaptTables, columnsOf, freeName, isInternal, type Place, quoteName, type TableRules } from '@kn/sql';
import type { DuckdbSession } from '../connection/session.js';
import { isIndexable } from '../query/dialect.js';
import type { Catalog } from './catalog.js';
import type { Contents, Relation } from './contents.js';
import { defaultSql } from './defaults.js';
import {
  type Column,
  type Constraint,
  type Definition,
  placeKey,
  referencesOf,
  type TableIndex,
  tableSql,
} from './definition.js';
import { finishTable } from './rebuild.js';
import { createSequence, dropOwnSequences } from './sequences.js';

export const RULES: TableRules = {
  engine: 'DuckDB',
  maxColumns: 10_000,
  fold: foldName,
  refuses(name, of) {
    if (name === '') return 'it is empty';
    return of === 'table' && isInternal(foldName(name)) ? 'kn keeps such names for its own work' : undefined;
  },
  column: (field) => fieldOfType(field.name, newTypeFor(field)),
  defaultSql,
  numbers: ({ type }) => type === 'integer',
};

function withUsableIndexes(schema: CollectionSchema, notes: Notes): CollectionSchema {
  const nested = keyFields(schema).find((field) => !isIndexable(field));
  if (nested) {
    throw new MigrationError(
      `DuckDB cannot have the nested field "${nested.name}" in the key of "${schema.name}". Choose another --key.`,
    );
  }
  const indexes = schema.indexes?.filter(({ name, fields, unique }) => {
    const usable = fields.map((part) => fieldNamed(schema.fields, part.name)).every((one) => one && isIndexable(one));
    const kind = unique ? 'unique index' : 'index';
    if (!usable) notes.notCarried(schema.name, `${kind} "${name}"`, { kind, rule: unique });
    else if (fields.some(({ descending }) => descending))
      notes.notCarried(schema.name, `the descending order of index "${name}"`, { kind: 'index order' });
    return usable;
  });
  return { ...schema, indexes };
}

export function adaptSchemas(catalog: Catalog, schemas: readonly CollectionSchema[], notes: Notes): CollectionSchema[] {
  const named = schemas.map((schema) => ({ ...schema, namespace: undefined, ...catalog.names.forNew(schema) }));
  const renamed = new Map(schemas.map(({ name }, position) => [name, named[position]?.name]));
  for (const { name: table, fields } of named) {
    for (const { name, length } of fields.filter((field) => field.length !== undefined && !field.inferred))
      notes.notCarried(table, `the limit of ${length} characters on column "${name}"`, {
        kind: 'length limit',
        rule: true,
      });
  }
  return adaptTables(named, RULES, notes).map((schema) => ({
    ...withUsableIndexes(schema, notes),
    foreignKeys: schema.foreignKeys?.map((key) => ({ ...key, parent: renamed.get(key.parent) ?? key.parent })),
  }));
}

/** The column for a field of an adapted schema, without its numbering. */
export function newColumn(field: Field): Column {
  const own = field.native ? field : { ...field, ...RULES.column(field, () => undefined) };
  // A column that changes its type comes with the default that it had.
  const given = own.default;
  const converted =
    given?.kind === 'constant' && given.value !== null
      ? { ...given, value: valueOfCell(tryCast(given.value, own)) ?? null }
      : given;
  const fallback = converted && defaultSql(converted, own);
  return { name: own.name, type: own.native?.type as string, required: Boolean(own.required), fallback };
}

export const primaryKey = ({ key }: Pick<CollectionSchema, 'key'>): Constraint[] =>
  key.length > 0 ? [{ kind: 'PRIMARY KEY', name: '', columns: key }] : [];

/** A table with just the columns of `schema`. */
export function plainTable(place: Place, schema: CollectionSchema): Definition {
  return { ...place, columns: columnsOf(schema).map(newColumn), constraints: [], indexes: [] };
}

/** Makes indexes whose names are free in their schemas. */
export function indexMaker(contents: Contents): (place: Place, index: Index) => TableIndex {
  const keyOf = ({ namespace }: Place, table: string): string => placeKey({ namespace, table });
  const taken = new Set(contents.relations.flatMap((table) => table.indexes.map(({ name }) => keyOf(table, name))));
  return (place, { name: wanted, fields, unique }) => {
    const name = freeName(wanted, (one) => taken.has(keyOf(place, one)));
    taken.add(keyOf(place, name));
    return { name, unique, keys: fields.map((field) => quoteName(field.name)) };
  };
}

/** Gives each of the `fields` a sequence of its own, which goes on after `last(field)`. */
export async function withNumbering(
  session: DuckdbSession,
  catalog: Catalog,
  definition: Definition,
  fields: readonly Field[],
  last: (field: Field) => Promise<bigint>,
): Promise<Definition> {
  const columns: Column[] = [];
  for (const column of definition.columns) {
    const field = column.fallback === undefined ? fieldNamed(fields, column.name) : undefined;
    const fallback = field?.autoIncrement ? await createSequence(session, catalog, await last(field)) : column.fallback;
    columns.push({ ...column, fallback });
  }
  return { ...definition, columns };
}

export async function createEmpty(session: DuckdbSession, catalog: Catalog, definition: Definition): Promise<void> {
  if (definition.namespace !== catalog.names.home) {
    await session.query(
      `CREATE SCHEMA IF NOT EXISTS ${quoteName(catalog.database)}.${quoteName(definition.namespace)}`,
    );
  }
  await session.query(tableSql(definition, catalog.path(definition)));
}

/** Does nothing if there is one of that name. */
export async function createTable(session: DuckdbSession, catalog: Catalog, schema: CollectionSchema): Promise<void> {
  const place = catalog.names.placeOf(schema);
  const contents = await catalog.contents(session);
  if (contents.at(place)) return;
  const newIndex = indexMaker(contents);
  const indexes = schema.indexes?.map((index) => newIndex(place, index)) ?? [];
  const plain = { ...plainTable(place, schema), constraints: primaryKey(schema), indexes };
  const table = await withNumbering(session, catalog, plain, schema.fields, async ({ lastNumber = 0 }) =>
    BigInt(lastNumber),
  );
  await createEmpty(session, catalog, table);
  await finishTable(session, catalog, table);
}

export async function dropRelation(session: DuckdbSession, catalog: Catalog, relation: Relation): Promise<void> {
  session.changes.unreplayable ||= referencesOf(relation).length > 0;
  await session.query(`DROP ${relation.view ? 'VIEW' : 'TABLE'} ${catalog.path(relation)}`);
  await dropOwnSequences(session, catalog, [relation]);
}
