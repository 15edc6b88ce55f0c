import { isAscii, isUtf8 } from 'node:buffer';
import type { Field } from '@kn/data';
import {
  COPY_TEXT,
  type CollectionSchema,
  type EncodedBatch,
  fieldNamed,
  perFields,
  type Sink,
  type WriteMode,
  type WriteResult,
} from '@kn/data/driver';
import { unescapeCell } from '@kn/data/internal';
import { insertStatement, isRowFault, resultOf, type SqlDialect } from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';
import { type CellBinder, cellBinder } from './copied-cells.js';

/** Past this, a longer statement is no faster. */
const PARAMETERS_PER_STATEMENT = 800;

interface Column {
  readonly bind: CellBinder;
  /** SQLite would number a null key by itself. */
  readonly required: boolean;
}

const FOREIGN = /[\x80-\xff]/g;

/** Where the next byte is that is not ASCII, or else the end. */
function nextForeign(text: string, from: number): number {
  FOREIGN.lastIndex = from;
  return FOREIGN.test(text) ? FOREIGN.lastIndex - 1 : text.length;
}

/** Inserts lines of COPY's text with no row made of them, and no value but those that are bound. */
class LineWriter {
  readonly #session: SqliteSession;
  readonly #columns: readonly Column[];
  readonly #size: number;
  readonly #single: string;
  readonly #many: string;

  constructor(session: SqliteSession, columns: readonly Column[], sqlFor: (rows: number) => string) {
    this.#session = session;
    this.#columns = columns;
    this.#size = Math.ceil(PARAMETERS_PER_STATEMENT / columns.length);
    this.#single = sqlFor(1);
    this.#many = sqlFor(this.#size);
  }

  /** How many rows were written, or undefined at a cell that needs the plain path. */
  #insert(bytes: Buffer, count: number): number | undefined {
    // Decoding all of it as UTF-8 would take several times as long as decoding just the cells that need it.
    const text = bytes.toString('latin1');
    const columns = this.#columns;
    const last = columns.length - 1;
    let [at, backslash, changed] = [0, -1, 0];
    let foreign = isAscii(bytes) ? text.length : -1;
    for (let left = count; left > 0; ) {
      const rows = left >= this.#size ? this.#size : 1;
      const values = new Array<unknown>(rows * columns.length);
      for (let index = 0, position = 0; index < values.length; index++) {
        const { bind, required } = columns[position] as Column;
        const end = text.indexOf(position === last ? '\n' : '\t', at);
        if (end < 0) return undefined;
        if (backslash < at) backslash = (text.indexOf('\\', at) + 1 || text.length + 1) - 1;
        if (foreign < at) foreign = nextForeign(text, at);
        const cell = foreign < end ? bytes.toString('utf8', at, end) : text.slice(at, end);
        const value = backslash >= end ? bind(cell) : cell === '\\N' ? null : bind(unescapeCell(cell));
        if (value === undefined || (required && value === null)) return undefined;
        values[index] = value;
        at = end + 1;
        position = position === last ? 0 : position + 1;
      }
      changed += this.#session.query(rows === 1 ? this.#single : this.#many, values).changed;
      left -= rows;
    }
    return at === text.length ? changed : undefined;
  }

  write({ bytes, count }: EncodedBatch): WriteResult | undefined {
    if (!isUtf8(bytes)) return undefined;
    const savepoint = this.#session.begin();
    let changed: number | undefined;
    try {
      changed = this.#insert(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), count);
    } catch (error) {
      if (!isRowFault(error)) throw error;
    } finally {
      if (changed === undefined) savepoint.rollback();
      else savepoint.commit();
    }
    return changed === undefined ? undefined : resultOf(count, changed, []);
  }
}

/** Lets a load's sink take COPY's text. A table that `isStaged` has no trigger of its owner's. */
export function lineSink(
  session: SqliteSession,
  dialect: SqlDialect,
  schema: CollectionSchema,
  { mode, isStaged }: { mode: WriteMode; isStaged: boolean },
): Pick<Sink, 'encodings' | 'writeEncoded'> {
  if (schema.layout !== 'native' || !schema.fields.every((field) => field.generated || cellBinder(field))) return {};
  const writerFor = perFields((fields): LineWriter | undefined => {
    const stored = fields.map(({ name }) => fieldNamed(schema.fields, name) as Field);
    // An array is a `json` field too, but COPY spells it in PostgreSQL's own way.
    const alike = ({ type, native }: Field, at: number): boolean => stored[at]?.type === type && !native?.element;
    if (fields.length === 0 || !fields.every(alike)) return undefined;
    const columns = stored.map((field) => ({
      bind: cellBinder(field) as CellBinder,
      required: field.required === true || schema.key.includes(field.name),
    }));
    const own = dialect.writeRules?.(schema);
    // The savepoint undoes a failed batch, so SQLite need not keep a journal for each statement too.
    const rules = own && isStaged ? { ...own, insert: 'INSERT OR FAIL INTO' } : own;
    return new LineWriter(session, columns, (count) =>
      insertStatement(dialect, rules, schema, stored, { count, mode }),
    );
  });
  return {
    encodings: [COPY_TEXT],
    writeEncoded: (batch) => (batch.encoding === COPY_TEXT ? writerFor(batch.fields)?.write(batch) : undefined),
  };
}
