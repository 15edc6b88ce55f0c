import type { Extra } from '@kn/data/driver';
import { type ColumnType, typeSql } from '@kn/formats/duckdb';
import { quoteName } from '@kn/sql';
import type { DuckdbSession } from '../connection/session.js';
import type { Catalog } from './catalog.js';
import { mapColumns } from './create-statement.js';
import { isConstant } from './defaults.js';
import {
  type Column,
  type Constraint,
  columnNamed,
  columnsIn,
  type Definition,
  isReference,
  sameName,
  type TableIndex,
} from './definition.js';
import { bindingError } from './describe.js';
import { collationExtra, commentExtra, constraintExtra, indexExtra } from './extras.js';

/** A column of a table's next form. */
export interface NextColumn {
  /** As a new table would have it. */
  readonly column: Column;
  /** The stored column that it continues. */
  readonly from: Column | undefined;
  /** It gets no values, since the stored formula is to compute them. */
  readonly generated: boolean;
}

export interface Dropped extends Extra {
  /** Its columns remain, but it does not suit their new types. */
  readonly unsuited: boolean;
}

export interface Revision {
  readonly definition: Definition;
  readonly dropped: readonly Dropped[];
}

const isNested = (type: string): boolean => /]$|^(?:MAP|UNION|STRUCT)\b/.test(type);

/** Works out what of a stored table can stand on its next columns. */
class Reviser {
  readonly dropped: Dropped[] = [];
  #next: readonly NextColumn[];

  constructor(
    private readonly session: DuckdbSession,
    private readonly stored: Definition,
    next: readonly NextColumn[],
  ) {
    this.#next = next;
  }

  #successor(name: string): NextColumn | undefined {
    const stored = columnNamed(this.stored, name);
    return stored && this.#next.find(({ from }) => from === stored);
  }

  #renamed = (name: string): string => this.#successor(name)?.column.name ?? name;

  #rewritten = (expression: string): string =>
    mapColumns(expression, (name) => (this.#renamed(name) === name ? undefined : this.#renamed(name)));

  #drop(extra: Extra, unsuited: boolean): false {
    this.dropped.push({ ...extra, unsuited });
    return false;
  }

  /** Whether something that reads the stored columns `names` can stay. If not, it is noted as dropped. */
  async #stays(
    extra: Extra,
    names: readonly string[],
    expressions: readonly string[],
    indexed: boolean,
  ): Promise<boolean> {
    const successors = names.flatMap((name) => this.#successor(name) ?? []);
    if (successors.length < names.length) return this.#drop(extra, false);
    const retyped = successors.filter(({ column, from }) => column.type !== from?.type);
    if (retyped.length === 0) return true;
    if (indexed && retyped.some(({ column }) => isNested(column.type))) return this.#drop(extra, true);
    if (expressions.length === 0) return true;
    const row = successors.map(({ column }) => `CAST(NULL AS ${column.type}) AS ${quoteName(column.name)}`);
    const query = `SELECT ${expressions.map(this.#rewritten).join(', ')} FROM (SELECT ${row.join(', ')})`;
    return (await bindingError(this.session, query)) === undefined || this.#drop(extra, true);
  }

  /** A constant must convert. Of any other default, DuckDB tells only when it computes one, so it stays within its kind of type. */
  async #defaultSuits(from: Column, { type }: Column): Promise<boolean> {
    const { fallback = 'NULL' } = from;
    if (!isConstant(fallback))
      return (
        type === 'VARCHAR' || [from.type, type].every((one) => /INT|^DECIMAL|^DOUBLE/.test(one) && one !== 'INTERVAL')
      );
    const stored = `CAST(${fallback} AS ${from.type})`;
    const same = `SELECT TRY_CAST(TRY_CAST(${stored} AS ${type}) AS ${from.type}) IS NOT DISTINCT FROM ${stored}`;
    return (await bindingError(this.session, same)) === undefined && (await this.session.value(same)) === true;
  }

  async #column({ column, from, generated }: NextColumn): Promise<Column> {
    if (!from) return column;
    const kept = { ...column, comment: from.comment };
    if (from.formula && generated)
      return { ...kept, required: false, fallback: undefined, formula: this.#rewritten(from.formula) };
    if (from.formula) this.#drop({ kind: 'formula', what: `the formula of column "${from.name}"` }, true);
    if (column.type === from.type)
      return { ...kept, collation: from.collation, fallback: from.fallback ?? column.fallback };
    if (from.collation) this.#drop(collationExtra(from), true);
    if (column.fallback || !from.fallback) return kept;
    if (await this.#defaultSuits(from, column)) return { ...kept, fallback: from.fallback };
    this.#drop({ kind: 'default', what: `the default (${from.fallback}) of column "${from.name}"` }, true);
    return kept;
  }

  /** A generated column goes if one that it reads does, and may take others along. */
  async columns(): Promise<Column[]> {
    for (let count = -1; count !== this.#next.length; ) {
      count = this.#next.length;
      for (const one of this.#next) {
        const formula = one.generated ? one.from?.formula : undefined;
        const extra = { kind: 'generated column', what: `the generated column "${one.column.name}"` };
        if (formula && !(await this.#stays(extra, columnsIn(this.stored, [formula]), [formula], false)))
          this.#next = this.#next.filter((other) => other !== one);
      }
    }
    const columns: Column[] = [];
    for (const one of this.#next) columns.push(await this.#column(one));
    return columns;
  }

  async constraints(): Promise<Constraint[]> {
    const kept: Constraint[] = [];
    for (const constraint of this.stored.constraints) {
      const { kind, columns, expression } = constraint;
      const own =
        isReference(constraint) && sameName(constraint.parent, this.stored.table)
          ? constraint.parentColumns
          : undefined;
      const read = [...columns, ...(own ?? [])];
      if (!(await this.#stays(constraintExtra(constraint), read, expression ? [expression] : [], kind !== 'CHECK')))
        continue;
      kept.push({
        ...constraint,
        columns: columns.map(this.#renamed),
        expression: expression && this.#rewritten(expression),
        parentColumns: own?.map(this.#renamed) ?? constraint.parentColumns,
      });
    }
    return kept;
  }

  async indexes(): Promise<TableIndex[]> {
    const kept: TableIndex[] = [];
    for (const index of this.stored.indexes) {
      if (await this.#stays(indexExtra(index), columnsIn(this.stored, index.keys), index.keys, true))
        kept.push({ ...index, keys: index.keys.map(this.#rewritten) });
      else for (const extra of commentExtra(`index "${index.name}"`, index.comment)) this.#drop(extra, false);
    }
    return kept;
  }
}

/** The catalog and kn may spell one type differently. */
async function inStoredSpelling(
  session: DuckdbSession,
  path: string,
  next: readonly NextColumn[],
): Promise<readonly NextColumn[]> {
  if (next.every(({ column, from }) => !from || from.type === column.type)) return next;
  const { names, types } = await session.query(`SELECT * FROM ${path} LIMIT 0`);
  const spelled = new Map(names.map((name, at) => [name, typeSql(types[at] as ColumnType)]));
  return next.map((one) =>
    one.from && spelled.get(one.from.name) === one.column.type
      ? { ...one, column: { ...one.column, type: one.from.type } }
      : one,
  );
}

/** A stored table with other columns, and with all that stood on it and on those that remain. It changes nothing. */
export async function revise(
  session: DuckdbSession,
  catalog: Catalog,
  stored: Definition,
  next: readonly NextColumn[],
): Promise<Revision> {
  const reviser = new Reviser(session, stored, await inStoredSpelling(session, catalog.path(stored), next));
  const { namespace, table, comment } = stored;
  const columns = await reviser.columns();
  const constraints = await reviser.constraints();
  const indexes = await reviser.indexes();
  return { definition: { namespace, table, comment, columns, constraints, indexes }, dropped: reviser.dropped };
}
