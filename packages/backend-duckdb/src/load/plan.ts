import { MigrationError } from '@kn/data';
import type { CollectionSchema, ForeignKey, Index, LoadRequest, Notes } from '@kn/data/driver';
import { columnsOf, type Place } from '@kn/sql';
import type { DuckdbSession } from '../connection/session.js';
import type { Catalog } from '../schema/catalog.js';
import { addTo, type Contents, type Relation } from '../schema/contents.js';
import { columnOfKey } from '../schema/create-statement.js';
import { newColumn, plainTable, primaryKey } from '../schema/create-table.js';
import {
  type Constraint,
  columnNamed,
  type Definition,
  dependenciesFirst,
  isReference,
  parentOf,
  placeKey,
  type Reference,
  referencesOf,
  sameName,
  sameNames,
} from '../schema/definition.js';
import { constraintExtra } from '../schema/extras.js';
import { revise } from '../schema/revise.js';

/** What a new or replaced table will be. */
export interface TablePlan {
  readonly schema: CollectionSchema;
  readonly replaces: Relation | undefined;
  /** Its columns and key, and all that it keeps of the table that it replaces. Rows that break these are rejected. */
  definition: Definition;
  /** The source's further indexes. */
  readonly newIndexes: readonly Index[];
  /** The source's further foreign keys. One that the rows break is left out, since the rows matter more. */
  readonly newKeys: Reference[];
}

const isUniqueKey = ({ kind }: Constraint): boolean => kind === 'PRIMARY KEY' || kind === 'UNIQUE';

export const indexColumns = ({ fields }: Index): string[] => fields.map(({ name }) => name);

/** A foreign key can refer to a unique constraint, but not to a unique index. */
export const hasUniqueKey = ({ constraints }: Definition, columns: readonly string[]): boolean =>
  constraints.some((one) => isUniqueKey(one) && sameNames(one.columns, columns));

function hasIndex(definition: Definition, index: Index): boolean {
  const columns = indexColumns(index);
  const same = ({ keys, unique }: Definition['indexes'][number]): boolean =>
    unique === index.unique &&
    sameNames(
      keys.map((key) => columnOfKey(key) ?? ''),
      columns,
    );
  return (index.unique && hasUniqueKey(definition, columns)) || definition.indexes.some(same);
}

export function leaveOut(notes: Notes, { name }: CollectionSchema, key: Reference, why: string): void {
  const { what, kind, rule } = constraintExtra(key);
  notes.notCarried(name, `${what} (${why})`, { kind, rule });
}

async function replacement(
  session: DuckdbSession,
  catalog: Catalog,
  schema: CollectionSchema,
  stored: Relation,
  notes: Notes,
): Promise<Definition> {
  if (stored.view) throw new MigrationError(`"${schema.name}" is a view. Drop it first, or choose another name.`);
  const next = columnsOf(schema).map((field) => ({
    column: newColumn(field),
    from: columnNamed(stored, field.name),
    generated: Boolean(field.generated),
  }));
  const { definition, dropped } = await revise(session, catalog, stored, next);
  for (const { what, kind, rule } of dropped) notes.notCarried(schema.name, what, { kind, rule, dropped: true });
  const { constraints } = definition;
  // The stored key stays the primary one, and another that the user chose is unique beside it.
  const hasKey = constraints.some(({ kind }) => kind === 'PRIMARY KEY');
  const added = primaryKey(schema)
    .filter(({ columns }) => !(hasKey && hasUniqueKey(definition, columns)))
    .map((key): Constraint => (hasKey ? { ...key, kind: 'UNIQUE' } : key));
  return { ...definition, constraints: [...constraints, ...added] };
}

/** The tables as they will be once a load has committed. */
class Planner {
  readonly #plans: ReadonlyMap<string, TablePlan>;
  /** For each table, those that will refer to it. */
  readonly #children = new Map<string, string[]>();

  constructor(
    private readonly catalog: Catalog,
    private readonly contents: Contents,
    plans: readonly TablePlan[],
    private readonly notes: Notes,
  ) {
    this.#plans = new Map(plans.map((plan) => [placeKey(plan.definition), plan]));
  }

  #at(place: Place): Definition | undefined {
    return this.#plans.get(placeKey(place))?.definition ?? this.contents.at(place);
  }

  /** Why a table cannot have the key, as a clause. */
  #misfit(child: Definition, key: Reference): string | undefined {
    const parent = this.#at(parentOf(child, key));
    if (!parent) return 'that table is not in the target';
    const newIndexes = this.#plans.get(placeKey(parent))?.newIndexes ?? [];
    const willBeKey = newIndexes.some((index) => index.unique && sameNames(indexColumns(index), key.parentColumns));
    if (!willBeKey && !hasUniqueKey(parent, key.parentColumns)) return 'it refers to no key';
    const differ = key.columns.some(
      (name, at) => columnNamed(child, name)?.type !== columnNamed(parent, key.parentColumns[at] as string)?.type,
    );
    return differ ? 'the types differ' : undefined;
  }

  #link(child: Place, key: Reference): void {
    addTo(this.#children, placeKey(parentOf(child, key)), placeKey(child));
  }

  /** A stored foreign key goes only if its own table's columns change. A change of its parent alone is refused. */
  keepStoredKeys(): void {
    for (const stored of this.contents.relations) {
      const plan = this.#plans.get(placeKey(stored));
      const child = plan?.definition ?? stored;
      const stays = (key: Constraint): boolean => {
        if (!isReference(key)) return true;
        const why = plan || this.#plans.has(placeKey(parentOf(child, key))) ? this.#misfit(child, key) : undefined;
        if (why === undefined) this.#link(child, key);
        else if (
          plan &&
          key.columns.some((name) => columnNamed(child, name)?.type !== columnNamed(stored, name)?.type)
        ) {
          const { what, kind, rule } = constraintExtra(key);
          this.notes.notCarried(plan.schema.name, `${what} (${why})`, { kind, rule, dropped: true });
        } else {
          throw new MigrationError(
            `Replacing "${key.parent}" would break ${constraintExtra(key).what} of "${child.table}" (${why}). Keep the columns that it refers to as they are, or use --mode upsert.`,
          );
        }
        return why === undefined;
      };
      const constraints = child.constraints.filter(stays);
      if (plan) plan.definition = { ...child, constraints };
    }
  }

  #closesCycle(child: Place, key: Reference): boolean {
    const descendants = new Set(this.#children.get(placeKey(child)));
    for (const table of descendants) for (const other of this.#children.get(table) ?? []) descendants.add(other);
    return !sameName(key.parent, child.table) && descendants.has(placeKey(parentOf(child, key)));
  }

  /** A name alone does not tell where its schema ends. */
  placeOfParent({ parent }: ForeignKey, byName: ReadonlyMap<string, TablePlan>): Place | undefined {
    return byName.get(parent)?.definition ?? this.catalog.lookUp(this.contents, parent);
  }

  addKey(plan: TablePlan, source: ForeignKey, parent: Place | undefined): void {
    const { schema, definition } = plan;
    const key: Reference = {
      kind: 'FOREIGN KEY',
      name: source.name ?? '',
      columns: source.fields,
      parent: parent?.table ?? source.parent,
      parentColumns: source.parentFields,
    };
    const same = (other: Reference): boolean =>
      sameNames(
        [other.parent, ...other.columns, ...other.parentColumns],
        [key.parent, ...key.columns, ...key.parentColumns],
      );
    if (![...referencesOf(definition), ...plan.newKeys].some(same)) {
      const crosses = parent && !sameName(parent.namespace, definition.namespace);
      const why = crosses
        ? 'DuckDB allows none between schemas'
        : (this.#misfit(definition, key) ?? (this.#closesCycle(definition, key) && 'DuckDB allows no cycle of tables'));
      // A stored key that goes has been named already.
      if (why)
        return void (plan.replaces && referencesOf(plan.replaces).some(same)
          ? undefined
          : leaveOut(this.notes, schema, key, why));
      plan.newKeys.push(key);
      this.#link(definition, key);
    }
    for (const [event, action] of Object.entries({ delete: source.onDelete, update: source.onUpdate })) {
      if (action === 'no action' || action === 'restrict') continue;
      const what = `"on ${event} ${action}" of ${constraintExtra(key).what}`;
      this.notes.notCarried(schema.name, what, { kind: 'referential action', rule: true });
    }
  }
}

/** Plans the new and replaced tables of a load. It throws what cannot work, names what is lost, and changes nothing. */
export async function planTables(
  session: DuckdbSession,
  catalog: Catalog,
  contents: Contents,
  requests: readonly LoadRequest[],
  notes: Notes,
): Promise<TablePlan[]> {
  const plans: TablePlan[] = [];
  for (const { schema, action } of requests.filter((request) => request.action !== 'extend')) {
    const place = catalog.names.placeOf(schema);
    const replaces = action === 'replace' ? contents.at(place) : undefined;
    const definition = replaces
      ? await replacement(session, catalog, schema, replaces, notes)
      : { ...plainTable(place, schema), constraints: primaryKey(schema) };
    const wanted = (index: Index): boolean =>
      !(replaces && hasIndex(definition, index)) && indexColumns(index).every((name) => columnNamed(definition, name));
    plans.push({ schema, replaces, definition, newIndexes: schema.indexes?.filter(wanted) ?? [], newKeys: [] });
  }
  if (plans.length === 0) return plans;
  const planner = new Planner(catalog, contents, plans, notes);
  planner.keepStoredKeys();
  const byName = new Map(plans.map((plan) => [plan.schema.name, plan]));
  const parents = ({ schema }: TablePlan): (TablePlan | undefined)[] =>
    schema.foreignKeys?.map(({ parent }) => byName.get(parent)) ?? [];
  for (const plan of dependenciesFirst(plans, parents))
    for (const key of plan.schema.foreignKeys ?? []) planner.addKey(plan, key, planner.placeOfParent(key, byName));
  return plans;
}
