import { type Field, MigrationError } from '@kn/data';
import type { CollectionSchema, Loss } from '@kn/data/driver';
import { columnsOf, quoteName } from '@kn/sql';
import { defaultSql } from '../../schema/defaults.js';
import { standardColumn } from '../../schema/types.js';
import type { StoredColumn, StoredTable } from './stored-table.js';

/** Something of the stored table that a replace cannot keep. */
export interface Dropped extends Loss {
  readonly what: string;
  /** Absent if it goes by itself. */
  readonly drop?: string;
  /** The oids of it and of its index. */
  readonly oids?: readonly string[];
}

/** A column of the table once it is replaced. */
export interface NewColumn {
  readonly field: Field;
  /** Absent for one that is added. */
  readonly stored: StoredColumn | undefined;
  /** `widened` is a change of type after which defaults, indexes and keys mean what they did. */
  readonly change: 'kept' | 'widened' | 'retyped' | 'added';
  readonly type: string;
  readonly collation: string | null;
  readonly required: boolean;
}

export interface ColumnPlan {
  readonly columns: readonly NewColumn[];
  readonly dropped: readonly StoredColumn[];
  /** Whether any column is added, dropped or given another type. */
  readonly reshaped: boolean;
}

const MAX_COLUMNS = 1600;

/** How the catalog spells the types that kn writes otherwise. */
const SPELLINGS = new Map([
  ['timestamptz', 'timestamp with time zone'],
  ['timestamp', 'timestamp without time zone'],
  ['time', 'time without time zone'],
]);

/** Types of one family compare with each other, and take the same defaults and operators. */
export function familyOf(type: string): string {
  const bare = type.replace(/\([\d, -]+\)/, '');
  if (/^(?:smallint|integer|bigint)$/.test(bare)) return 'integer';
  return /^(?:text|character|character varying)$/.test(bare) ? 'text' : bare;
}

function newColumn(schema: CollectionSchema, given: Field, stored: StoredColumn | undefined): NewColumn {
  const field = given.native ? given : { ...given, ...standardColumn(given) };
  const wanted = field.native?.type as string;
  const type = SPELLINGS.get(wanted) ?? wanted;
  const documents = schema.layout === 'document';
  const required = Boolean(
    stored?.required || schema.key.includes(field.name) || ((!stored || documents) && field.required),
  );
  const byCodePoint = documents && field.name === 'id' ? 'COLLATE "C"' : null;
  if (!stored) return { field, stored, change: 'added', type, collation: byCodePoint, required };
  if (type === stored.type || type === stored.baseType)
    return { field, stored, change: 'kept', type: stored.type, collation: stored.collation, required };
  const widened = familyOf(type) === familyOf(stored.baseType);
  const collation = byCodePoint ?? (familyOf(type) === 'text' ? stored.collation : null);
  return { field, stored, change: widened ? 'widened' : 'retyped', type, collation, required };
}

/** Compares the columns that a table has with those that it is to have. Those that remain keep their places. */
export function planColumns(schema: CollectionSchema, table: StoredTable): ColumnPlan {
  // A table of documents is known by having `id` first.
  const first = schema.layout === 'document' ? table.columns.findIndex(({ name }) => name === 'id') : 0;
  const stored = new Map((first < 0 ? [] : table.columns.slice(first)).map((column) => [column.name, column]));
  const columns = columnsOf(schema).map((field) => newColumn(schema, field, stored.get(field.name)));
  const remaining = new Set(columns.map((column) => column.stored));
  const dropped = table.columns.filter((column) => !remaining.has(column));
  return { columns, dropped, reshaped: dropped.length > 0 || columns.some(({ change }) => change !== 'kept') };
}

export const changesType = ({ change }: NewColumn): boolean => change === 'widened' || change === 'retyped';

/** What a replace does to a stored column, as a phrase. */
export function describeChange({ columns }: ColumnPlan, name: string): string {
  const column = columns.find(({ stored }) => stored?.name === name);
  return column ? `change column "${name}" from ${column.stored?.type} to ${column.type}` : `drop column "${name}"`;
}

/** How a move gets by without changing a stored column. */
export function keepingAdvice({ columns }: ColumnPlan, name: string): string {
  return columns.some(({ stored }) => stored?.name === name)
    ? 'use --mode upsert --delete-missing, which keeps the type and rejects the values that do not fit'
    : 'use --mode upsert --delete-missing, which keeps the columns that the source lacks';
}

/** Refuses changes that would take a table from its parent, or reach into other tables. */
export function checkColumns({ name }: CollectionSchema, table: StoredTable, plan: ColumnPlan): void {
  const refusal = (change: string, reason: string, advice: string): MigrationError =>
    new MigrationError(`Replacing "${name}" would ${change}, but ${reason}. ${advice}.`);
  const bound = table.heir === null ? undefined : `the table ${table.heir} has its columns too`;
  for (const column of [
    ...plan.dropped,
    ...plan.columns.filter(changesType).map(({ stored }) => stored as StoredColumn),
  ]) {
    const reason = column.inherited
      ? `it has that column from its ${table.typed ? 'type' : 'parent table'}`
      : column.partitions
        ? 'its rows are partitioned by that column'
        : column.generated && !plan.dropped.includes(column)
          ? 'that column is generated'
          : bound;
    const advice = `Give the source that column as it is stored, or ${keepingAdvice(plan, column.name)}`;
    if (reason) throw refusal(describeChange(plan, column.name), reason, advice);
  }
  const added = plan.columns.filter(({ change }) => change === 'added');
  const fixed = table.typed || table.ancestors.length > 0;
  const reason = fixed
    ? `it must have the columns of its ${table.typed ? 'type' : 'parent table'}`
    : table.columnsUsed + added.length > MAX_COLUMNS
      ? `a table has at most ${MAX_COLUMNS} columns, dropped ones included`
      : bound;
  const names = added.map(({ field }) => field.name);
  if (reason && added.length > 0)
    throw refusal(`add column "${names[0]}"`, reason, `Leave it out with --exclude ${names.join(',')}`);
}

export const defaultOf = ({ field }: NewColumn): string | undefined =>
  field.default && defaultSql(field.default, field);

/** What goes with dropped and retyped columns without being an object of its own. */
export function columnLosses({ columns, dropped }: ColumnPlan): Dropped[] {
  const losses: Dropped[] = [];
  const lose = (lost: unknown, kind: string, what: string, { name }: StoredColumn, rule = false): unknown =>
    lost && losses.push({ kind, what: `${what} of column "${name}"`, rule });
  for (const column of dropped) {
    lose(column.granted, 'grant', 'the grants', column);
    lose(column.commented, 'comment', 'the comment', column);
    lose(column.expression !== null && !column.generated, 'default', `the default (${column.expression})`, column);
    lose(column.generated, 'formula', 'the formula', column);
  }
  for (const column of columns.filter(changesType)) {
    const stored = column.stored as StoredColumn;
    const retyped = column.change === 'retyped';
    lose(stored.type !== stored.baseType, 'type', `the domain ${stored.type}`, stored, true);
    lose(stored.collation !== null && column.collation !== stored.collation, 'collation', 'the collation', stored);
    lose(stored.tuned, 'setting', 'the storage setting', stored);
    lose(retyped && stored.identity, 'sequence', 'the automatic numbering', stored);
    lose(
      retyped && stored.expression !== null && !defaultOf(column),
      'default',
      `the default (${stored.expression})`,
      stored,
    );
  }
  return losses;
}

/** The statements that give the empty table its new columns. */
export function alterColumns(table: StoredTable, { columns, dropped }: ColumnPlan, documents: boolean): string[] {
  // A generated column must go before those that it is computed from.
  const order = [...dropped.filter(({ generated }) => generated), ...dropped.filter(({ generated }) => !generated)];
  const parts = order.map(({ name }) => `DROP ${quoteName(name)}`);
  for (const column of columns) {
    const { stored, change, required } = column;
    const name = quoteName(column.field.name);
    const type = `${column.type} ${column.collation ?? ''}`;
    const fallback = defaultOf(column);
    if (!stored) parts.push(`ADD ${name} ${type}`);
    if (change === 'retyped') parts.push(`ALTER ${name} DROP ${stored?.identity ? 'IDENTITY' : 'DEFAULT'}`);
    if (changesType(column)) parts.push(`ALTER ${name} TYPE ${type} USING NULL`);
    const needsDefault = change === 'added' || change === 'retyped' || (documents && stored?.expression === null);
    if (fallback && needsDefault) parts.push(`ALTER ${name} SET DEFAULT ${fallback}`);
    if (required && !stored?.required && (!stored || documents)) parts.push(`ALTER ${name} SET NOT NULL`);
  }
  return parts.map((part) => `ALTER TABLE ${table.name} ${part}`);
}
