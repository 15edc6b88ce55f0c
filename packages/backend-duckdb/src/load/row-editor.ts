import { type CollectionSchema, keyFields, type Removal, type Removed, type RowEditor, run } from '@kn/data/driver';
import { nameList, quoteName, type RemovalRules, removeRows, type SqlDialect } from '@kn/sql';
import { DuckdbCollection } from '../collection.js';
import type { DuckdbSession } from '../connection/session.js';
import type { Catalog } from '../schema/catalog.js';
import type { Relation } from '../schema/contents.js';
import { parentsFirst } from '../schema/definition.js';
import { scratchTable } from '../schema/rebuild.js';
import { sameValues } from '../write/held-batch.js';
import type { KeySuspension } from '../write/key-suspension.js';

/** A table's rows as its keys compare them: by their bytes, whatever a column's collation. */
function exactRows(catalog: Catalog, table: Relation): string {
  const collated = table.columns.filter(({ collation }) => collation).map(({ name }) => quoteName(name));
  const exact = collated.map((name) => `${name} COLLATE "binary" AS ${name}`);
  return exact.length > 0
    ? `(SELECT * REPLACE (${exact.join(', ')}) FROM ${catalog.path(table)})`
    : catalog.path(table);
}

/** `session` is the load's transaction, which has the database's write lock. */
export function rowEditor(
  session: DuckdbSession,
  catalog: Catalog,
  dialect: SqlDialect,
  keys: KeySuspension,
): RowEditor {
  const { contents } = keys;
  const tableOf = (schema: CollectionSchema): Relation => contents.at(catalog.names.placeOf(schema)) as Relation;

  /** Only a table that others refer to is compared with them. The rows of any other are deleted by their keys. */
  const rows = (schema: CollectionSchema): string => {
    const table = tableOf(schema);
    return contents.referrers(table).length > 0 ? exactRows(catalog, table) : catalog.path(table);
  };

  /** `from` is a statement's `FROM … WHERE …`, which for a table with collations names a query. */
  function deleteSql(schema: CollectionSchema, from: string): string {
    const path = catalog.table(schema);
    if (rows(schema) === path || schema.key.length === 0)
      return `DELETE FROM ${path}${from.slice(`FROM ${rows(schema)}`.length)}`;
    const chosen = `(SELECT ${nameList(schema.key)} ${from}) AS b`;
    return `DELETE FROM ${path} AS t USING ${chosen} WHERE ${sameValues(keyFields(schema), 't')}`;
  }

  async function deleteChildrenFirst(removals: readonly Removal[], statements: readonly string[]): Promise<number[]> {
    // The statements come in the order of their removals.
    const deletes = new Map<Relation, { at: number; schema: CollectionSchema; from: string }>();
    for (const { schema } of removals) {
      const from = statements[deletes.size]?.slice('DELETE '.length);
      if (from?.startsWith(`FROM ${rows(schema)} `)) deletes.set(tableOf(schema), { at: deletes.size, schema, from });
    }
    const counts: number[] = [];
    for (const table of parentsFirst([...deletes.keys()]).reverse()) {
      const { at, schema, from } = deletes.get(table) as NonNullable<ReturnType<typeof deletes.get>>;
      const count = (await session.value<number>(`SELECT count(*) ${from}`)) ?? 0;
      if (count > 0) await keys.prepareToDelete(table, count > 1);
      counts[at] = count > 0 ? (await session.query(deleteSql(schema, from))).changed : 0;
    }
    return counts;
  }

  async function remove(removals: readonly Removal[]): Promise<Removed[]> {
    await session.host.engine?.loosen();
    for (const { schema } of removals) await keys.prepare(tableOf(schema));
    const rules: RemovalRules = {
      referrers: (schema) =>
        contents.referrers(tableOf(schema)).map(({ child, key }) => ({
          name: catalog.names.nameOf(child).name,
          table: exactRows(catalog, child),
          fields: key.columns,
          parentFields: key.parentColumns,
        })),
      scratchTable: (select) => scratchTable(session, select),
      deleteTogether: (statements) => deleteChildrenFirst(removals, statements),
    };
    return run(removeRows(session, { ...dialect, rows }, rules, removals));
  }

  return {
    collection: (schema) => new DuckdbCollection(session, dialect, schema, catalog, keys),
    lock: () => undefined,
    remove,
  };
}
