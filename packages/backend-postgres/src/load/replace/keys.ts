import { MigrationError, RecordValidationError } from '@kn/data';
import { type CollectionSchema, showValue } from '@kn/data/driver';
import { nameList, quoteName } from '@kn/sql';
import type { KeyEnd, StoredKey } from '../foreign-keys.js';
import { ORDINAL } from '../row-set.js';
import type { Screen } from '../screen.js';
import { type ColumnPlan, describeChange, familyOf, keepingAdvice } from './columns.js';
import type { StoredTable } from './stored-table.js';

/** A table of the load, as far as foreign keys care. */
export interface Reshaped {
  readonly schema: CollectionSchema;
  readonly table: StoredTable;
  readonly plan: ColumnPlan;
}

/** A stored foreign key, and the replaced tables that hold rows of its two ends. */
export interface Link<T extends Reshaped = Reshaped> {
  readonly key: StoredKey;
  readonly children: readonly T[];
  readonly parents: readonly T[];
  /** Its columns are dropped, or no longer compare. */
  readonly lost: boolean;
}

/** The family of each column of one end after the replace; undefined for a dropped one. */
function familiesAfter({ columns }: KeyEnd, replaced: Reshaped | undefined): (string | undefined)[] {
  return columns.map(({ name, type }) => {
    const column = replaced?.plan.columns.find(({ stored }) => stored?.name === name);
    return replaced && !column ? undefined : familyOf(column?.change === 'retyped' ? column.type : type);
  });
}

/** The position of the first pair of columns that cannot stay in the key, or -1. */
function brokenAt({ child, parent }: StoredKey, children: readonly Reshaped[], parents: readonly Reshaped[]): number {
  const [from, to] = [familiesAfter(child, children[0]), familiesAfter(parent, parents[0])];
  const [wasFrom, wasTo] = [familiesAfter(child, undefined), familiesAfter(parent, undefined)];
  const unchanged = (at: number): boolean => from[at] === wasFrom[at] && to[at] === wasTo[at];
  return from.findIndex((family, at) => family === undefined || (family !== to[at] && !unchanged(at)));
}

/** Ties each key to the tables of the load, and refuses if one of a table outside the load would break. */
export function linkKeys<T extends Reshaped>(keys: readonly StoredKey[], tables: readonly T[]): Link<T>[] {
  const byOid = new Map<string, T[]>();
  for (const replaced of tables)
    for (const oid of [...replaced.table.tree, ...replaced.table.ancestors])
      byOid.set(oid, [...(byOid.get(oid) ?? []), replaced]);
  return keys.map((key) => {
    const [children, parents] = [byOid.get(key.child.oid) ?? [], byOid.get(key.parent.oid) ?? []];
    const at = brokenAt(key, children, parents);
    if (at < 0 || children.some(({ table }) => table.tree.includes(key.child.oid)))
      return { key, children, parents, lost: at >= 0 };
    const { schema, plan } = parents[0] as T;
    const column = key.parent.columns[at]?.name as string;
    throw new MigrationError(
      `Replacing "${schema.name}" would ${describeChange(plan, column)}, which foreign key "${key.name}" of ${key.child.name} needs. Drop that key first, or ${keepingAdvice(plan, column)}.`,
    );
  });
}

/** Finds rows without a parent. A foreign key on the staging table would bind the parent's other writers. */
export function missingParents({ name, child, parent }: StoredKey): Screen {
  const columns = child.columns.map((column) => column.name);
  const match = parent.columns.map(
    (column, at) => `p.${quoteName(column.name)} = s.${quoteName(columns[at] as string)}`,
  );
  return {
    columns,
    offenders: (rows) => `SELECT ${ORDINAL} FROM ${rows} s WHERE num_nulls(${nameList(columns)}) = 0
      AND NOT EXISTS (SELECT FROM ${parent.rows} p WHERE ${match.join(' AND ')})`,
    error: (values) =>
      new RecordValidationError(
        `The row breaks foreign key "${name}": ${parent.name} has no row for ${columns.join(', ')} ${values.map((value) => showValue(value)).join(', ')}.`,
        { field: columns[0] },
      ),
  };
}
