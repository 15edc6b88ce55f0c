import type { Value } from '@kn/data';
import {
  after,
  type Batch,
  type CollectionSchema,
  each,
  type Filter,
  fieldNamed,
  flow,
  type Grouping,
  type Plan,
  type Ref,
  type ScanOptions,
  type Selection,
  type Steps,
  type Stream,
  splitFilter,
  wait,
} from '@kn/data/driver';
import type { SqlDialect, Target } from '../dialect.js';
import { list, quoteName, raw, type Sql, type Statement, sql } from '../fragment.js';
import type { RawRow, SqlSession } from '../session.js';
import { type RowReader, rowReader } from '../table/row-codec.js';
import { rowSource } from '../table/row-source.js';
import { compileGrouping } from './grouping.js';
import { type Clauses, selectStatement } from './select.js';
import { sqlLanguage } from './translate.js';

export interface SqlTable {
  readonly session: SqlSession;
  readonly dialect: SqlDialect;
  readonly schema: CollectionSchema;
}

function compile({ dialect, schema }: SqlTable, columns: Sql, clauses: Clauses): Statement {
  return selectStatement(dialect.syntax, rowSource(dialect, schema), columns, clauses);
}

const listOf = (parts: readonly Sql[] | undefined): Sql | undefined => (parts?.length ? list(parts) : undefined);

function compileOrder(
  { dialect, schema }: SqlTable,
  { sort }: Selection,
  targetOf: (ref: Ref) => Target | undefined,
): Sql[] | undefined {
  const parts: Sql[] = [];
  for (const { ref, descending } of sort) {
    const order = targetOf(ref)?.order;
    if (!order) return undefined;
    // Saying where nulls go can keep an index from serving the sort, so it is left out where there are none.
    const required = ref.path.length === 0 && fieldNamed(schema.fields, ref.field)?.required;
    const direction = raw(`${descending ? 'DESC' : 'ASC'}${required ? '' : ' NULLS LAST'}`);
    parts.push(...order.map((part) => sql`${part} ${direction}`));
  }
  const stored = sort.length > 0 && (schema.key.length === 0 || schema.keyAssumed) && dialect.storageOrder(schema);
  return stored ? [...parts, raw(stored)] : parts;
}

/** The most parameters that a dialect binds for one operand. */
const PARAMETERS_PER_OPERAND = 6;

function countOperands(filter: Filter): number {
  if (filter.kind === 'test') return filter.operator === 'in' ? (filter.operand as Value[]).length : 1;
  return (filter.kind === 'not' ? [filter.filter] : filter.filters).reduce((sum, part) => sum + countOperands(part), 0);
}

/** Decodes a stream of the client's rows. */
export function decodeRows(rows: Stream<RawRow[]>, reader: RowReader, { reject }: ScanOptions): Stream<Batch> {
  return flow((emit) => each(rows, (chunk) => emit(reader.decode(chunk, reject))));
}

function* atOnce(session: SqlSession, statement: Statement, take: (rows: RawRow[]) => Steps<void>): Steps<void> {
  yield* take((yield* wait(session.query(statement.sql, statement.parameters))).rows);
}

/** Pushes down as much of a selection as the dialect evaluates exactly, and narrows by the rest where it can. */
export function planSelection(table: SqlTable, selection: Selection): Plan {
  const { session, dialect, schema } = table;
  const targetOf = (ref: Ref): Target | undefined => dialect.target(ref, quoteName(ref.field), schema);
  const { filter } = selection;
  const fits = !filter || countOperands(filter) * PARAMETERS_PER_OPERAND < dialect.maxParameters;
  const { expression: where, residual } = fits ? splitFilter(filter, sqlLanguage(targetOf)) : { residual: filter };
  const orderBy = compileOrder(table, selection, targetOf);
  const paged = orderBy !== undefined && !residual;
  const { limit, offset }: Partial<Selection> = paged ? selection : {};
  const clauses: Clauses = { where, orderBy: listOf(orderBy), limit, offset };
  const rowsOf = (statement: Statement): ReturnType<SqlSession['query']> =>
    session.query(statement.sql, statement.parameters);
  return {
    residual,
    sorted: orderBy !== undefined,
    paged,
    scan(options) {
      const reader = rowReader(dialect, schema, options.fields);
      const statement = compile(table, raw(reader.columns), clauses);
      if (!options.whole) return decodeRows(session.stream(statement, options), reader, options);
      return flow((emit) => atOnce(session, statement, (rows) => emit(reader.decode(rows, options.reject))));
    },
    count: () => after(rowsOf(compile(table, raw('count(*)'), { where })), ({ rows }) => Number(rows[0]?.[0])),
    aggregate(grouping: Grouping) {
      const compiled = compileGrouping(grouping, dialect, schema, targetOf);
      if (!compiled) return undefined;
      const statement = compile(table, list(compiled.columns), { where, groupBy: listOf(compiled.groupBy) });
      return after(rowsOf(statement), ({ rows }): Value[][] => rows.map(compiled.decode));
    },
    explain() {
      const statement = compile(table, raw(rowReader(dialect, schema).columns), clauses);
      const [explaining, line] = dialect.explain;
      return after(rowsOf(explaining(statement)), ({ rows }) => ({
        request: statement.sql,
        filtered: where !== undefined,
        enginePlan: rows.map(line).join('\n'),
      }));
    },
  };
}
