import type { Batch, CollectionDriver, CollectionSchema, EncodedBatch, Key, ScanOptions } from '@kn/data/driver';
import { EditedFile, encodedRows, type FileReader, type TableWork } from '@kn/formats';
import { changedMeanwhile } from '../disk/sources.js';
import type { Draft } from './draft.js';
import { findRows } from './find-rows.js';
import type { Shelf } from './shelf.js';
import { WriteQueue } from './write-queue.js';

/** A file up to this size is kept in memory for reads by id. A larger one is read through each time. */
const CACHED_BYTES = 16 * 2 ** 20;

export class FileCollection extends EditedFile implements CollectionDriver {
  readonly #shelf: Shelf;
  readonly #schema: CollectionSchema;
  readonly #draft: Draft | undefined;
  readonly #surveyed: string | undefined;
  readonly #queue: WriteQueue;

  /** `surveyed` is the stamp of the contents that the schema promises to describe in full. */
  constructor(shelf: Shelf, schema: CollectionSchema, draft: Draft | undefined, surveyed: string | undefined) {
    super();
    this.#shelf = shelf;
    this.#schema = schema;
    this.#draft = draft;
    this.#surveyed = surveyed;
    this.#queue = new WriteQueue(shelf, schema);
  }

  async *#read<T>(scan: (reader: FileReader) => AsyncIterable<T>): AsyncGenerator<T> {
    const schema = this.#schema;
    const stored = await this.#shelf.require(schema.name);
    try {
      if (this.#surveyed !== undefined && this.#surveyed !== stored.version.stamp) throw changedMeanwhile(stored.path);
      const reader = await this.#shelf.readerFor(stored, schema);
      if (reader) yield* scan(reader);
    } finally {
      await stored.version.release();
    }
  }

  async *scan(options: ScanOptions): AsyncGenerator<Batch> {
    const schema = this.#schema;
    if (this.#draft) yield* await this.#draft.use(schema, (table) => [...table.scan(options)]);
    else yield* this.#read((reader) => reader.scan(schema, options));
  }

  /** Encoding is work here, so it is done only for a target that names what it takes. */
  scanEncoded(encodings: readonly string[] | 'any', options: ScanOptions): AsyncIterable<EncodedBatch> | undefined {
    if (this.#draft || encodings === 'any' || encodings.length === 0) return undefined;
    return this.#read((reader) => encodedRows(reader, this.#schema, encodings, options));
  }

  get(keys: readonly Key[]): Promise<Batch> {
    const schema = this.#schema;
    if (this.#draft) return this.#draft.use(schema, (table) => table.get(keys));
    return this.#shelf.using(schema.name, async (stored) => {
      const small = stored.version.size <= (stored.reader.kind.gzip ? CACHED_BYTES / 8 : CACHED_BYTES);
      const reader = small ? undefined : await this.#shelf.readerFor(stored, schema);
      return reader ? findRows(reader, schema, keys) : (await this.#shelf.table(stored, schema)).get(keys);
    });
  }

  estimate(): Promise<number | undefined> | undefined {
    return this.#draft ? undefined : this.#shelf.using(this.#schema.name, ({ reader }) => reader.estimate());
  }

  protected edit<T>(work: TableWork<T>): Promise<T> {
    return this.#draft ? this.#draft.use(this.#schema, work) : this.#queue.submit(work);
  }
}
