import { open, rm } from 'node:fs/promises';
import type { CollectionSchema } from '@kn/data/driver';
import type { Engine } from '../duckdb/engine.js';
import { type ColumnType, quoted, typeSql } from '../duckdb/types/column-type.js';
import { CSV_DECIMAL_DIGITS, type CsvPunctuation, LONGEST_CSV_ROW } from '../rows/csv-rows.js';
import { RowGroup } from './row-group.js';

/** The types that DuckDB reads from CSV just as kn does. */
const ALIKE = /^(?:VARCHAR|BOOLEAN|BIGINT|DOUBLE|DECIMAL\(.*\)|DATE|TIME|TIMESTAMP(?: WITH TIME ZONE)?)$/;

export function readsAsCsv(types: readonly ColumnType[]): boolean {
  return types.every((type) => type.kind === 'scalar' && ALIKE.test(type.sql));
}

async function writeParts(path: string, parts: readonly Uint8Array[]): Promise<void> {
  const handle = await open(path, 'wx');
  try {
    const { bytesWritten } = await handle.writev(parts);
    if (bytesWritten < parts.reduce((total, { length }) => total + length, 0)) throw new Error('a write fell short');
  } finally {
    await handle.close();
  }
}

/** A group of CSV records, which DuckDB parses itself and away from this thread. */
export class CsvGroup extends RowGroup {
  readonly #parts: Uint8Array[];

  constructor(
    private readonly engine: Engine,
    schema: CollectionSchema,
    private readonly types: readonly ColumnType[],
    readonly punctuation: CsvPunctuation,
  ) {
    super(schema);
    // Without a header, a first cell that starts with U+FEFF would lose it.
    this.#parts = [Buffer.from(types.map(() => 'c').join(punctuation.delimiter) + punctuation.newline)];
  }

  add(records: Uint8Array): void {
    this.#parts.push(records);
  }

  #relation(path: string): string {
    const { delimiter, newline } = this.punctuation;
    const types = this.types.map(typeSql);
    const columns = types.map((sql, at) => `c${at}: '${sql.replace(/^DECIMAL\(38/, `DECIMAL(${CSV_DECIMAL_DIGITS}`)}'`);
    const options = [
      `columns = {${columns.join(', ')}}, delim = '${delimiter}', new_line = '${newline === '\n' ? '\\n' : '\\r\\n'}'`,
      `header = true, quote = '"', escape = '"', allow_quoted_nulls = false, max_line_size = ${2 * LONGEST_CSV_ROW}`,
      "auto_detect = false, parallel = false, hive_partitioning = false, compression = 'none'",
    ];
    // DuckDB takes a path as a glob.
    const file = `read_csv(${quoted(path.replace(/[*?[]/g, '[$&]'), "'")}, ${options.join(', ')})`;
    return `(SELECT ${types.map((sql, at) => `CAST(c${at} AS ${sql}) AS c${at}`).join(', ')} FROM ${file})`;
  }

  async save(path: string): Promise<void> {
    const spool = `${path}.csv`;
    await writeParts(spool, this.#parts.splice(0));
    const connection = await this.engine.instance.connect();
    try {
      await this.copy(connection, this.#relation(spool), path);
    } finally {
      connection.closeSync();
      await rm(spool);
    }
  }

  close(): void {}
}
