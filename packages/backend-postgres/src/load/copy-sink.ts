import { DuplicateRecordError, type Field } from '@kn/data';
import {
  type Batch,
  type CollectionSchema,
  duplicateKey,
  type EncodedBatch,
  formatLine,
  idOfKey,
  keyReader,
  type Rejection,
  type Row,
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
  isRowFault,
  nameList,
  resultOf,
  rowWriter,
  SqlCollection,
  type SqlDialect,
} from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import { type Cargo, encodingsFor, packerFor } from './cargo.js';
import { Convoy } from './convoy.js';
import { StatementSink } from './statement-sink.js';

/** Emptying the temporary table takes a new file each time, which a small batch does not repay. */
const BUFFERED_ROWS = 200;

let bufferCount = 0;

interface Pipe {
  /** The statements that take one batch, all or nothing. */
  readonly sql: string;
  readonly binarySql: string;
  readonly line: (row: Row) => string;
}

interface Circumstances {
  /** Nobody else sends on the session's connection, so a batch may follow an unanswered one. */
  readonly overlaps?: boolean;
  /** The table was made for these rows. */
  readonly isNew?: boolean;
}

async function allOrNone(count: number, sent: Promise<number | undefined>): Promise<WriteResult | undefined> {
  try {
    const written = await sent;
    return written === undefined ? undefined : resultOf(count, written, []);
  } catch (error) {
    if (isRowFault(error)) return undefined;
    throw error;
  }
}

/**
 * Loads one table with COPY. To upsert or skip, each batch passes through a temporary table, which lasts for one
 * transaction, since behind a pooler the next may have another connection.
 */
export class CopySink implements Sink {
  readonly encodings: readonly string[];
  /** The server takes about as long to set up a COPY as to read a thousand rows. */
  readonly encodedBytes = 2 ** 21;
  readonly #session: PostgresSession;
  readonly #dialect: SqlDialect;
  readonly #schema: CollectionSchema;
  readonly #mode: WriteMode;
  readonly #pack: (batch: EncodedBatch) => Cargo | undefined;
  readonly #convoy: Convoy;
  readonly #overlaps: boolean;
  readonly #buffer: string = `pg_temp.kn_buffer_${++bufferCount}`;
  /** Takes the upserts that are too small for the buffer, or that hold a row at fault. */
  readonly #statements: StatementSink | undefined;
  #pipe: Pipe | undefined;

  constructor(
    session: PostgresSession,
    dialect: SqlDialect,
    schema: CollectionSchema,
    mode: WriteMode,
    { overlaps = false, isNew = false }: Circumstances = {},
  ) {
    this.encodings = encodingsFor(schema, isNew);
    this.#pack = packerFor(schema);
    this.#convoy = new Convoy(session);
    this.#overlaps = overlaps;
    this.#session = session;
    this.#dialect = dialect;
    this.#schema = schema;
    this.#mode = mode;
    this.#statements = mode === 'insert' ? undefined : new StatementSink(session, dialect, schema, mode);
  }

  #open(fields: readonly Field[]): Pipe {
    const { columns, encode } = rowWriter(this.#dialect, this.#schema, fields);
    const table = this.#dialect.table(this.#schema);
    const names = nameList(columns.map(({ name }) => name));
    const mayEscape = columns.map(({ type }) => type === 'string' || type === 'json' || type === 'binary');
    let [copy, after] = [`COPY ${table} (${names}) FROM STDIN`, ''];
    if (this.#mode !== 'insert') {
      const buffer = this.#buffer;
      const create = `CREATE TEMP TABLE IF NOT EXISTS ${buffer} ON COMMIT DROP AS SELECT ${names} FROM ${table} WITH NO DATA`;
      const merge = `${insertInto(this.#dialect, table, columns)} SELECT * FROM ${buffer}${conflictClause(this.#schema, columns, this.#mode)}`;
      [copy, after] = [`${create}; COPY ${buffer} FROM STDIN`, `; ${merge}; TRUNCATE ${buffer}`];
    }
    this.#pipe = {
      sql: copy + after,
      binarySql: `${copy} (FORMAT binary)${after}`,
      line: (row) => formatLine(encode(row), mayEscape),
    };
    return this.#pipe;
  }

  /** Finds taken keys with one query, where halving the batch would cost two statements for each. */
  async #rejectTaken(
    { fields, rows }: Batch,
    positions: readonly number[],
    rejected: Rejection[],
  ): Promise<Set<number>> {
    const keyOf = keyReader(fields, this.#schema.key);
    const keys = positions.map((position) => keyOf(rows[position] as Row));
    const stored = await new SqlCollection(this.#session, this.#dialect, this.#schema).get(keys);
    const ids = new Set(stored.rows.map(keyReader(stored.fields, this.#schema.key)).map(idOfKey));
    const taken = new Set<number>();
    for (const [index, id] of keys.map(idOfKey).entries()) {
      if (!ids.has(id)) continue;
      taken.add(index);
      rejected.push({ position: positions[index] as number, error: duplicateKey(id) });
    }
    return taken;
  }

  async write(batch: Batch): Promise<WriteResult> {
    if (this.#statements && batch.rows.length < BUFFERED_ROWS) return this.#statements.write(batch);
    const { sql, line } = this.#pipe ?? this.#open(batch.fields);
    const rejected: Rejection[] = [];
    let { items, positions } = encodeRows(batch.rows, line, rejected);
    const copy = (lines: readonly string[]): Promise<number> => this.#convoy.send(sql, [Buffer.from(lines.join(''))]);
    try {
      return resultOf(batch.rows.length, await copy(items), rejected);
    } catch (error) {
      if (!isRowFault(error)) throw error;
      if (this.#statements) return this.#statements.write(batch);
      if (error instanceof DuplicateRecordError && this.#schema.key.length > 0) {
        const taken = await this.#rejectTaken(batch, positions, rejected);
        items = items.filter((_, index) => !taken.has(index));
        positions = positions.filter((_, index) => !taken.has(index));
      }
    }
    const changed = await run(isolate({ items, positions }, (lines) => wait(copy(lines)), rejected));
    return resultOf(batch.rows.length, changed, rejected);
  }

  async finish(): Promise<void> {
    if (this.#pipe && this.#mode !== 'insert') await this.#session.query(`DROP TABLE IF EXISTS ${this.#buffer}`);
  }

  async writeEncoded(batch: EncodedBatch): Promise<WriteResult | undefined> {
    const cargo = this.#statements && batch.count < BUFFERED_ROWS ? undefined : this.#pack(batch);
    if (!cargo) return undefined;
    const { sql, binarySql } = this.#pipe ?? this.#open(batch.fields);
    return allOrNone(batch.count, this.#convoy.send(cargo.binary ? binarySql : sql, cargo.data, this.#overlaps));
  }

  writeBehind(batch: EncodedBatch): Promise<WriteResult | undefined> | undefined {
    const cargo = this.#convoy.underway ? this.#pack(batch) : undefined;
    if (!cargo || !this.#pipe) return undefined;
    const { sql, binarySql } = this.#pipe;
    return allOrNone(batch.count, this.#convoy.follow(cargo.binary ? binarySql : sql, cargo.data));
  }
}
