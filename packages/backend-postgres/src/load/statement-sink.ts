import { DuplicateRecordError, type Field, RecordValidationError } from '@kn/data';
import {
  type Batch,
  type CollectionSchema,
  messageOf,
  type Rejection,
  run,
  type Sink,
  type WriteMode,
  type WriteResult,
  wait,
} from '@kn/data/driver';
import {
  conflictClause,
  encodeRows,
  insertInto,
  isolate,
  nameList,
  quoteName,
  resultOf,
  rowSource,
  rowWriter,
  type SqlDialect,
} from '@kn/sql';
import { stateOf } from '../connection/errors.js';
import type { PostgresSession } from '../connection/session.js';
import { ORDINAL, parametersOf, rowSet } from './row-set.js';

/** The error as a row's fault, where the server's code does not say that it is one. */
export function asRowFault(error: unknown): unknown {
  const { cause } = error as { cause?: { routine?: string } };
  // Two keys of one statement that only the table's own equality makes the same. Apart, the later one wins.
  if (stateOf(error) === '21000') return new DuplicateRecordError(`${messageOf(cause)}.`, { cause });
  if (stateOf(error) !== '42501' || cause?.routine !== 'ExecWithCheckOptions') return error;
  return new RecordValidationError(`PostgreSQL refused the row: ${messageOf(cause)}.`, { cause });
}

/** Writes each batch with one statement, which needs no scratch table and which row security allows. */
export class StatementSink implements Sink {
  readonly #session: PostgresSession;
  readonly #dialect: SqlDialect;
  readonly #schema: CollectionSchema;
  readonly #mode: WriteMode;
  readonly #match: string | undefined;
  #statement: string | undefined;

  /** `match` is the condition that a stored row `t` has the key of a new row `s`, where `ON CONFLICT` cannot tell. */
  constructor(
    session: PostgresSession,
    dialect: SqlDialect,
    schema: CollectionSchema,
    mode: WriteMode,
    match?: string,
  ) {
    this.#session = session;
    this.#dialect = dialect;
    this.#schema = schema;
    this.#mode = mode;
    this.#match = mode === 'insert' ? undefined : match;
  }

  /** Updates and inserts by a join, and selects the count of rows written. Of rows with one key, one is taken. */
  #merge(insert: string, rows: string, columns: readonly Field[]): string {
    const { key } = this.#schema;
    const stored = `${rowSource(this.#dialect, this.#schema)} t`;
    const upserts = this.#mode === 'upsert';
    const parts = [
      `s AS (SELECT DISTINCT ON (${nameList(key)}) * FROM ${rows} given ORDER BY ${nameList(key)}, ${ORDINAL}${upserts ? ' DESC' : ''})`,
      `added AS (${insert} s WHERE NOT EXISTS (SELECT FROM ${stored} WHERE ${this.#match}) ORDER BY ${ORDINAL} RETURNING 1)`,
    ];
    if (!upserts) return `WITH ${parts.join(', ')} SELECT count(*) FROM added`;
    const assigned = columns.filter(({ name }) => !key.includes(name)).map(({ name }) => quoteName(name));
    const assignments = assigned.map((name) => `${name} = s.${name}`).join(', ');
    parts.push(
      assigned.length > 0
        ? `changed AS (UPDATE ${stored} SET ${assignments} FROM s WHERE ${this.#match} RETURNING s.${ORDINAL})`
        : `changed AS (SELECT s.${ORDINAL} FROM ${stored}, s WHERE ${this.#match})`,
    );
    return `WITH ${parts.join(', ')} SELECT (SELECT count(*) FROM added) + (SELECT count(DISTINCT ${ORDINAL}) FROM changed)
      + cardinality($1::text[]) - (SELECT count(*) FROM s)`;
  }

  async #compile(columns: readonly Field[]): Promise<string> {
    const table = this.#dialect.table(this.#schema);
    const names = columns.map(({ name }) => name);
    const rows = await rowSet(this.#session, table, names);
    const insert = `${insertInto(this.#dialect, table, columns)} SELECT ${nameList(names)} FROM`;
    if (this.#match) return this.#merge(insert, rows, columns);
    return `${insert} ${rows} s${conflictClause(this.#schema, columns, this.#mode)}`;
  }

  async #send(statement: string, items: readonly unknown[][]): Promise<number> {
    try {
      const { rows, changed } = await this.#session.transaction((inner) => inner.query(statement, parametersOf(items)));
      return this.#match ? Number(rows[0]?.[0]) : changed;
    } catch (error) {
      throw asRowFault(error);
    }
  }

  async write({ fields, rows }: Batch): Promise<WriteResult> {
    const { columns, encode } = rowWriter(this.#dialect, this.#schema, fields);
    this.#statement ??= await this.#compile(columns);
    const statement = this.#statement;
    const rejected: Rejection[] = [];
    const encoded = encodeRows(rows, encode, rejected);
    const changed = await run(isolate(encoded, (items) => wait(this.#send(statement, items)), rejected));
    return resultOf(rows.length, changed, rejected);
  }
}
