import { type Field, KnError, SerializationError } from '@kn/data';
import {
  type Batch,
  type Cell,
  type CollectionSchema,
  DEFAULT_SCAN,
  fractionDigitsOf,
  locateError,
  type Notes,
  type Row,
  type ScanOptions,
  showValue,
} from '@kn/data/driver';
import type { ByteSink, ByteSource } from '../bytes/bytes.js';
import { type LocalFile, localCopy } from '../bytes/scratch.js';
import { Engine, engineMessage } from '../duckdb/engine.js';
import { BrokenStream, inBatches, streamStatement, whyBroken } from '../duckdb/results.js';
import { type ColumnType, typeSql } from '../duckdb/types/column-type.js';
import { cellFinisher } from '../duckdb/vectors/read.js';
import type { FormatReader, FormatWriter } from '../format.js';
import { foreignMetadataOf } from './foreign-metadata.js';
import { inspectParquet, type ParquetColumn, type ParquetFile } from './parquet-file.js';
import { ParquetWriter } from './parquet-writer.js';

interface Opened {
  readonly engine: Engine;
  readonly local: LocalFile;
  readonly file: ParquetFile;
}

const hasNanoseconds = ({ type, scale }: Field): boolean => type !== 'decimal' && scale === 9;

export class ParquetReader implements FormatReader {
  readonly #source: ByteSource;
  readonly #name: string;
  #opening: Promise<Opened> | undefined;

  constructor(source: ByteSource, name: string) {
    this.#source = source;
    this.#name = name;
  }

  #failure(cause: unknown): KnError {
    if (KnError.is(cause)) return cause;
    const reason = engineMessage(cause).replace(/ ?(["'])[^"']*\b(?:file|raw)\.parquet\1/g, '');
    const advice = 'Check that the file is whole, or restore a backup.';
    return new SerializationError(`Cannot read ${this.#source.name} as Parquet: ${reason}. ${advice}`, { cause });
  }

  async #start(signal?: AbortSignal): Promise<Opened> {
    const local = await localCopy(this.#source, signal);
    let engine: Engine | undefined;
    try {
      engine = await Engine.open();
      // Nothing of a Parquet file is cached, so a low limit would save nothing and only refuse large pages.
      await engine.loosen();
      return { engine, local, file: await inspectParquet(engine, local.path, this.#source.name) };
    } catch (error) {
      await Promise.all([engine?.close(), local.release()]);
      throw this.#failure(error);
    }
  }

  #open(signal?: AbortSignal): Promise<Opened> {
    this.#opening ??= this.#start(signal).catch((error: unknown) => {
      this.#opening = undefined;
      throw error;
    });
    return this.#opening;
  }

  async describe(signal?: AbortSignal): Promise<CollectionSchema> {
    return { name: this.#name, ...(await this.#open(signal)).file.schema };
  }

  async estimate(): Promise<number> {
    return (await this.#open()).file.count;
  }

  /** pandas and Spark declare nanoseconds whatever they hold, and most stores would take those only as text. */
  async survey(schema: CollectionSchema, _notes: Notes, signal?: AbortSignal): Promise<CollectionSchema> {
    const coarse = new Set(schema.fields.filter(hasNanoseconds).map(({ name }) => name));
    if (coarse.size === 0) return schema;
    const options = { ...DEFAULT_SCAN, fields: [...coarse], reject: () => undefined, signal };
    for await (const { fields, rows } of this.scan(schema, options)) {
      for (const [position, { name }] of fields.entries()) {
        if (rows.some((row) => fractionDigitsOf((row[position] ?? '') as string | Date) > 6)) coarse.delete(name);
      }
      if (coarse.size === 0) break;
    }
    return {
      ...schema,
      fields: schema.fields.map((field) => (coarse.has(field.name) ? { ...field, scale: 6 } : field)),
    };
  }

  async *#chunks({ engine, file }: Opened, columns: readonly ParquetColumn[]): AsyncGenerator<unknown[][]> {
    const selected = columns.map((column) => `#${file.columns.indexOf(column) + 1}`).join(', ') || 'NULL';
    const statement = { sql: `SELECT ${selected} FROM ${file.relation}` };
    const retype = (found: ColumnType, position: number): ColumnType => {
      const expected = columns[position]?.type ?? found;
      if (typeSql(expected) === typeSql(found)) return expected;
      throw new SerializationError(`${this.#source.name} changed while it was being read. Try again.`);
    };
    const connection = await engine.instance.connect();
    try {
      yield* streamStatement(connection, statement, retype);
    } catch (error) {
      throw this.#failure(error instanceof BrokenStream ? await whyBroken(connection, statement) : error);
    } finally {
      connection.closeSync();
    }
  }

  async *scan(_schema: CollectionSchema, options: ScanOptions): AsyncGenerator<Batch> {
    const opened = await this.#open(options.signal);
    const { file } = opened;
    const columns = file.columns.filter(({ field }) => options.fields?.includes(field.name) ?? true);
    const fields = options.fields ? columns.map(({ field }) => field) : file.schema.fields;
    const finishers = columns.map(({ field, type }) => cellFinisher(field, type));
    let number = 0;
    const finish = (row: unknown[]): boolean => {
      number++;
      try {
        for (let position = 0; position < finishers.length; position++) {
          const finisher = finishers[position];
          if (finisher && row[position] !== null) row[position] = finisher(row[position] as never);
        }
        return true;
      } catch (error) {
        const located = locateError(this.#failure(error), `${this.#source.name}, row ${number}`);
        if (!options.reject) throw located;
        options.reject(located, row.map((cell) => (cell instanceof Error ? '?' : showValue(cell as Cell))).join('\t'));
        return false;
      }
    };
    for await (const rows of inBatches(this.#chunks(opened, columns), options)) {
      yield { fields, rows: rows.filter(finish) as Row[] };
    }
  }

  async rewriter(sink: ByteSink, schema: CollectionSchema): Promise<FormatWriter> {
    const { lasting } = foreignMetadataOf((await this.#open()).file.footer);
    return new ParquetWriter(sink, schema, [...lasting.values()]);
  }

  async nameLosses(action: 'extend' | 'replace', name: string, notes: Notes): Promise<void> {
    const { lasting, schemaKeys, boundsKeys, fieldIds } = foreignMetadataOf((await this.#open()).file.footer);
    const loss = { kind: 'metadata entry', dropped: true };
    for (const key of [...boundsKeys, ...(action === 'replace' ? lasting.keys() : [])])
      notes.notCarried(name, `the Parquet metadata "${key}"`, loss);
    if (fieldIds) notes.notCarried(name, 'the field ids of the Parquet columns', loss);
    for (const key of schemaKeys)
      notes.warn(name, `The Parquet metadata "${key}" describes the file as it was, so it is not kept.`);
  }

  async close(): Promise<void> {
    const opened = await this.#opening?.catch(() => undefined);
    this.#opening = undefined;
    await Promise.all([opened?.engine.close(), opened?.local.release()]);
  }
}
