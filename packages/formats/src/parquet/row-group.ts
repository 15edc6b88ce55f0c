import type { DuckDBConnection } from '@duckdb/node-api';
import type { CollectionSchema } from '@kn/data/driver';
import { quoted } from '../duckdb/types/column-type.js';
import { MANIFEST_KEY, manifestText } from './manifest.js';

/** A row group is built in memory, so its rows are capped by their size too. */
const MOST = { bytes: 16 * 2 ** 20, rows: 122_880 };

/** DuckDB cuts no finer. */
const CHUNK_ROWS = 2048;

/** Rows that become one row group. */
export abstract class RowGroup {
  /** Whether some float is -0. */
  signedZero = false;
  #rows = 0;
  #bytes = 0;

  constructor(private readonly schema: CollectionSchema) {}

  /** Writes the rows as a Parquet file of their own. */
  abstract save(path: string): Promise<void>;

  abstract close(): void;

  /** Counts rows in, unless they belong in the next group. An empty group takes any. */
  admit(rows: number, bytes: number): boolean {
    if (this.#rows > 0 && (this.#rows + rows > MOST.rows || this.#bytes + bytes > MOST.bytes)) return false;
    this.#rows += rows;
    this.#bytes += bytes;
    return true;
  }

  /** Saves a relation whose columns are named `c0`, `c1` and so on. */
  protected async copy(connection: DuckDBConnection, relation: string, path: string): Promise<void> {
    const columns = this.schema.fields.map(({ name }, position) => `c${position} AS ${quoted(name, '"')}`);
    const fitting = Math.ceil((MOST.bytes * this.#rows) / Math.max(1, this.#bytes));
    const options = [
      'FORMAT parquet',
      `ROW_GROUP_SIZE ${Math.min(MOST.rows, Math.max(CHUNK_ROWS, fitting))}`,
      `KV_METADATA {${MANIFEST_KEY}: ${quoted(manifestText(this.schema), "'")}}`,
      // A dictionary takes 0 and -0 for one value.
      ...(this.signedZero ? ['DICTIONARY_SIZE_LIMIT 0'] : []),
    ];
    const statement = `COPY (SELECT ${columns.join(', ')} FROM ${relation}) TO ${quoted(path, "'")} (${options.join(', ')})`;
    const { rowsChanged } = await connection.run(statement);
    if (rowsChanged !== this.#rows) throw new Error(`DuckDB took ${rowsChanged} of ${this.#rows} rows`);
  }
}
