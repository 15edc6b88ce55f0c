import { DuplicateRecordError, type Field } from '@kn/data';
import {
  type Batch,
  COPY_TEXT,
  type CollectionSchema,
  duplicateKey,
  type EncodedBatch,
  fieldNamed,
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
import { BINARY_HEADER, BINARY_TRAILER, COPY_BINARY, hasBinaryForm } from '../values/binary-rows.js';
import { Convoy } from './convoy.js';

const BUFFER = 'pg_temp.kn_buffer';

interface Pipe {
  /** The statements that take one batch, all or nothing. */
  readonly sql: string;
  readonly binarySql: string;
  readonly line: (row: Row) => string;
}

interface Circumstances {
  /** Nobody else sends on the session's connection, so a batch may follow an unanswered one. */
  readonly overlaps?: boolean;
  /** The table was made for these rows, so its columns have the very types of a PostgreSQL source. */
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

/** Loads one table with COPY. To upsert or skip, each batch passes through a temporary table. */
export class CopySink implements Sink {
  readonly encodings: readonly string[];
  /** The server takes about as long to set up a COPY as to read a thousand rows. */
  readonly encodedBytes = 2 ** 21;
  readonly #session: PostgresSession;
  readonly #dialect: SqlDialect;
  readonly #schema: CollectionSchema;
  readonly #mode: WriteMode;
  readonly #convoy: Convoy;
  readonly #overlaps: boolean;
  #pipe: Pipe | undefined;

  constructor(
    session: PostgresSession,
    dialect: SqlDialect,
    schema: CollectionSchema,
    mode: WriteMode,
    { overlaps = false, isNew = false }: Circumstances = {},
  ) {
    this.encodings = isNew && hasBinaryForm(schema.fields) ? [COPY_BINARY, COPY_TEXT] : [COPY_TEXT];
    this.#convoy = new Convoy(session);
    this.#overlaps = overlaps;
    this.#session = session;
    this.#dialect = dialect;
    this.#schema = schema;
    this.#mode = mode;
  }

  async #open(fields: readonly Field[]): Promise<Pipe> {
    const { columns, encode } = rowWriter(this.#dialect, this.#schema, fields);
    const table = this.#dialect.table(this.#schema);
    const names = nameList(columns.map(({ name }) => name));
    const mayEscape = columns.map(({ type }) => type === 'string' || type === 'json' || type === 'binary');
    let [copy, after] = [`COPY ${table} (${names}) FROM STDIN`, ''];
    if (this.#mode !== 'insert') {
      await this.#session.query(
        `DROP TABLE IF EXISTS ${BUFFER}; CREATE TEMP TABLE ${BUFFER} AS SELECT ${names} FROM ${table} WITH NO DATA`,
      );
      const merge = `${insertInto(this.#dialect, table, columns)} SELECT * FROM ${BUFFER}${conflictClause(this.#schema, columns, this.#mode)}`;
      [copy, after] = [`COPY ${BUFFER} FROM STDIN`, `; ${merge}; TRUNCATE ${BUFFER}`];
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
    const { sql, line } = this.#pipe ?? (await this.#open(batch.fields));
    const rejected: Rejection[] = [];
    let { items, positions } = encodeRows(batch.rows, line, rejected);
    const copy = (lines: readonly string[]): Promise<number> => this.#convoy.send(sql, [Buffer.from(lines.join(''))]);
    try {
      return resultOf(batch.rows.length, await copy(items), rejected);
    } catch (error) {
      if (!isRowFault(error)) throw error;
      if (error instanceof DuplicateRecordError && this.#mode === 'insert' && this.#schema.key.length > 0) {
        const taken = await this.#rejectTaken(batch, positions, rejected);
        items = items.filter((_, index) => !taken.has(index));
        positions = positions.filter((_, index) => !taken.has(index));
      }
    }
    const changed = await run(isolate({ items, positions }, (lines) => wait(copy(lines)), rejected));
    return resultOf(batch.rows.length, changed, rejected);
  }

  async finish(): Promise<void> {
    if (this.#pipe && this.#mode !== 'insert') await this.#session.query(`DROP TABLE ${BUFFER}`);
  }

  /** Arrays and JSON are both `json` to kn, but their text differs. */
  #readsAlike(field: Field): boolean {
    const column = fieldNamed(this.#schema.fields, field.name);
    const [from, to] = [field.native, column?.native];
    return column?.type === field.type && ((!from?.element && !to?.element) || from?.type === to?.type);
  }

  /** A batch's statements and data, if the server would read it as its values. */
  #cargoOf(pipe: Pipe, { encoding, fields, bytes }: EncodedBatch): [sql: string, data: Uint8Array[]] | undefined {
    if (encoding === COPY_TEXT)
      return fields.every((field) => this.#readsAlike(field)) ? [pipe.sql, [bytes]] : undefined;
    const isSame = ({ name, native }: Field): boolean =>
      native?.type === fieldNamed(this.#schema.fields, name)?.native?.type;
    return encoding === COPY_BINARY && fields.every(isSame)
      ? [pipe.binarySql, [BINARY_HEADER, bytes, BINARY_TRAILER]]
      : undefined;
  }

  async writeEncoded(batch: EncodedBatch): Promise<WriteResult | undefined> {
    const cargo =
      this.#schema.layout === 'native' && this.#cargoOf(this.#pipe ?? (await this.#open(batch.fields)), batch);
    return cargo ? allOrNone(batch.count, this.#convoy.send(...cargo, this.#overlaps)) : undefined;
  }

  writeBehind(batch: EncodedBatch): Promise<WriteResult | undefined> | undefined {
    const cargo = this.#pipe && this.#cargoOf(this.#pipe, batch);
    const sent = cargo && this.#convoy.follow(...cargo);
    return sent && allOrNone(batch.count, sent);
  }
}
