import { availableParallelism, tmpdir } from 'node:os';
import { DatabaseOperationError, KnError } from '@kn/data';
import {
  type Batch,
  COPY_TEXT,
  type CollectionSchema,
  type EncodedBatch,
  type Rejection,
  type Row,
} from '@kn/data/driver';
import type { ByteSink } from '../bytes/bytes.js';
import { Engine, engineMessage } from '../duckdb/engine.js';
import { LineParser } from '../duckdb/lines/line-parser.js';
import type { ColumnType } from '../duckdb/types/column-type.js';
import { hasFloats, hasNegativeZero } from '../duckdb/types/signed-zero.js';
import { bytesOf } from '../duckdb/vectors/append.js';
import { cellEncoder } from '../duckdb/vectors/encode.js';
import type { FormatWriter } from '../format.js';
import { CSV_ENCODINGS, type CsvPunctuation } from '../rows/csv-rows.js';
import { CsvGroup, readsAsCsv } from './csv-group.js';
import { GroupQueue } from './group-queue.js';
import { JoinedFile } from './joined-file.js';
import type { RowGroup } from './row-group.js';
import { StagedGroup } from './staged-group.js';
import { checkFieldNames, declaredType, storedType } from './stored-types.js';
import type { Struct } from './thrift.js';

/** Each takes a thread of Node's pool, which has four, and files need one too. */
const CSV_GROUPS_AT_ONCE = Math.min(availableParallelism() + 1, 3);

/** Fills one row group while DuckDB compresses those before, so that only a few are ever held. */
export class ParquetWriter implements FormatWriter {
  readonly encodings: readonly string[];
  readonly #file: JoinedFile;
  readonly #queue: GroupQueue;
  readonly #schema: CollectionSchema;
  readonly #types: readonly ColumnType[];
  readonly #parser: LineParser | undefined;
  readonly #encoders: readonly ReturnType<typeof cellEncoder>[];
  readonly #floats: readonly number[];
  #engine: Promise<Engine> | undefined;
  #group: RowGroup | undefined;
  #checked: { readonly rows: readonly Row[]; readonly stored: unknown[][] } | undefined;

  /** `metadata` has further entries for the file's key-value list. */
  constructor(sink: ByteSink, schema: CollectionSchema, metadata: readonly Struct[] = []) {
    checkFieldNames(schema);
    const columns = schema.fields.map((field) => ({ field, type: storedType(declaredType(field)) }));
    this.#file = new JoinedFile(sink, metadata);
    this.#queue = new GroupQueue(this.#file);
    this.#schema = schema;
    this.#types = columns.map(({ type }) => type);
    this.#parser = LineParser.for(schema, this.#types);
    this.encodings = this.#parser ? [COPY_TEXT, ...(readsAsCsv(this.#types) ? CSV_ENCODINGS.keys() : [])] : [];
    this.#encoders = columns.map(({ field, type }) => cellEncoder(field, type));
    this.#floats = columns.flatMap(({ type }, position) => (hasFloats(type) ? [position] : []));
  }

  async #withEngine(work: (engine: Engine) => Promise<unknown>): Promise<void> {
    try {
      this.#engine ??= Engine.open({ oneThread: true });
      const engine = await this.#engine;
      // The size of a group bounds the memory, so a low limit would only refuse large values.
      await engine.loosen();
      await work(engine);
    } catch (cause) {
      if (KnError.is(cause)) throw cause;
      const advice = `It is built in ${tmpdir()}; if that is full, free some space or point TMPDIR at another folder.`;
      const what = `Cannot write "${this.#schema.name}" as Parquet: ${engineMessage(cause)}`;
      throw new DatabaseOperationError(`${what}. ${advice}`, { cause });
    }
  }

  /** Starts sending the open group, if there is one. A failure shows at a later call. */
  async #send(engine: Engine): Promise<void> {
    const group = this.#group;
    if (!group) return;
    await this.#queue.drain(group instanceof CsvGroup ? CSV_GROUPS_AT_ONCE - 1 : 1);
    this.#group = undefined;
    this.#queue.send(engine, group);
  }

  /** The group that these rows go into. */
  async #groupFor(engine: Engine, rows: number, bytes: number): Promise<StagedGroup> {
    if (this.#group instanceof StagedGroup && this.#group.admit(rows, bytes)) return this.#group;
    await this.#send(engine);
    this.#group = await StagedGroup.open(engine, this.#schema, this.#types);
    return this.#groupFor(engine, rows, bytes);
  }

  async #addCsv(engine: Engine, batch: EncodedBatch, punctuation: CsvPunctuation): Promise<void> {
    const group = this.#group;
    const isAlike = group instanceof CsvGroup && group.punctuation === punctuation;
    if (isAlike && group.admit(batch.count, batch.bytes.length)) return group.add(batch.bytes);
    await this.#send(engine);
    this.#group = new CsvGroup(engine, this.#schema, this.#types, punctuation);
    return this.#addCsv(engine, batch, punctuation);
  }

  #encode(row: Row): unknown[] {
    return this.#encoders.map((encode, position) => encode(row[position]));
  }

  check({ rows }: Batch): Rejection[] {
    const rejected: Rejection[] = [];
    const stored: unknown[][] = [];
    for (const [position, row] of rows.entries()) {
      try {
        stored.push(this.#encode(row));
      } catch (error) {
        if (!KnError.is(error)) throw error;
        rejected.push({ position, error });
      }
    }
    this.#checked = rejected.length === 0 ? { rows, stored } : undefined;
    return rejected;
  }

  write({ rows }: Batch): Promise<void> {
    return this.#withEngine(async (engine) => {
      const stored = this.#checked?.rows === rows ? this.#checked.stored : rows.map((row) => this.#encode(row));
      this.#checked = undefined;
      if (stored.length === 0) return;
      const bytes = bytesOf(stored);
      const group = await this.#groupFor(engine, stored.length, bytes);
      group.signedZero ||= this.#floats.some((position) => stored.some((row) => hasNegativeZero(row[position])));
      group.appender.append(stored, bytes);
    });
  }

  async writeEncoded(batch: EncodedBatch): Promise<boolean> {
    const punctuation = CSV_ENCODINGS.get(batch.encoding);
    if (punctuation && batch.fields.every(({ type }, at) => type === this.#schema.fields[at]?.type)) {
      await this.#withEngine((engine) => this.#addCsv(engine, batch, punctuation));
      return true;
    }
    const rows = this.#parser?.parse(batch);
    if (!rows) return false;
    await this.#withEngine(async (engine) => {
      const group = await this.#groupFor(engine, rows.count, rows.bytes);
      group.appender.appendLaid(rows);
    });
    return true;
  }

  async finish(): Promise<void> {
    await this.#withEngine(async (engine) => {
      if (!this.#group) await this.#groupFor(engine, 0, 0);
      await this.#send(engine);
      await this.#queue.drain();
      await this.#file.finish();
    }).finally(() => this.abort());
  }

  async abort(): Promise<void> {
    await this.#queue.settle();
    const engine = await this.#engine?.catch(() => undefined);
    this.#engine = undefined;
    this.#group?.close();
    this.#group = undefined;
    await engine?.close();
  }
}
