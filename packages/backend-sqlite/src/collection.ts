import {
  COPY_TEXT,
  type CollectionSchema,
  type EncodedBatch,
  type Plan,
  type ScanOptions,
  type Selection,
} from '@kn/data/driver';
import { MARKED_ROWS } from '@kn/data/internal';
import { quoteName, SqlCollection, type SqlDialect } from '@kn/sql';
import { copyLines } from './bulk/copy-lines.js';
import { codeOf } from './connection/errors.js';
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

  /** SQLite counts in the smallest index, and fails if it lacks that one's collation. */
  #countAll(): number {
    const query = `SELECT count(*) FROM ${quoteName(this.schema.name)}`;
    try {
      return Number(this.#session.rows(query)[0]?.[0]);
    } catch (error) {
      if (codeOf((error as Error).cause) !== 'SQLITE_ERROR_MISSING_COLLSEQ') throw error;
      return Number(this.#session.rows(`${query} NOT INDEXED`)[0]?.[0]);
    }
  }

  override plan(selection: Selection): Plan {
    const plan = super.plan(selection);
    return selection.filter || !plan.count ? plan : { ...plan, count: () => this.#countAll() };
  }

  /** SQLite keeps no count, but counting a table only walks its pages. A view could cost anything. */
  estimate(): number | undefined {
    return this.schema.detected?.kind === 'view' ? undefined : this.#countAll();
  }
}
