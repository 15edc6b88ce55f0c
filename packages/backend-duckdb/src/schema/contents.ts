import { KnError } from '@kn/data';
import { engineMessage } from '@kn/formats/duckdb';
import type { Place } from '@kn/sql';
import { collationOf, formulaOf, indexClauses, listedItems } from './create-statement.js';
import {
  type Column,
  type Constraint,
  columnNamed,
  type Definition,
  isReference,
  parentOf,
  placeKey,
  type Reference,
  referencesOf,
  type TableIndex,
} from './definition.js';
import { printedConstraints } from './printed-constraints.js';

/** A table or a view. A view has no columns here, since only its query knows them. */
export interface Relation extends Definition {
  readonly view: boolean;
  /** Its `CREATE` statement. */
  readonly sql: string;
  /** What an extension has attached to it, as text. */
  readonly tags?: string;
  /** It has a foreign key to itself that DuckDB would not describe. */
  readonly hasUnknownKey?: boolean;
}

/** A foreign key, with the table that has it. */
export interface Referrer {
  readonly child: Relation;
  readonly key: Reference;
}

/** Rows of one of DuckDB's catalog functions for one database, as objects without their nulls. */
export type CatalogReader = <T>(columns: string, from: string) => Promise<T[]>;

/** All the tables and views of a database. A catalog function takes as long for one table as for all of them. */
export class Contents {
  readonly relations: readonly Relation[];
  readonly #byPlace: ReadonlyMap<string, Relation>;
  readonly #referrers = new Map<string, Referrer[]>();

  constructor(relations: readonly Relation[]) {
    this.relations = relations;
    this.#byPlace = new Map(relations.map((relation) => [placeKey(relation), relation]));
    for (const child of relations)
      for (const key of referencesOf(child)) addTo(this.#referrers, placeKey(parentOf(child, key)), { child, key });
  }

  at(place: Place): Relation | undefined {
    return this.#byPlace.get(placeKey(place));
  }

  referrers(place: Place): readonly Referrer[] {
    return this.#referrers.get(placeKey(place)) ?? [];
  }

  /** The tables, and all that refer to them directly or through others. */
  withDescendants(tables: readonly Relation[]): Relation[] {
    const found = new Set(tables);
    for (const table of found) for (const { child } of this.referrers(table)) found.add(child);
    return [...found];
  }
}

export function addTo<T>(groups: Map<string, T[]>, key: string, item: T): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

const PLACE = 'schema_name AS namespace, table_name AS "table"';

async function byTable<T>(read: CatalogReader, columns: string, from: string): Promise<(place: Place) => T[]> {
  const groups = new Map<string, T[]>();
  for (const { namespace, table, ...rest } of await read<Place>(`${PLACE}, ${columns}`, from))
    addTo(groups, placeKey({ namespace, table }), rest as T);
  return (place) => groups.get(placeKey(place)) ?? [];
}

const RELATIONS = `(SELECT database_name, schema_name, table_name, false AS view, sql, comment, tags FROM duckdb_tables()
  UNION ALL SELECT database_name, schema_name, view_name, true, sql, comment, tags FROM duckdb_views() WHERE NOT internal)`;

const CONSTRAINT = `constraint_type AS kind, constraint_name AS name, expression, constraint_column_names AS columns,
  referenced_table AS parent, referenced_column_names AS "parentColumns"`;

/** A constraint keeps the case that it was written in, which may not be that of what it names. */
function respelled(constraint: Constraint, table: Definition, parent: Definition | undefined): Constraint {
  const spell = (owner: Definition, names: readonly string[]): string[] =>
    names.map((name) => columnNamed(owner, name)?.name ?? name);
  const own = { ...constraint, columns: spell(table, constraint.columns) };
  if (!isReference(own) || !parent) return own;
  return { ...own, parent: parent.table, parentColumns: spell(parent, own.parentColumns) };
}

export async function readContents(read: CatalogReader): Promise<Contents> {
  const heads = await read<Omit<Relation, 'columns' | 'constraints' | 'indexes'>>(
    `${PLACE}, view, sql, comment, nullif(tags::VARCHAR, '{}') AS tags`,
    RELATIONS,
  );
  const columnsOf = await byTable<Column>(
    read,
    'column_name AS name, data_type AS type, NOT is_nullable AS required, column_default AS fallback, comment',
    '(FROM duckdb_columns() WHERE NOT internal)',
  );
  const constraintsOf = await byTable<Constraint>(
    read,
    CONSTRAINT,
    "(FROM duckdb_constraints() WHERE constraint_type <> 'NOT NULL')",
  ).catch((error: unknown) => {
    if (!KnError.is(error) || !/^(?:Catalog|Binder) Error/.test(engineMessage(error.cause))) throw error;
  });
  const indexesOf = await byTable<Omit<TableIndex, 'keys'> & { sql: string }>(
    read,
    'index_name AS name, is_unique AS "unique", comment, sql',
    'duckdb_indexes()',
  );
  const relations = heads.map((head): Relation => {
    const items = listedItems(head.sql);
    const columns = (head.view ? [] : columnsOf(head)).map((column, position): Column => {
      const item = items[position] ?? '';
      const formula = formulaOf(item);
      return { ...column, collation: collationOf(item), formula, fallback: formula ? undefined : column.fallback };
    });
    const indexes = indexesOf(head).map(({ sql, ...index }) => ({
      ...index,
      ...indexClauses(sql),
      keys: listedItems(sql),
    }));
    return { ...head, columns, constraints: [], indexes };
  });
  const unconstrained = new Contents(relations);
  const constrained = (relation: Relation): Relation => {
    if (relation.view) return relation;
    const found = constraintsOf ? { constraints: constraintsOf(relation) } : printedConstraints(relation);
    const constraints = found.constraints.map((one) =>
      respelled(one, relation, isReference(one) ? unconstrained.at(parentOf(relation, one)) : undefined),
    );
    return { ...relation, ...found, constraints };
  };
  return new Contents(relations.map(constrained));
}
