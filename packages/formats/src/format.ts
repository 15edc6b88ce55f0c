import type {
  Awaitable,
  Batch,
  CollectionSchema,
  EncodedBatch,
  Notes,
  Rejection,
  Row,
  ScanOptions,
} from '@kn/data/driver';
import type { ByteSink, ByteSource } from './bytes/bytes.js';
import type { FormatOptions } from './options.js';

/** A stored row with the text that it was read from, so that a rewrite can keep its spelling. */
export interface Original {
  readonly row: Row;
  readonly text: string;
}

export interface FileBatch extends Batch {
  /** By position. Only text formats give and use them. */
  readonly originals?: readonly (Original | undefined)[];
}

export interface FileScanOptions extends ScanOptions {
  /** The rows will be written again, so batches should have their `originals`. */
  readonly originals?: boolean;
}

/** One collection in bytes that do not change. It remembers what it has worked out, so keep it between calls. */
export interface FormatReader {
  /** A format with no types of its own reads everything here, once, and gives an `open` schema. */
  describe(signal?: AbortSignal): Promise<CollectionSchema>;
  /** As `StoreDriver.survey`. It reports what `describe` had to assume. */
  survey?(schema: CollectionSchema, notes: Notes, signal?: AbortSignal): Promise<CollectionSchema>;
  /** Rows in the file's order. A field of `schema` that is declared, or retyped to `string`, is read as that type. */
  scan(schema: CollectionSchema, options: FileScanOptions): AsyncIterable<FileBatch>;
  /** The rows of `scan` in one of `encodings`, or undefined if this file offers none. Some batches may be `unencoded`. */
  scanEncoded?(
    schema: CollectionSchema,
    encodings: readonly string[],
    options: ScanOptions,
  ): Awaitable<AsyncIterable<EncodedBatch> | undefined>;
  estimate?(): Promise<number | undefined>;
  /**
   * A writer in this file's own dialect. `schema` has the fields that `scan` gives, then any new ones.
   * A value that would change how its column reads is a warning with `notes`, and a rejection without.
   */
  rewriter?(sink: ByteSink, schema: CollectionSchema, notes?: Notes): Promise<FormatWriter>;
  /** Names what the file holds beside its rows, and would lose by having rows added or by being replaced. */
  nameLosses?(action: 'extend' | 'replace', name: string, notes: Notes): Promise<void>;
  /** Frees temporary files and engines. The reader may be used again, and then closed again. */
  close?(): Promise<void>;
}

/** Writes one collection. Every batch has exactly the fields of the writer's schema. */
export interface FormatWriter {
  /** The rows that the format cannot hold exactly, in order. It writes nothing, and `write` never gets them. */
  check?(batch: Batch): Rejection[];
  write(batch: FileBatch): Promise<void>;
  /** The encodings that `writeEncoded` takes. */
  readonly encodings?: readonly string[];
  /**
   * Writes all the rows, or none and returns false; they then come decoded. No `check` comes first. The batch's fields
   * are the source's, with the names and types of the writer's own, and its cells are as `Sink.writeEncoded` has them.
   */
  writeEncoded?(batch: EncodedBatch): Promise<boolean>;
  /** Hands the last bytes to the sink. With no rows, that is still a valid file. */
  finish(): Promise<void>;
  /** Frees what the writer holds. It may follow a failed `write` or `finish`. */
  abort?(): Promise<void>;
}

export interface WriterOptions extends FormatOptions {
  /** For xlsx: the workbook whose other sheets are kept. */
  readonly workbook?: ByteSource;
}

export interface Format {
  /** It stores documents itself. Any other format is handed them as native rows of text columns. */
  readonly documents?: boolean;
  /** `source` is already decompressed. `name` is the collection's. */
  reader(source: ByteSource, name: string, options: FormatOptions): FormatReader;
  /** For a format whose files hold several collections: their names. */
  sheets?(source: ByteSource): Promise<string[]>;
  /** What a new native collection becomes here. It warns once for each field whose type the format lacks. */
  adapt(schema: CollectionSchema, notes: Notes): CollectionSchema;
  /** `notes` takes the warnings that depend on the values. */
  writer(sink: ByteSink, schema: CollectionSchema, options: WriterOptions, notes?: Notes): Awaitable<FormatWriter>;
}
