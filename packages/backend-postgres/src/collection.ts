import type {
  Awaitable,
  Batch,
  CollectionSchema,
  EncodedBatch,
  Plan,
  ScanOptions,
  Selection,
  Stream,
  WriteResult,
} from '@kn/data/driver';
import { COPY_TEXT, parseLines, sliceLines } from '@kn/data/driver';
import { rowReader, rowSource, SqlCollection, type SqlDialect, TableWriter } from '@kn/sql';
import { sortLines } from './connection/raw-text.js';
import type { PostgresSession } from './connection/session.js';
import type { Snapshot } from './connection/snapshot.js';
import { COPY_BINARY, hasBinaryForm, parseBinaryRows, sliceBinaryRows } from './values/binary-rows.js';

function renewal(table: string): string {
  const stored = `${table}.metadata`;
  const lives = `${stored} ? 'created' AND (${stored} -> 'expires' <= excluded.metadata -> 'updated') IS NOT TRUE`;
  const renewed = `jsonb_set(excluded.metadata, '{created}', ${stored} -> 'created')`;
  return `data = excluded.data, version = excluded.version, types = excluded.types,
    metadata = CASE WHEN ${lives} THEN ${renewed} ELSE excluded.metadata END
    WHERE (${stored} -> 'kv' > excluded.metadata -> 'kv') IS NOT TRUE`;
}

/** Inside a snapshot, a whole table is read with COPY. A filter needs parameters, which only a cursor takes. */
export class PostgresCollection extends SqlCollection {
  declare readonly session: PostgresSession;
  readonly #copyOut: Snapshot['copyOut'];
  #renewer: TableWriter | undefined;

  constructor(session: PostgresSession, dialect: SqlDialect, schema: CollectionSchema, copyOut: Snapshot['copyOut']) {
    super(session, dialect, schema);
    this.#copyOut = copyOut;
  }

  async *#copy(
    copyOut: NonNullable<Snapshot['copyOut']>,
    options: ScanOptions,
    binary = false,
  ): AsyncGenerator<EncodedBatch> {
    const { columns, fields, decode } = rowReader(this.dialect, this.schema, options.fields);
    const batchOf = (bytes: Buffer, count: number): EncodedBatch => ({
      encoding: binary ? COPY_BINARY : COPY_TEXT,
      fields,
      count,
      bytes,
      decode: () => decode(binary ? parseBinaryRows(bytes, fields) : parseLines(bytes), options.reject),
      slice: (start, end) => batchOf((binary ? sliceBinaryRows : sliceLines)(bytes, start, end), end - start),
    });
    for await (const { bytes, count } of copyOut(
      `SELECT ${columns} FROM ${rowSource(this.dialect, this.schema)}`,
      options,
      binary,
    )) {
      const { sound, flawed } = this.session.traits?.rawText ? sortLines(bytes) : { sound: bytes, flawed: [] };
      decode(flawed, options.reject);
      if (flawed.length < count) yield batchOf(sound, count - flawed.length);
    }
  }

  override plan(selection: Selection): Plan {
    const plan = super.plan(selection);
    const copyOut = this.#copyOut;
    if (!copyOut || selection.filter || selection.sort.length > 0 || selection.limit !== undefined || selection.offset)
      return plan;
    const encoded = (options: ScanOptions): AsyncGenerator<EncodedBatch> => this.#copy(copyOut, options);
    return {
      ...plan,
      async *scan(options): AsyncGenerator<Batch> {
        for await (const batch of encoded(options)) yield batch.decode();
      },
    };
  }

  scanEncoded(encodings: readonly string[] | 'any', options: ScanOptions): Stream<EncodedBatch> | undefined {
    const { layout, fields } = this.schema;
    const wants = (encoding: string): boolean =>
      encodings !== 'any' && layout === 'native' && encodings.includes(encoding);
    const binary = wants(COPY_BINARY) && hasBinaryForm(fields) && !this.session.traits?.rawText;
    const offered = encodings === 'any' || binary || wants(COPY_TEXT);
    return offered && this.#copyOut ? this.#copy(this.#copyOut, { ...options, fields: undefined }, binary) : undefined;
  }

  renew(batch: Batch): Awaitable<WriteResult> {
    const { dialect, schema } = this;
    this.#renewer ??= new TableWriter(dialect, schema, batch.fields, renewal(dialect.table(schema)));
    return this.writeWith(this.#renewer, batch, 'upsert');
  }

  /** The planner's figure, which a table that was never analysed lacks. */
  async estimate(): Promise<number | undefined> {
    const { rows } = await this.session.query('SELECT reltuples FROM pg_class WHERE oid = $1::regclass', [
      this.dialect.table(this.schema),
    ]);
    const estimate = Number(rows[0]?.[0]);
    return estimate > 0 ? Math.round(estimate) : undefined;
  }
}
