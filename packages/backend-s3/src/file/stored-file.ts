import { CollectionNotFoundError, ConcurrencyError } from '@kn/data';
import type { CollectionSchema } from '@kn/data/driver';
import {
  type ByteSource,
  type FileKind,
  type FileReader,
  type FormatName,
  type FormatOptions,
  kindOfFile,
  openFile,
  requireKind,
  sheetsOf,
  type TableOrigin,
} from '@kn/formats';
import { type Attributes, type Inheritance, readInheritance } from '../bucket/attributes.js';
import type { Bucket, Head } from '../bucket/bucket.js';
import { objectSource } from '../bucket/download.js';
import { Upload, type UploadOptions } from '../bucket/upload.js';

const CONTENT_TYPES: Readonly<Record<FormatName, string>> = {
  csv: 'text/csv',
  tsv: 'text/tab-separated-values',
  json: 'application/json',
  jsonl: 'application/x-ndjson',
  parquet: 'application/vnd.apache.parquet',
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
};

/** The object as it was under one ETag, with what has been worked out about it. */
export class Version {
  readonly etag: string;
  readonly size: number;
  readonly mark: string | undefined;
  readonly source: ByteSource;
  readonly #options: FormatOptions;
  readonly #readers = new Map<string, Promise<FileReader>>();
  #sheets: string[] | undefined;
  #users = 1;

  constructor(head: Head, source: ByteSource, options: FormatOptions) {
    this.etag = head.etag;
    this.size = head.size;
    this.mark = head.mark;
    this.source = source;
    this.#options = options;
  }

  reader(name: string): Promise<FileReader> {
    const reader = this.#readers.get(name) ?? openFile(this.source, name, this.#options);
    this.#readers.set(name, reader);
    reader.catch(() => this.#readers.delete(name));
    return reader;
  }

  async sheets(): Promise<string[]> {
    this.#sheets ??= this.size === 0 ? [] : await sheetsOf(this.source);
    return this.#sheets;
  }

  /** Readers may hold a temporary copy, which goes when the last user has released the version. */
  retain(): this {
    this.#users++;
    return this;
  }

  async release(): Promise<void> {
    if (--this.#users === 0)
      await Promise.allSettled([...this.#readers.values()].map(async (reader) => (await reader).close()));
  }
}

/** One object that is a file of records. Its ETag is checked at every use. */
export class StoredFile {
  readonly address: string;
  readonly kind: FileKind;
  #latest: Version | undefined;

  constructor(
    readonly bucket: Bucket,
    readonly key: string,
    readonly options: FormatOptions,
  ) {
    this.address = bucket.requests.addressOf(key);
    this.kind = kindOfFile(key, options) ?? requireKind(this.address, options);
  }

  /** The caller must release it. */
  async open(): Promise<Version | undefined> {
    const head = await this.bucket.head(this.key);
    const known = this.#latest;
    if (head && head.etag === known?.etag) return known.retain();
    const fresh = head && new Version(head, objectSource(this.bucket, this.key, head), this.options);
    this.#latest = fresh?.retain();
    await known?.release();
    return fresh;
  }

  async using<T>(work: (version: Version | undefined) => T | Promise<T>): Promise<T> {
    const version = await this.open();
    try {
      return await work(version);
    } finally {
      await version?.release();
    }
  }

  require(version: Version | undefined): Version {
    if (version) return version;
    throw new CollectionNotFoundError(`${this.address} does not exist. Check the address.`);
  }

  /** Undefined if the object has no bytes. Throws if it has been given the other layout. */
  async readerFor(version: Version | undefined, { name, layout }: CollectionSchema): Promise<FileReader | undefined> {
    const { size } = this.require(version);
    const reader = size === 0 ? undefined : await version?.reader(name);
    if (!reader || (await reader.describe()).layout === layout) return reader;
    throw new ConcurrencyError(`${this.address} has been replaced by a collection in another layout. Open it again.`);
  }

  inheritance(): Promise<Inheritance | undefined> {
    return readInheritance(this.bucket.requests, this.key, this.kind.gzip);
  }

  /** How to write new contents: in the dialect of `stored`, with the workbook's other sheets and the object's attributes. */
  target(
    version: Version | undefined,
    stored?: FileReader,
    onStart?: UploadOptions['onStart'],
  ): TableOrigin & { sink: Upload; workbook?: ByteSource } {
    const { kind, options } = this;
    const attributes = async (): Promise<Attributes> => ({
      ContentType: kind.gzip ? 'application/gzip' : CONTENT_TYPES[kind.format],
      ...(version && (await this.inheritance())?.kept),
    });
    const sink = new Upload(this.bucket, this.key, { attributes, replacedBytes: version?.size ?? 0, onStart });
    return {
      kind,
      options,
      stored,
      sink,
      workbook: kind.format === 'xlsx' && version?.size ? version.source : undefined,
    };
  }

  async close(): Promise<void> {
    const known = this.#latest;
    this.#latest = undefined;
    await known?.release();
    this.bucket.close();
  }
}
