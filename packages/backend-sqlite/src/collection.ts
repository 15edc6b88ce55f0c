import { COPY_TEXT, type CollectionSchema, type EncodedBatch, type ScanOptions } from '@kn/data/driver';
import { MARKED_ROWS } from '@kn/data/internal';
import { rowSource, SqlCollection, type SqlDialect } from '@kn/sql';
import { copyLines } from './bulk/copy-lines.js';
import type { SecondReader } from './connection/second-reader.js';
import type { SqliteSession } from './connection/session.js';

export class SqliteCollection extends SqlCollection {
  readonly #session: SqliteSession;
  readonly #second: SecondReader | undefined;

  constructor(session: SqliteSession, dialect: SqlDialect, schema: CollectionSchema, second: SecondReader | undefined) {
    super(session, dialect, schema);
    this.#session = session;
    this.#second = second;
  }

  /** Only for a target that asks by name: its rows are decoded by reading them again, which is no gain. */
  scanEncoded(encodings: readonly string[] | 'any', options: ScanOptions): Iterable<EncodedBatch> | undefined {
    if (encodings === 'any' || !encodings.includes(COPY_TEXT)) return undefined;
    const how = { marked: encodings.includes(MARKED_ROWS), second: this.#second };
    return copyLines(this.#session, this.dialect, this.schema, options, how);
  }

  /** SQLite keeps no count, but counting a table only walks its pages. A view could cost anything. */
  estimate(): number | undefined {
    if (this.schema.detected?.kind === 'view') return undefined;
    return Number(this.#session.rows(`SELECT count(*) FROM ${rowSource(this.dialect, this.schema)}`)[0]?.[0]);
  }
}
