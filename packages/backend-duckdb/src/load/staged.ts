import { type Field, MigrationError } from '@kn/data';
import type { CollectionSchema } from '@kn/data/driver';
import { nameList, type Place, quoteName, stagingName } from '@kn/sql';
import type { DuckdbSession } from '../connection/session.js';
import type { Catalog } from '../schema/catalog.js';
import { createEmpty, plainTable } from '../schema/create-table.js';
import { type Column, columnNamed, type Definition, storedColumns } from '../schema/definition.js';
import { buildTable, scratchTable } from '../schema/rebuild.js';

/** Where a new table fills until its load commits. */
export function stagingPlace(catalog: Catalog, schema: CollectionSchema, runId: string | undefined): Place {
  return { namespace: catalog.names.placeOf(schema).namespace, table: stagingName(schema.name, runId) };
}

/** A staging table has no generated columns, and no defaults but constants. */
export function stagingSchema(catalog: Catalog, schema: CollectionSchema, runId: string | undefined): CollectionSchema {
  const bare = (field: Field): Field =>
    field.autoIncrement || (field.default && field.default.kind !== 'constant')
      ? { ...field, default: undefined, autoIncrement: false }
      : field;
  const { layout, key, fields } = schema;
  return {
    ...catalog.names.nameOf(stagingPlace(catalog, schema, runId)),
    layout,
    key,
    fields: layout === 'native' ? fields.filter(({ generated }) => !generated).map(bare) : fields,
  };
}

export const stagingTable = (catalog: Catalog, staged: CollectionSchema): Definition =>
  plainTable(catalog.names.placeOf(staged), staged);

const isText = ({ type }: Column): boolean => type === 'VARCHAR' || type === 'JSON';

/** That the value of the column `from` would not arrive in `to` as it is. */
function changesValue(from: Column, to: Column): string {
  const name = quoteName(from.name);
  const converted = `TRY_CAST(${name} AS ${to.type})`;
  const lost =
    isText(from) || isText(to)
      ? `${converted} IS NULL`
      : `TRY_CAST(${converted} AS ${from.type}) IS DISTINCT FROM ${name}`;
  return `(${name} IS NOT NULL AND ${lost})${to.required ? ` OR ${name} IS NULL` : ''}`;
}

/**
 * Makes the staging table, or goes on with the one that an earlier attempt `left`. That may have other columns, if it
 * was made by an earlier release or the stored table has changed since.
 */
export async function openStage(
  session: DuckdbSession,
  catalog: Catalog,
  name: string,
  wanted: Definition,
  left: Definition | undefined,
): Promise<void> {
  if (!left) return createEmpty(session, catalog, wanted);
  const shape = ({ columns }: Definition): string =>
    JSON.stringify(columns.map((one) => [one.name, one.type.replaceAll('"', ''), one.required]));
  if (shape(left) === shape(wanted)) return;
  const path = catalog.path(left);
  for (const to of wanted.columns) {
    const from = columnNamed(left, to.name);
    if (from && !(await session.value(`SELECT 1 FROM ${path} WHERE ${changesValue(from, to)} LIMIT 1`))) continue;
    throw new MigrationError(
      `The rows that the interrupted move loaded for "${name}" do not fit its column "${to.name}". Use --restart.`,
    );
  }
  const table = await scratchTable(session, `SELECT ${nameList(storedColumns(wanted))} FROM ${path}`);
  await session.query(`DROP TABLE ${path}`);
  await buildTable(session, catalog, wanted, { table });
}
