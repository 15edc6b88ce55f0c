import {
  type CollectionSchema,
  documentSchema,
  type EncodedBatch,
  type LoadRequest,
  type Notes,
  type ScanOptions,
} from '@kn/data/driver';
import { type ByteSource, headOf } from '../bytes/bytes.js';
import { gunzipped, isGzip } from '../bytes/gzip.js';
import type { FileBatch, FileScanOptions, FormatReader } from '../format.js';
import type { FormatName, FormatOptions } from '../options.js';
import { type FileKind, kindOfFile, loadFormat } from '../registry.js';
import { withDocuments } from './document-columns.js';

/** A file's one collection, in whatever format and compression it has. */
export class FileReader {
  readonly kind: FileKind;
  /** The format's own reader. */
  readonly format: FormatReader;

  constructor(kind: FileKind, format: FormatReader) {
    this.kind = kind;
    this.format = format;
  }

  /** For a text format, the first call reads the whole file. Later calls, `survey` and `estimate` are then free. */
  async describe(signal?: AbortSignal): Promise<CollectionSchema> {
    const schema = await this.format.describe(signal);
    const { format, gzip } = this.kind;
    return { ...schema, detected: { format, ...(gzip ? { compression: 'gzip' } : {}), ...schema.detected } };
  }

  async survey(schema: CollectionSchema, notes: Notes, signal?: AbortSignal): Promise<CollectionSchema> {
    return (await this.format.survey?.(schema, notes, signal)) ?? schema;
  }

  scan(schema: CollectionSchema, options: FileScanOptions): AsyncIterable<FileBatch> {
    return this.format.scan(schema, options);
  }

  async scanEncoded(
    schema: CollectionSchema,
    encodings: readonly string[],
    options: ScanOptions,
  ): Promise<AsyncIterable<EncodedBatch> | undefined> {
    return this.format.scanEncoded?.(schema, encodings, options);
  }

  /** What `StoreDriver.checkLoad` has to say of a load into this file. */
  async checkLoad({ action, schema }: LoadRequest, notes: Notes): Promise<void> {
    if (action !== 'create') await this.format.nameLosses?.(action, schema.name, notes);
  }

  async estimate(): Promise<number | undefined> {
    return this.format.estimate?.();
  }

  async close(): Promise<void> {
    await this.format.close?.();
  }
}

/** For bytes with no telling name. Text is JSON unless it plainly starts a table, so that damaged JSON is an error. */
function sniff(head: Buffer): FormatName {
  const text = head.toString('latin1');
  if (text.startsWith('PAR1\x15')) return 'parquet';
  if (text.startsWith('PK\x03\x04')) return 'xlsx';
  const plain = text.replaceAll('\0', '').replace(/^[\xef\xbb\xbf\xfe\xff]+/, '');
  return /^\s*[[{]/.test(plain) || /^\{/m.test(plain) || !/[,;\t|]/.test(plain) ? 'jsonl' : 'csv';
}

/**
 * Opens the collection `name` in a source. The format comes from the options, else the source's extension, else
 * its bytes. Gzip is always told by its bytes.
 */
export async function openFile(source: ByteSource, name: string, options: FormatOptions = {}): Promise<FileReader> {
  const gzip = isGzip(await headOf(source, 2));
  const plain = gzip ? gunzipped(source) : source;
  const format = kindOfFile(source.name, options)?.format ?? sniff(await headOf(plain, 4096));
  return new FileReader({ format, gzip }, withDocuments(await loadFormat(format)).reader(plain, name, options));
}

/** What a new collection becomes in a format: `StoreDriver.adapt` for one file. */
export async function adaptSchema(
  format: FormatName,
  schema: CollectionSchema,
  notes: Notes,
): Promise<CollectionSchema> {
  return schema.layout === 'document' ? documentSchema(schema.name) : (await loadFormat(format)).adapt(schema, notes);
}
