import type { Field, Value } from '@kn/data';
import type { Cell, CollectionSchema, Kind, Pushed, Ref } from '@kn/data/driver';
import type { Sql, Statement, Syntax } from './fragment.js';
import type { RawRow } from './session.js';

/** One column's values between kn and the client library. Neither function sees null. */
export interface ColumnCodec {
  /** Absent when the client's value is already right. */
  readonly decode?: (raw: never) => Cell;
  /** Throws `FieldTypeError` for a value that the engine would change or cannot hold. Absent when none is needed. */
  readonly encode?: (cell: never) => unknown;
}

export type Relation = '=' | '<' | '<=' | '>' | '>=';

/** What a ref is in SQL. A test may be NULL where it is false; an undefined result leaves the work to core. */
export interface Target {
  /** True exactly when the value is neither null nor missing. */
  readonly exists: Sql | undefined;
  /** `operands` are all of `kind`, and there are several only for `=`, where any may match. */
  compare(relation: Relation, kind: Kind, operands: readonly Value[]): Pushed<Sql> | undefined;
  match(operator: 'like' | 'ilike' | 'regex' | 'contains', operand: Value): Pushed<Sql> | undefined;
  /** Expressions that sort as the evaluator does, and are all NULL for a null or missing value. */
  readonly order?: readonly Sql[];
  /** An expression that can be grouped by, whose value the field's codec reads. */
  readonly group?: Sql;
  /** An expression for `min` and `max`, whose value the field's codec reads. */
  readonly extreme?: Sql;
  /** An expression whose `sum` is exact, and which is not null just where the value is a number. */
  readonly summand?: Sql;
}

/** How one table is written, where that depends on what it declares. */
export interface WriteRules {
  /** The words before the table's name. */
  readonly insert: string;
  readonly update: string;
  /** What stands in the parentheses after `ON CONFLICT`. */
  readonly conflictTarget: string;
  /** A statement that fails may keep some of its rows, so each needs a savepoint. */
  readonly failsPartly: boolean;
  /** A load holds the table, and an assumed key is to name one row of it. */
  readonly held?: boolean;
}

/** Everything in which SQL engines differ, for reading and writing rows. */
export interface SqlDialect {
  readonly syntax: Syntax;
  /** The most parameters in one statement. */
  readonly maxParameters: number;
  /** The words before the table's name, and those before `VALUES`. */
  readonly insert: readonly [verb: string, override: string];
  /** Takes the place of `insert`, for an engine whose tables can change what a statement does. */
  writeRules?(schema: CollectionSchema): WriteRules;
  /** What follows a `SELECT` to hold its rows until the transaction ends. */
  readonly lockRows: string;
  /** What orders the rows of a table that has no key as they are stored. */
  storageOrder(schema: CollectionSchema): string | undefined;
  /** The table's quoted name. */
  table(schema: CollectionSchema): string;
  /** The table where its rows are read, updated or deleted, if that takes more than its name. */
  rows?(schema: CollectionSchema): string;
  /** The placeholder of the nth parameter, counted from 1, that is a value of this column. */
  placeholder(position: number, field: Field): string;
  /** The condition that a row has one of `count` keys, where comparing tuples would be slow or inexact. */
  keyCondition?(schema: CollectionSchema, count: number, first: number): string;
  /** What to select for a column, if not the column itself. */
  read?(column: string, field: Field): string;
  codec(field: Field, schema: CollectionSchema): ColumnCodec;
  /** `column` is the quoted name of the ref's field. */
  target(ref: Ref, column: string, schema: CollectionSchema): Target | undefined;
  /** For each index that filters on `refs` need, what stands in its parentheses. Empty if none would help. */
  indexKeys(refs: readonly Ref[], schema: CollectionSchema): string[];
  /** The statement that shows another's plan, and how to read one line from each of its rows. */
  readonly explain: readonly [statement: (explained: Statement) => Statement, line: (row: RawRow) => string];
}
