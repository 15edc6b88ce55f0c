import { DuplicateRecordError, type Field } from '@kn/data';
import {
  type Batch,
  type CollectionSchema,
  duplicateKey,
  idOfKey,
  type Key,
  keyReader,
  positionsOf,
  type Rejection,
  type Row,
  type Steps,
  type WriteMode,
  type WriteResult,
  wait,
} from '@kn/data/driver';
import type { SqlDialect, WriteRules } from '../dialect.js';
import { atomically, type SqlResult, type SqlSession } from '../session.js';
import { encodeRows, isolate, resultOf } from './isolate.js';
import { type RowWriter, rowReader, rowWriter } from './row-codec.js';
import { rowSource } from './row-source.js';
import { keyCondition } from './statements.js';
import { insertStatement, updateStatement } from './write-rules.js';

/** Past this, a longer statement is no faster, and a bad row costs more to find. */
const PARAMETERS_PER_STATEMENT = 1000;

/** Writes rows that have one list of fields to one table, with multi-row prepared statements. */
export class TableWriter {
  readonly #dialect: SqlDialect;
  readonly #schema: CollectionSchema;
  readonly #codec: RowWriter;
  readonly #keyOf: (row: Row) => Key;
  readonly #keyAt: readonly number[];
  readonly #othersAt: readonly number[];
  readonly #rules: WriteRules | undefined;
  readonly #assignments: string | undefined;
  readonly #statements = new Map<string, string>();

  /** `assignments` is what an upsert sets in a stored row, if not just the new values. */
  constructor(dialect: SqlDialect, schema: CollectionSchema, fields: readonly Field[], assignments?: string) {
    this.#assignments = assignments;
    this.#dialect = dialect;
    this.#schema = schema;
    this.#codec = rowWriter(dialect, schema, fields);
    this.#keyOf = keyReader(fields, schema.key);
    this.#keyAt = positionsOf(this.#codec.columns, schema.key);
    this.#othersAt = this.#codec.columns.flatMap((_, position) => (this.#keyAt.includes(position) ? [] : position));
    this.#rules = dialect.writeRules?.(schema);
  }

  #statement(name: string, build: () => string): string {
    let sql = this.#statements.get(name);
    if (sql === undefined) {
      sql = build();
      if (this.#statements.size > 64) this.#statements.clear();
      this.#statements.set(name, sql);
    }
    return sql;
  }

  #insertSql(mode: WriteMode, count: number): string {
    return this.#statement(`${mode} ${count}`, () =>
      insertStatement(this.#dialect, this.#rules, this.#schema, this.#codec.columns, {
        count,
        mode,
        assignments: this.#assignments,
      }),
    );
  }

  /** Runs a statement that a row may make fail, without spoiling an open transaction. */
  #attempt(session: SqlSession, sql: string, parameters: readonly unknown[], recurs = false): Steps<SqlResult> {
    if (!session.fragile && !this.#rules?.failsPartly) return wait(session.query(sql, parameters, recurs));
    return atomically(session, function* (inner): Steps<SqlResult> {
      return yield* wait(inner.query(sql, parameters));
    });
  }

  /** Returns how many rows were inserted: none if `mode` is `skip` and the key is taken. */
  *insertOne(session: SqlSession, row: Row, mode: WriteMode): Steps<number> {
    return (yield* wait(session.query(this.#insertSql(mode, 1), this.#codec.encode(row)))).changed;
  }

  *#update(session: SqlSession, values: readonly unknown[]): Steps<void> {
    const changing = this.#othersAt;
    if (changing.length === 0) return;
    const sql = this.#statement('update', () => {
      const columns = changing.map((position) => this.#codec.columns[position] as Field);
      return updateStatement(this.#dialect, this.#rules, this.#schema, columns);
    });
    const parameters = [...changing, ...this.#keyAt].map((position) => values[position]);
    yield* wait(session.query(sql, parameters));
  }

  updateOne(session: SqlSession, row: Row): Steps<void> {
    return this.#update(session, this.#codec.encode(row));
  }

  /** With no constraint on the key, the engine cannot tell a conflict, so each row is looked up first. */
  *#writeUnconstrained(session: SqlSession, row: Row, values: readonly unknown[], mode: WriteMode): Steps<number> {
    const schema = this.#schema;
    const lookup = this.#statement(
      'lookup',
      () => `SELECT 1 FROM ${rowSource(this.#dialect, schema)} WHERE ${keyCondition(this.#dialect, schema, 1)}`,
    );
    const key = this.#keyAt.map((position) => values[position]);
    const { rows } = yield* wait(session.query(lookup, key));
    if (rows.length === 0) return (yield* wait(session.query(this.#insertSql('insert', 1), values))).changed;
    if (mode === 'insert') throw duplicateKey(idOfKey(this.#keyOf(row)));
    if (mode === 'skip') return 0;
    if (rows.length > 1 && this.#rules?.held)
      throw new DuplicateRecordError(
        `Several rows of "${schema.name}" now have this ${schema.key.join(', ')}. Remove all but one.`,
      );
    yield* this.#update(session, values);
    return 1;
  }

  /** Rows that leave their key to the engine go one at a time, since `RETURNING` promises no order. */
  *#writeNumbered(session: SqlSession, values: unknown[], position: number, keys: (Key | undefined)[]): Steps<number> {
    const reader = rowReader(this.#dialect, this.#schema, this.#schema.key);
    const { rows } = yield* this.#attempt(
      session,
      `${this.#insertSql('insert', 1)} RETURNING ${reader.columns}`,
      values,
    );
    keys[position] = reader.decode(rows).rows.map(keyReader(reader.fields, this.#schema.key))[0];
    return rows.length;
  }

  /** `wantsKeys` asks for the keys that the engine makes up. */
  *write(session: SqlSession, { rows }: Batch, mode: WriteMode, wantsKeys: boolean): Steps<WriteResult> {
    const rejected: Rejection[] = [];
    const keys: (Key | undefined)[] = [];
    const { items, positions } = encodeRows(rows, this.#codec.encode, rejected);
    const width = this.#codec.columns.length;
    const keyless = this.#keyAt.includes(-1);
    const numbered = keyless && wantsKeys;
    const unconstrained = !keyless && this.#schema.keyAssumed;
    const attempt = (part: unknown[][], first: number): Steps<number> => {
      if (numbered) return this.#writeNumbered(session, part[0] as unknown[], first, keys);
      if (!unconstrained) return this.#insertAll(session, part, mode);
      const write = (inner: SqlSession): Steps<number> =>
        this.#writeUnconstrained(inner, rows[first] as Row, part[0] as unknown[], mode);
      return this.#rules?.held && !this.#rules.failsPartly ? write(session) : atomically(session, write);
    };
    const size = numbered || unconstrained || width === 0 ? 1 : Math.ceil(PARAMETERS_PER_STATEMENT / width);
    let changed = 0;
    for (let start = 0; start < items.length; start += size) {
      const part = { items: items.slice(start, start + size), positions: positions.slice(start, start + size) };
      changed += yield* isolate(part, attempt, rejected);
    }
    return Object.assign(resultOf(rows.length, changed, rejected), { keys });
  }

  *#insertAll(session: SqlSession, items: readonly unknown[][], mode: WriteMode): Steps<number> {
    const parameters: unknown[] = [];
    for (const values of items) for (const value of values) parameters.push(value);
    const recurs = items.length === 1 && this.#schema.layout === 'document';
    return (yield* this.#attempt(session, this.#insertSql(mode, items.length), parameters, recurs)).changed;
  }
}
