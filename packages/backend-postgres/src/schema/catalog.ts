import { CollectionNotFoundError, type Field } from '@kn/data';
import { type CollectionSchema, extrasOf } from '@kn/data/driver';
import type { Names } from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import { withMoneyFormat } from '../values/own-forms.js';
import { CATALOG, GUARDED_UNDER_VIEW } from './catalog-queries.js';
import type { Catalog, CatalogColumn, CatalogTable, Relation } from './catalog-rows.js';
import { parseDefault } from './defaults.js';
import { recognizeTable } from './document-tables.js';
import { keysOf } from './keys.js';
import { findRelation, isTable, RELATION_WORDS, userRelations } from './relations.js';
import { isNumbered, lastNumberOf, readPositions } from './sequences.js';
import { type Surroundings, tableExtras } from './table-extras.js';
import { fieldOfType } from './types.js';

export type { Relation };
export { findRelation, RELATION_WORDS };

type Reading = Surroundings & Pick<Catalog, 'role' | 'money'>;

/** How many tables of a whole database are read in one query. */
const TABLES_PER_QUERY = 100;

/** One query for the relations, one for each level of their partitions, and one if they have sequences. */
async function readCatalog(session: PostgresSession, names: Names, relations: readonly Relation[]): Promise<Reading> {
  const read = async (wanted: readonly { oid: string }[]): Promise<Catalog> => {
    const oids = wanted.map(({ oid }) => oid);
    return (await session.objects<Catalog>(CATALOG, oids))[0] as Catalog;
  };
  const catalog = await read(relations);
  const tables = new Map<string, CatalogTable>();
  for (let level = catalog.tables; level.length > 0; ) {
    for (const table of level) tables.set(table.oid, table);
    const partitions = level.flatMap(({ children }) => children.filter(({ partition }) => partition));
    level = partitions.length > 0 ? (await read(partitions)).tables : [];
  }
  const types = new Map(catalog.types.map((type) => [type.oid, type]));
  return { ...catalog, names, tables, types, positions: await readPositions(session, catalog.tables) };
}

function fieldOf(table: CatalogTable, column: CatalogColumn, { types, money, positions }: Reading): Field {
  const { name, oid, modifier, spelling, generated, fallback } = column;
  // Under a NOT NULL that is marked NOT VALID, stored rows may hold nulls.
  const required =
    column.required &&
    !table.constraints.some(
      ({ type, validated, columns }) => type === 'n' && !validated && columns?.[0] === column.number,
    );
  const typed = withMoneyFormat(fieldOfType(name, oid, modifier, spelling, types), money);
  const field = { ...typed, ...(required && { required }) };
  if (generated) return { ...field, generated };
  if (field.type === 'integer' && isNumbered(column))
    return { ...field, autoIncrement: true, lastNumber: lastNumberOf(table, column, positions) };
  const parsed = fallback === null ? undefined : parseDefault(fallback, field);
  return parsed ? { ...field, default: parsed } : field;
}

function schemaOf(table: CatalogTable, reading: Reading): CollectionSchema {
  const { names, role } = reading;
  const fields = table.columns.map((column) => fieldOf(table, column, reading));
  const base = { ...names.nameOf(table), layout: 'native', fields } as const;
  const kind = RELATION_WORDS[table.kind];
  if (!isTable(table)) return { ...base, key: [], readOnly: `it is a ${kind}`, detected: { kind } };
  const { extras, ...keys } = keysOf(table, names);
  const described = { ...base, ...keys, ...extrasOf([...extras, ...tableExtras(table, fields, reading)]) };
  const inheritedBy = table.children.filter(({ partition }) => !partition).map((child) => names.nameOf(child).name);
  return {
    ...recognizeTable(described),
    ...(inheritedBy.length > 0 && { inheritedBy }),
    ...(table.guarded && { hidesRows: `row security applies to the role "${role}"` }),
  };
}

export async function describeRelation(
  session: PostgresSession,
  names: Names,
  relation: Relation,
): Promise<CollectionSchema> {
  const reading = await readCatalog(session, names, [relation]);
  const table = reading.tables.get(relation.oid);
  if (!table) throw new CollectionNotFoundError(`"${relation.table}" was just dropped from ${session.location}.`);
  const schema = schemaOf(table, reading);
  const [guarded] = table.kind === 'v' ? await session.objects<{ table: string }>(GUARDED_UNDER_VIEW, table.oid) : [];
  return guarded
    ? { ...schema, hidesRows: `row security applies to "${guarded.table}", which the view reads` }
    : schema;
}

export type Describe = (name: string) => Promise<CollectionSchema | undefined>;

export function describeEach(session: PostgresSession, names: Names): Describe {
  return async (name) => {
    const relation = await findRelation(session, names, name);
    return relation && describeRelation(session, names, relation);
  };
}

/** For a snapshot of a whole database, whose catalog stays as it is: describes its tables many to a query. */
export function describeTogether(session: PostgresSession, names: Names): Describe {
  const alone = describeEach(session, names);
  const groupTables = async (): Promise<Map<string, Describe>> => {
    const tables = (await userRelations(session, names)).filter((one) => isTable(one) && one.unreadable === null);
    const describers = new Map<string, Describe>();
    for (let start = 0; start < tables.length; start += TABLES_PER_QUERY) {
      const group = tables.slice(start, start + TABLES_PER_QUERY);
      let pending: Promise<Reading> | undefined;
      for (const relation of group) {
        const { name } = names.nameOf(relation);
        const together: Describe = async () => {
          pending ??= readCatalog(session, names, group);
          const reading = await pending;
          const table = reading.tables.get(relation.oid);
          return table && schemaOf(table, reading);
        };
        describers.set(name, describers.has(name) ? alone : together);
      }
    }
    return describers;
  };
  let grouped: Promise<Map<string, Describe>> | undefined;
  return async (name) => {
    grouped ??= groupTables();
    return ((await grouped).get(name) ?? alone)(name);
  };
}
